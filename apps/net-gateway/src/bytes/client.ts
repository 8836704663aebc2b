import { within } from '@rigwire/bus';
import { hasCode } from '@rigwire/home';
import type { Role } from '@rigwire/kinds';
import { sortOf, type DeviceMessage } from '@rigwire/outputs';
import { DRAIN_MS, RETRY_MS, type Device, type DeviceContext } from '../device';
import { MessageQueue, isLasting, type Queue } from '../message-queue';
import { UNCONFIRMED_LIMIT_MS } from '../sockets/tcp';
import { MAX_QUEUED_MESSAGES, queueFor, type Traffic } from './traffic';

/** A device that hangs up this soon after a connection's first command takes one command on each connection. */
const HANG_UP_MS = 500;
/** A reset answers a message within a round trip, so what was sent longer before the last one had arrived. */
const ROUND_TRIP_MS = 200;
/** The system takes a little longer than its limit to end a connection whose data is unconfirmed. */
const DOUBT_MS = UNCONFIRMED_LIMIT_MS + 1000;

export interface Connection {
  /** False while it connects, while its buffer is full, and once it is ending. */
  readonly ready: boolean;
  write(message: Uint8Array): void;
  /** Sends what was written, within a limit, and ends. */
  close(): Promise<void>;
}

export interface ConnectionEvents {
  opened(): void;
  /** It is `ready` again. */
  drained(): void;
  heard(): void;
  /** Called once, however it ends. `error` is undefined for an end in good order. */
  closed(problem: string, error: unknown): void;
}

/**
 * A TCP or WebSocket connection that is made again whenever it ends. Messages wait while it is made again after a
 * hang-up, and are dropped once an attempt has failed.
 */
export class Client implements Device {
  private readonly queue: Queue;
  private connection: Connection | undefined;
  private phase: 'away' | 'returning' | 'connected' = 'away';
  private startedAt = 0;
  private firstSentAt: number | undefined;
  /** What was written since the device was last heard. */
  private unanswered: { message: DeviceMessage; at: number }[] = [];
  /** Each is sent again only once, as it may be what makes the device reset. */
  private readonly repeated = new WeakSet<DeviceMessage>();
  private oneCommandEach = false;
  /** The wait for a hang-up while connected, and for the next attempt otherwise. */
  private timer: NodeJS.Timeout | undefined;
  private emptied: (() => void) | undefined;
  private closed = false;

  constructor(
    private readonly context: DeviceContext,
    private readonly traffic: Traffic,
    private readonly open: (events: ConnectionEvents) => Connection,
  ) {
    this.queue = queueFor(context, traffic);
    this.connect();
  }

  get sending(): boolean {
    return !this.queue.empty;
  }

  send(bytes: Uint8Array, role?: Role): void {
    if (bytes.length === 0) return;
    const message = { type: this.traffic.type, bytes, role };
    if (this.phase === 'away' && sortOf(message) !== 'release') return this.context.drop('undeliverable');
    this.queue.add(message);
    if (this.phase === 'returning' && !this.connection) this.connect();
    this.flush();
  }

  release(): void {
    this.queue.dropCues();
  }

  async close(): Promise<void> {
    if (this.phase !== 'away' && !this.queue.empty)
      await within(DRAIN_MS, new Promise<void>((resolve) => (this.emptied = resolve)));
    this.closed = true;
    clearTimeout(this.timer);
    this.context.drop('undeliverable', undefined, this.queue.clear());
    await this.connection?.close();
  }

  private connect(): void {
    clearTimeout(this.timer);
    this.startedAt = performance.now();
    this.firstSentAt = undefined;
    this.connection = this.open({
      opened: () => {
        // What the gateway sends to a port that has opened joins the queue first, so that no release goes twice.
        this.phase = 'returning';
        this.context.setState('open');
        this.phase = 'connected';
        this.flush();
      },
      drained: () => this.flush(),
      heard: () => void (this.unanswered.length = 0),
      closed: (problem, error) => this.ended(problem, error),
    });
  }

  private flush(): void {
    while (
      this.phase === 'connected' &&
      this.connection?.ready &&
      !(this.oneCommandEach && this.firstSentAt !== undefined)
    ) {
      const message = this.queue.next();
      if (!message) break;
      const at = performance.now();
      this.connection.write(message.bytes);
      this.firstSentAt ??= at;
      if (this.unanswered.push({ message, at }) > MAX_QUEUED_MESSAGES)
        this.unanswered.splice(0, MAX_QUEUED_MESSAGES / 2);
      if (this.oneCommandEach) this.timer = setTimeout(() => this.stayedConnected(), HANG_UP_MS);
    }
    if (this.queue.empty) this.emptied?.();
  }

  private stayedConnected(): void {
    this.oneCommandEach = false;
    this.flush();
  }

  private ended(problem: string, error: unknown): void {
    const { context, firstSentAt } = this;
    const now = performance.now();
    clearTimeout(this.timer);
    this.connection = undefined;
    if (this.closed) return;
    const unanswered = this.unanswered.splice(0);
    if (error !== undefined) this.doubt(unanswered, error, now);
    const hungUp = this.phase === 'connected';
    this.phase = hungUp ? 'returning' : 'away';
    this.oneCommandEach = this.traffic.type === 'serial' && now - (firstSentAt ?? -Infinity) < HANG_UP_MS;
    if (!hungUp) this.dropWaiting();
    // Otherwise the device has forgotten this end, and "port opened" triggers must run again.
    if (!this.oneCommandEach) context.setState('missing', problem);
    // Counted from the last attempt, so a device that hangs up on idle connections is back at once.
    const waitMs = this.oneCommandEach && error === undefined ? 0 : this.startedAt + RETRY_MS - now;
    const soon = hungUp && firstSentAt !== undefined && !this.queue.empty;
    this.timer = setTimeout(
      () => this.connect(),
      soon ? Math.min(waitMs, ROUND_TRIP_MS) : Math.max(0, waitMs),
    );
  }

  /** Releases stay, to be sent when it returns. */
  private dropWaiting(): void {
    const { queue } = this;
    const count =
      queue instanceof MessageQueue ? queue.take(({ sort }) => sort !== 'release').length : queue.dropCues();
    this.context.drop('undeliverable', undefined, count);
    this.emptied?.();
  }

  /** TCP does not say what the device had read when a connection broke. A cue is never sent twice, so it is counted. */
  private doubt(unanswered: Client['unanswered'], error: unknown, now: number): void {
    const { queue } = this;
    const last = unanswered.at(-1)?.at ?? 0;
    const since = Math.max(now - DOUBT_MS, hasCode(error, 'ECONNRESET', 'EPIPE') ? last - ROUND_TRIP_MS : 0);
    let cueAfter = false;
    for (const { message } of unanswered.filter(({ at }) => at >= since).reverse()) {
      const sort = sortOf(message);
      // Sent again, a level would undo a later cue that did arrive.
      const again = isLasting(sort) && !(sort === 'level' && cueAfter) && !this.repeated.has(message);
      cueAfter ||= sort === 'cue';
      if (again && queue instanceof MessageQueue) {
        this.repeated.add(message);
        queue.putBack(message);
      } else if (again && sort === 'release') queue.add(message);
      else
        this.context.drop(
          'undeliverable',
          'The connection broke, so the last messages may not have arrived.',
        );
    }
  }
}
