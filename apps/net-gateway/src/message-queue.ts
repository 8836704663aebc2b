import { OutputQueue } from '@rigwire/gateway';
import type { Control } from '@rigwire/kinds';
import { controlOf, sortOf, type DeviceMessage, type Sort } from '@rigwire/outputs';

/** Levels and releases that wait, each for another control. A large mixer has about 3,000. */
const MAX_WAITING_CONTROLS = 8192;

interface QueueLimits {
  /** For cues and presses. Beyond either limit the oldest is dropped. */
  maxMessages: number;
  maxBytes: number;
  overflowed(): void;
}

/** The messages that wait for one connection, in order. */
export interface Queue {
  readonly empty: boolean;
  add(message: DeviceMessage): void;
  next(): DeviceMessage | undefined;
  /** Drops the cues and presses, and says how many messages that was. */
  dropCues(): number;
  clear(): number;
}

interface Waiting<Message> {
  message: Message;
  sort: Sort;
  control: Control | undefined;
  /** How many cues, presses and releases had come when it was added. */
  place: number;
}

/** Whether only its newest message matters, and sending that twice does no harm. */
export function isLasting(sort: Sort): boolean {
  return sort === 'level' || sort === 'release';
}

/** Keeps only the newest level of each control. Levels and releases take no room from cues, and cues none from them. */
export class MessageQueue<Message extends DeviceMessage = DeviceMessage> implements Queue {
  private waiting = new Set<Waiting<Message>>();
  private readonly latest = new Map<Control, Waiting<Message>>();
  private place = 0;
  private cues = 0;
  private cueBytes = 0;

  constructor(private readonly limits: QueueLimits) {}

  get empty(): boolean {
    return this.waiting.size === 0;
  }

  add(message: Message): void {
    const sort = sortOf(message);
    const control = sort === 'cue' ? undefined : controlOf(message);
    const before = control === undefined ? undefined : this.latest.get(control);
    if (before?.sort === sort && isLasting(sort)) {
      // It keeps its turn, so that two faders share a slow device. It cannot pass a cue, which may set the same level.
      if (before.place === this.place) return void (before.message = message);
      this.remove(before);
    }
    if (isLasting(sort) && this.waiting.size - this.cues >= MAX_WAITING_CONTROLS)
      return this.limits.overflowed();
    if (sort !== 'level') this.place++;
    const entry = { message, sort, control, place: this.place };
    this.waiting.add(entry);
    if (control !== undefined) this.latest.set(control, entry);
    this.count(entry, 1);
    this.makeRoom();
  }

  /** Puts a message that may not have arrived ahead of the rest, unless a newer one for its control replaces it. */
  putBack(message: Message): void {
    const entry = { message, sort: sortOf(message), control: controlOf(message), place: -1 };
    if (isLasting(entry.sort) && this.latest.get(entry.control)?.sort === entry.sort) return;
    this.count(entry, 1);
    this.waiting = new Set([entry, ...this.waiting]);
    if (!this.latest.has(entry.control)) this.latest.set(entry.control, entry);
  }

  next(): Message | undefined {
    const [first] = this.waiting;
    if (first) this.remove(first);
    return first?.message;
  }

  /** Takes out the chosen messages, and gives them in order. */
  take(chosen: (entry: Waiting<Message>) => boolean): Message[] {
    const taken = [...this.waiting].filter(chosen);
    for (const entry of taken) this.remove(entry);
    return taken.map(({ message }) => message);
  }

  dropCues(): number {
    return this.take(({ sort }) => !isLasting(sort)).length;
  }

  clear(): number {
    return this.take(() => true).length;
  }

  private makeRoom(): void {
    for (const entry of this.waiting) {
      if (this.cues <= this.limits.maxMessages && this.cueBytes <= this.limits.maxBytes) return;
      if (isLasting(entry.sort)) continue;
      this.remove(entry);
      this.limits.overflowed();
    }
  }

  private remove(entry: Waiting<Message>): void {
    this.waiting.delete(entry);
    if (entry.control !== undefined && this.latest.get(entry.control) === entry)
      this.latest.delete(entry.control);
    this.count(entry, -1);
  }

  private count({ sort, message }: Waiting<Message>, change: 1 | -1): void {
    if (isLasting(sort)) return;
    this.cues += change;
    this.cueBytes += change * message.bytes.length;
  }
}

/** MIDI is thinned out by the gateways' own queue, which keeps an NRPN's value with its number. */
export class MidiQueue implements Queue {
  private readonly queue: OutputQueue;

  constructor(limits: QueueLimits) {
    this.queue = new OutputQueue({ carries: 'midi', ...limits });
  }

  get empty(): boolean {
    return this.queue.empty;
  }

  add({ bytes }: DeviceMessage): void {
    this.queue.add(bytes);
  }

  next(): DeviceMessage | undefined {
    let message: DeviceMessage | undefined;
    this.queue.writeNext({ write: (bytes) => (message = { type: 'midi', bytes }).bytes.length });
    return message;
  }

  dropCues(): number {
    return this.queue.keepReleases();
  }

  clear(): number {
    return this.queue.clear();
  }
}
