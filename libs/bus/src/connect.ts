import { connect, credsAuthenticator, type ConnectionOptions, type NatsConnection } from 'nats';
import { subjectsOf, type Connection } from './contract';

const RECONNECT_WAIT_MS = 50;
const CONNECT_TIMEOUT_MS = 2000;
/** A connection that misses this many pings is replaced, rather than left to TCP's ever longer retries. */
const PING_INTERVAL_MS = 1000;
const MAX_PINGS_UNANSWERED = 2;
/** Loopback cannot be cut, so a machine's only server is seldom asked. */
const LOOPBACK_PING_INTERVAL_MS = 30_000;
const LOOPBACK_SERVER = /^(\w+:\/\/)?(127\.0\.0\.1|\[::1\]|localhost)(:\d+)?$/;

function connectionOptions(connection: Connection, name: string): ConnectionOptions {
  const { servers, user, pass, token, creds, tls } = connection;
  const alone = !tls && servers.length === 1 && servers.every((server) => LOOPBACK_SERVER.test(server));
  return {
    name: `rigwire ${name} on ${connection.host}`,
    servers,
    inboxPrefix: subjectsOf(connection.rig).inbox(connection.host),
    ...(user !== undefined && { user, pass }),
    ...(token !== undefined && { token }),
    ...(creds !== undefined && { authenticator: credsAuthenticator(new TextEncoder().encode(creds)) }),
    ...(tls && { tls }),
    noRandomize: true,
    timeout: CONNECT_TIMEOUT_MS,
    maxReconnectAttempts: -1,
    reconnectTimeWait: RECONNECT_WAIT_MS,
    reconnectJitter: RECONNECT_WAIT_MS,
    reconnectJitterTLS: RECONNECT_WAIT_MS,
    pingInterval: alone ? LOOPBACK_PING_INTERVAL_MS : PING_INTERVAL_MS,
    maxPingOut: MAX_PINGS_UNANSWERED,
  };
}

/** Rejects if the bus cannot be reached now; once connected, it reconnects for ever. */
export function connectBus(
  connection: Connection,
  name: string,
  options: ConnectionOptions = {},
): Promise<NatsConnection> {
  return connect({ ...connectionOptions(connection, name), ...options });
}

interface ServerPool {
  getCurrentServer(): unknown;
  getServers(): unknown[];
  selectServer(): unknown;
}

/** Drops the connection, and tries the cluster's other servers before this one again. */
export function leaveServer(bus: NatsConnection): Promise<void> {
  // nats.js would dial the first server that it ever used once more, and wait seconds for a dead one. It offers no
  // public way round that, so its pool is turned by hand.
  const pool = (bus as unknown as { protocol: { servers: ServerPool } }).protocol.servers;
  if (pool.getServers()[0] === pool.getCurrentServer()) pool.selectServer();
  return bus.reconnect();
}
