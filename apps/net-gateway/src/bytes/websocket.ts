import { isUtf8 } from 'node:buffer';
import { within } from '@rigwire/bus';
import { hasCode } from '@rigwire/home';
import { WebSocket } from 'ws';
import { DRAIN_MS, type Device, type DeviceContext } from '../device';
import { authorizationFor } from '../http/login';
import { serverOf } from '../http/request';
import { connectionProblem, noAnswerProblem } from '../sockets/problems';
import { CONNECT_LIMIT_MS, watchForDeadPeer } from '../sockets/tcp';
import { Client, type Connection, type ConnectionEvents } from './client';
import { READ_PAUSE_MS, serialTraffic, type Traffic } from './traffic';

/** A longer message ends the connection. */
export const MAX_WEBSOCKET_BYTES = 1024 * 1024;
const BYTES_PER_SECOND = 1024 * 1024;
/** Each message counts as this much more, which allows about 8,000 short ones a second. */
const MESSAGE_OVERHEAD_BYTES = 128;
/** Beyond this, messages wait in the queue. */
const MAX_BUFFERED_BYTES = 16 * 1024;
/** A server that has answered a ping before, and is silent from one ping to the next, is missing. */
export const PING_INTERVAL_MS = 5000;

function isText(message: Uint8Array): boolean {
  return (
    isUtf8(message) &&
    message.every((byte) => byte >= 0x20 || byte === 0x09 || byte === 0x0a || byte === 0x0d)
  );
}

class WebSocketConnection implements Connection {
  private readonly socket: WebSocket;
  private readonly closed: Promise<unknown>;
  private pinging: NodeJS.Timeout | undefined;
  private pause: NodeJS.Timeout | undefined;
  private answersPings = false;
  private quiet = false;
  private failure: { problem: string; error: unknown } | undefined;

  constructor(
    private readonly context: DeviceContext,
    private readonly traffic: Traffic,
    private readonly events: ConnectionEvents,
    private readonly url: URL,
    password: string | undefined,
  ) {
    const read = traffic.reader();
    const socket = (this.socket = new WebSocket(url, {
      headers: password ? { Authorization: authorizationFor(password) } : {},
      handshakeTimeout: CONNECT_LIMIT_MS,
      maxPayload: MAX_WEBSOCKET_BYTES,
      perMessageDeflate: false,
    }));
    socket.on('upgrade', (response) => void watchForDeadPeer(response.socket));
    socket.on('unexpected-response', (_request, { statusCode }) => {
      const fix = statusCode === 401 || statusCode === 403 ? "the port's password" : "the address's path";
      this.fail(`The server answered ${statusCode}, and opened no WebSocket. Check ${fix}.`);
    });
    socket.on('open', () => {
      this.pinging = setInterval(() => this.ping(), PING_INTERVAL_MS);
      socket.ping();
      events.opened();
    });
    socket.on('pong', () => {
      this.answersPings = true;
      this.quiet = false;
    });
    socket.on('message', (message: Buffer) => {
      this.quiet = false;
      events.heard();
      if (message.length > 0) read(message);
      traffic.limit.charge(message.length + MESSAGE_OVERHEAD_BYTES);
      if (!this.pause) this.pace();
    });
    socket.on('error', (error) => {
      if (hasCode(error, 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH'))
        context.drop('malformed', `Dropped a message of more than ${MAX_WEBSOCKET_BYTES} bytes.`);
      this.failure ??= { problem: connectionProblem(error, serverOf(url)), error };
    });
    this.closed = new Promise((resolve) => socket.once('close', resolve));
    socket.once('close', (code) => {
      clearInterval(this.pinging);
      clearTimeout(this.pause);
      // That code stands for an end with no closing handshake.
      const broken = code === 1006 ? Object.assign(new Error('Reset'), { code: 'ECONNRESET' }) : undefined;
      events.closed(
        this.failure?.problem ?? connectionProblem(broken, serverOf(url)),
        this.failure?.error ?? broken,
      );
    });
  }

  get ready(): boolean {
    return this.socket.readyState === WebSocket.OPEN && this.socket.bufferedAmount < MAX_BUFFERED_BYTES;
  }

  write(message: Uint8Array): void {
    this.socket.send(message, { binary: !isText(message) }, () => this.events.drained());
  }

  async close(): Promise<void> {
    this.socket.close(1000);
    await within(DRAIN_MS, this.closed);
    this.socket.terminate();
  }

  private fail(problem: string): void {
    this.failure = { problem, error: new Error(problem) };
    this.socket.terminate();
  }

  private ping(): void {
    if (this.quiet && this.answersPings && !this.pause) return this.fail(noAnswerProblem(serverOf(this.url)));
    this.quiet = true;
    this.socket.ping();
  }

  /** Input beyond the limit is left unread, which slows the sender and loses nothing. */
  private pace(): void {
    this.pause = undefined;
    if (!this.traffic.limit.overdrawn) return this.socket.resume();
    this.context.warn('flood', 'It sends faster than the limit, so its input is being delayed.');
    this.socket.pause();
    this.pause = setTimeout(() => this.pace(), READ_PAUSE_MS);
  }
}

/** `ws://` and `wss://`: each action is one message, and each message is one event. */
export function openWebSocket(context: DeviceContext, url: URL, password: string | undefined): Device {
  const traffic = serialTraffic(context, BYTES_PER_SECOND);
  return new Client(
    context,
    traffic,
    (events) => new WebSocketConnection(context, traffic, events, url, password),
  );
}
