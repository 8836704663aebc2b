import type { Losses } from '../contract';
import { coalesce, withoutOldLevels, withoutStale } from './coalescer';
import { hasBytes, packInto, type Envelope, type Message } from './envelope';
import type { Item } from './frame';

/** Sent and not yet confirmed. At either limit, sending waits. */
export const MAX_ITEMS_IN_FLIGHT = 16_384;
const MAX_BYTES_IN_FLIGHT = 4 * 1024 * 1024;
/** Waiting to be sent. Past either limit old levels go, and if that frees too little, presses and cues too. */
export const MAX_WAITING = 65_536;
const MAX_BYTES_WAITING = 32 * 1024 * 1024;
const NOMINAL_JSON_BYTES = 256;

function weightOf({ message }: Envelope): number {
  return hasBytes(message) ? message.bytes.length : NOMINAL_JSON_BYTES;
}

/** One direction's messages, from when they are made until the other side confirms them. */
export class Outbox<M extends Message> {
  /** The items in flight, the first of which has the number `first`. */
  items: Item[] = [];
  first = 0;
  private readonly inFlight: Envelope<M>[] = [];
  /** For each envelope in flight, the number that follows its last item. */
  private readonly ends: number[] = [];
  private inFlightBytes = 0;
  private waiting: Envelope<M>[] = [];
  private waitingBytes = 0;

  constructor(private readonly losses: Losses) {}

  get next(): number {
    return this.first + this.items.length;
  }

  get settled(): boolean {
    return this.waiting.length === 0;
  }

  add(envelope: Envelope<M>): void {
    this.waiting.push(envelope);
    this.waitingBytes += weightOf(envelope);
    if (!this.isFullerThan(1)) return;
    const dropped = (): void => void this.losses.overflow++;
    this.keep(withoutOldLevels(this.waiting, ({ message }) => message, dropped));
    if (this.isFullerThan(1 / 2)) this.keep(coalesce(this.waiting, dropped));
  }

  /** Numbers as many waiting envelopes as the limits allow. */
  numberWaiting(): void {
    let count = 0;
    for (const envelope of this.waiting) {
      if (this.items.length >= MAX_ITEMS_IN_FLIGHT || this.inFlightBytes >= MAX_BYTES_IN_FLIGHT) break;
      packInto(this.items, envelope);
      this.inFlight.push(envelope);
      this.ends.push(this.next);
      const weight = weightOf(envelope);
      this.inFlightBytes += weight;
      this.waitingBytes -= weight;
      count++;
    }
    if (count > 0) this.waiting = this.waiting.slice(count);
  }

  /** Forgets all before item `ack`. */
  confirm(ack: number, confirmed?: (envelope: Envelope<M>) => void): void {
    if (ack <= this.first || ack > this.next) return;
    this.items.splice(0, ack - this.first);
    this.first = ack;
    let count = 0;
    for (const envelope of this.inFlight) {
      if ((this.ends[count] ?? Infinity) > ack) break;
      this.inFlightBytes -= weightOf(envelope);
      confirmed?.(envelope);
      count++;
    }
    this.inFlight.splice(0, count);
    this.ends.splice(0, count);
  }

  /** Thins out what has waited since before `time`. */
  dropStale(time: number): void {
    this.keep(withoutStale(this.waiting, time, this.losses));
  }

  leftovers(): { unconfirmed: Envelope<M>[]; unsent: Envelope<M>[] } {
    return { unconfirmed: [...this.inFlight], unsent: this.waiting };
  }

  private isFullerThan(share: number): boolean {
    return this.waiting.length > share * MAX_WAITING || this.waitingBytes > share * MAX_BYTES_WAITING;
  }

  private keep(envelopes: Envelope<M>[]): void {
    this.waiting = envelopes;
    this.waitingBytes = envelopes.reduce((sum, envelope) => sum + weightOf(envelope), 0);
  }
}
