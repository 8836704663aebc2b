import { rm } from 'node:fs/promises';
import { connectBus } from '@rigwire/bus';
import { subjectsOf } from '@rigwire/bus/contract';
import { errorMessage } from '@rigwire/home';
import {
  addressOf,
  connectionOf,
  networkPaths,
  otherNodes,
  present,
  selfOf,
  usesTls,
  withPort,
  type Member,
  type Membership,
  type MembershipStore,
} from '@rigwire/membership';
import type { NatsConnection } from 'nats';
import { busStoreFolder, type BusConfig, type BusUser } from '../supervisor/bus-config';
import { BusServer } from '../supervisor/bus-server';
import type { Supervisor } from '../supervisor/supervisor';

const SYSTEM_USER = 'system';
const SYSTEM_LIMIT_MS = 5000;

/** A machine without an engine speaks only for itself, and may answer once what it is asked. */
function userOf(rig: string, { id, name, secret = '', node }: Member): BusUser {
  const subjects = subjectsOf(rig);
  const permissions = {
    publish: { allow: [subjects.fromHost(name)] },
    subscribe: { allow: [subjects.toHost(name)] },
    allow_responses: true,
  };
  return { user: id, password: secret, ...(!node && { permissions }) };
}

function busConfigOf(home: string, membership: Membership): BusConfig {
  const { rig, roster, listen = '127.0.0.1', trust } = membership;
  const { name, node } = selfOf(membership);
  if (!trust || !node?.bus) throw new Error('This machine runs no bus.');
  const paths = networkPaths(home);
  const routes = otherNodes(membership).flatMap((other) =>
    other.node.route ? [withPort(addressOf(membership, other), other.node.route)] : [],
  );
  const [address = listen] = node.addresses;
  return {
    ...{ home, host: name, address: listen, port: node.bus },
    users: present(roster).map((member) => userOf(rig, member)),
    system: { user: SYSTEM_USER, password: trust.secret },
    tls: usesTls(membership)
      ? { certFile: paths.certificate, keyFile: paths.key, caFile: paths.authority }
      : undefined,
    cluster:
      node.route && routes.length
        ? { advertise: address, port: node.route, secret: trust.secret, routes }
        : undefined,
  };
}

/** Keeps this machine's NATS server in step with the roster. */
export class RosterBus {
  private readonly server: BusServer;
  private config: BusConfig | undefined;
  private certificate: string | undefined;
  private hadPeers = false;

  constructor(
    private readonly supervisor: Supervisor,
    private readonly store: MembershipStore,
    program: string,
  ) {
    this.server = new BusServer(supervisor, program);
  }

  /** `certificate` is the text now in the certificate's file. */
  async apply(certificate: string | undefined): Promise<void> {
    const renewed = certificate !== this.certificate;
    this.certificate = certificate;
    const { home, value } = this.store;
    const before = this.config;
    const wanted = busConfigOf(home, value);
    const gainsPeers = wanted.cluster !== undefined && !this.hadPeers;
    this.hadPeers = wanted.cluster !== undefined;
    // A server whose last peer has gone stays a cluster's until its next start, rather than break into a show.
    const config = (this.config = { ...wanted, cluster: wanted.cluster ?? before?.cluster });
    if (before && !gainsPeers && Boolean(before.tls) === Boolean(config.tls)) {
      if (renewed || JSON.stringify(before) !== JSON.stringify(config)) await this.reload(config);
      return;
    }
    await this.server.stop();
    // JetStream remembers its peers, and would wait for those of an earlier cluster.
    if (before ? gainsPeers : !config.cluster)
      await rm(busStoreFolder(home), { recursive: true, force: true });
    await this.server.start(config);
  }

  /** Takes a server out of JetStream's count, so that a majority of those that remain is enough. */
  async removePeer(name: string): Promise<void> {
    await this.asSystem((bus) =>
      bus.request('$JS.API.SERVER.REMOVE', JSON.stringify({ peer: name }), { timeout: SYSTEM_LIMIT_MS / 2 }),
    ).catch((error: unknown) =>
      this.supervisor.log.debug(`JetStream still counts ${name}: ${errorMessage(error)}`),
    );
  }

  /** A reload drops only the connections that have lost their user. If it fails, a restart is sure to. */
  private async reload(config: BusConfig): Promise<void> {
    try {
      await this.server.reload(config, () =>
        this.asSystem(async (bus) => {
          const subject = `$SYS.REQ.SERVER.${bus.info?.server_id}.RELOAD`;
          const { error } = (await bus.request(subject, '', { timeout: SYSTEM_LIMIT_MS })).json<{
            error?: object;
          }>();
          if (error) throw new Error(JSON.stringify(error));
        }),
      );
    } catch (error) {
      this.supervisor.log.warn(`The bus did not take the change (${errorMessage(error)}); restarting it.`);
      await this.server.stop();
      await this.server.start(config);
    }
  }

  private async asSystem(use: (bus: NatsConnection) => Promise<unknown>): Promise<void> {
    const own = connectionOf(this.store.value);
    const system = {
      servers: own.servers.slice(0, 1),
      user: SYSTEM_USER,
      pass: this.store.value.trust?.secret,
    };
    const bus = await connectBus({ ...own, ...system }, 'supervisor', {
      reconnect: false,
      timeout: SYSTEM_LIMIT_MS,
    });
    try {
      await use(bus);
    } finally {
      await bus.close();
    }
  }
}
