import type { Socket } from 'node:net';
import { within } from '@rigwire/bus';
import type { Role } from '@rigwire/kinds';
import { controlOf, type DeviceMessage } from '@rigwire/outputs';
import { formatEndpoint, type Endpoint } from '../address';
import { RETRY_MS, type Device, type DeviceContext } from '../device';
import { MessageQueue, isLasting } from '../message-queue';
import { connectionProblem, noAnswerProblem } from '../sockets/problems';
import { connectTcp } from '../sockets/tcp';
import { PjlinkReader, parseCommands, passwordDigest, type PjlinkLine } from './pjlink-protocol';

/** Asked between commands, to learn whether the projector is there and takes the password. */
const CHECK_COMMAND = '%1POWR ?';
const CHECK_INTERVAL_MS = 10_000;
/** Some projectors lock out a controller that keeps giving a wrong password. */
const REFUSED_RETRY_MS = 60_000;
const REPLY_LIMIT_MS = 5000;
export const MAX_QUEUED_COMMANDS = 32;
/** A cue that has waited this long for its turn is dropped. */
const MAX_WAIT_MS = 5000;
const DRAIN_MS = 1500;

interface Connection {
  socket: Socket;
  greeted: boolean;
  /** The command that has not been answered yet. */
  waiting?: Command | undefined;
  replies: number;
  /** Set when this end hangs up for a reason. */
  failure?: { state: 'missing' | 'failed'; problem: string };
  closed: Promise<unknown>;
}

interface Command extends DeviceMessage {
  text: string;
  queuedAt: number;
  /** Its reply is not passed on. */
  check?: boolean;
}

/**
 * `pjlink:HOST`: sends one command at a time, and passes on the replies. It stays connected only while it has
 * commands, because projectors hang up on idle connections and many serve one controller at a time.
 */
export class PjlinkDevice implements Device {
  private readonly queue = new MessageQueue<Command>({
    maxMessages: MAX_QUEUED_COMMANDS,
    maxBytes: Infinity,
    overflowed: () =>
      this.context.drop('overflow', 'The projector cannot keep up, so commands are being dropped.'),
  });
  private connection: Connection | undefined;
  /** The wait for a reply while connected, and for the next check otherwise. */
  private timer: NodeJS.Timeout | undefined;
  private closing = false;

  constructor(
    private readonly context: DeviceContext,
    private readonly remote: Endpoint,
    private readonly password: string | undefined,
  ) {
    this.check();
  }

  get sending(): boolean {
    return !this.queue.empty || (this.connection?.waiting !== undefined && !this.connection.waiting.check);
  }

  send(bytes: Uint8Array, role?: Role): void {
    const { context } = this;
    for (const [line, text] of parseCommands(bytes).entries()) {
      if (!text) context.drop('malformed', 'Dropped text that is not a PJLink command, such as "POWR 1".');
      else if (context.state === 'failed' || context.state === 'missing') context.drop('undeliverable');
      else this.queue.add(commandOf(text, role && roleOfLine({ type: 'serial', bytes, role }, line)));
    }
    if (!this.connection && !this.queue.empty) this.connect();
  }

  release(): void {
    this.queue.dropCues();
  }

  async close(): Promise<void> {
    this.closing = true;
    this.queue.take(({ message }) => message.check === true);
    if (this.sending) await within(DRAIN_MS, this.drained());
    clearTimeout(this.timer);
    if (this.connection) hangUp(this.connection, 'missing', 'It is closed.');
  }

  private async drained(): Promise<void> {
    while (this.connection) await this.connection.closed;
  }

  private check(): void {
    this.queue.add({ ...commandOf(CHECK_COMMAND, { sort: 'level' }), check: true });
    this.connect();
  }

  private connect(): void {
    const socket = connectTcp(this.remote, (error) => this.ended(connection, error));
    const closed = new Promise((resolve) => socket.once('close', resolve));
    const connection: Connection = { socket, greeted: false, replies: 0, closed };
    const reader = new PjlinkReader();
    socket.on('data', (bytes: Buffer) => {
      for (const line of reader.push(bytes)) if (!socket.destroyed) this.receive(connection, line);
    });
    this.connection = connection;
    this.awaitReply(connection);
  }

  private awaitReply(connection: Connection): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => hangUp(connection, 'missing', noAnswerProblem(this.remote)),
      REPLY_LIMIT_MS,
    );
  }

  private receive(connection: Connection, line: PjlinkLine): void {
    const { context, password } = this;
    const { waiting } = connection;
    if (line.type === 'wrong-password')
      return hangUp(connection, 'failed', 'The projector refuses the password.');
    if (line.type === 'greeting' && !connection.greeted) {
      connection.greeted = true;
      if (line.seed === undefined) return this.sendNext(connection);
      if (password) return this.sendNext(connection, passwordDigest(line.seed, password));
      return hangUp(
        connection,
        'failed',
        "The projector wants a password. Put it in the port's password field.",
      );
    }
    if (line.type !== 'reply' || !waiting) {
      context.drop('malformed');
      return hangUp(connection, 'missing', `${formatEndpoint(this.remote)} does not answer in PJLink.`);
    }
    connection.replies++;
    context.setState('open');
    if (!waiting.check) {
      if (line.error) context.log('warning', `The projector refused ${waiting.text}: ${line.error}.`);
      context.emit('serial', Buffer.from(`${line.text}\r`, 'latin1'));
    }
    this.sendNext(connection);
  }

  private sendNext(connection: Connection, digest = ''): void {
    const late = this.queue.take(
      ({ sort, message }) => !isLasting(sort) && performance.now() - message.queuedAt > MAX_WAIT_MS,
    );
    const reason = 'The projector is slow, so commands that had waited too long were dropped.';
    this.context.drop('overflow', reason, late.length);
    connection.waiting = this.queue.next();
    if (!connection.waiting) return void connection.socket.destroy();
    connection.socket.write(`${digest}${connection.waiting.text}\r`, 'latin1');
    this.awaitReply(connection);
  }

  private ended({ greeted, waiting, replies, failure }: Connection, error: unknown): void {
    clearTimeout(this.timer);
    this.connection = undefined;
    if (waiting) this.queue.putBack(waiting);
    // Some projectors hang up after each reply, so a command sent after one gets a connection of its own.
    const well = !failure && (replies > 0 || (greeted && !waiting));
    if (well && !this.queue.empty) return this.connect();
    this.context.drop(
      'undeliverable',
      undefined,
      this.queue.take(() => true).filter(({ check }) => !check).length,
    );
    if (this.closing) return;
    if (!well)
      this.context.setState(
        failure?.state ?? 'missing',
        failure?.problem ?? connectionProblem(error, this.remote),
      );
    const waitMs = well ? CHECK_INTERVAL_MS : failure?.state === 'failed' ? REFUSED_RETRY_MS : RETRY_MS;
    this.timer = setTimeout(() => this.check(), waitMs);
  }
}

function commandOf(text: string, role: Role | undefined): Command {
  return { type: 'serial', bytes: Buffer.from(text, 'latin1'), role, text, queuedAt: performance.now() };
}

/** Each line of an action is a control of its own, so that one does not replace the next. */
function roleOfLine(action: DeviceMessage & { role: Role }, line: number): Role {
  return action.role.sort === 'cue'
    ? action.role
    : { ...action.role, control: `${line} ${controlOf(action)}` };
}

function hangUp(connection: Connection, state: 'missing' | 'failed', problem: string): void {
  connection.failure = { state, problem };
  connection.socket.destroy();
}
