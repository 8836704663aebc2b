import type { DeviceBytes } from '@rigwire/bus/contract';
import { OutputQueue, type DriverHost } from '@rigwire/gateway';
import { MAX_SYSEX_BYTES } from '@rigwire/midi';
import { CABLE_BYTES_PER_MS, reasonOf, type OutputPort } from './backend';

const MAX_QUEUED_BYTES = 4 * MAX_SYSEX_BYTES;
export const MAX_QUEUED_MESSAGES = 65_536;
/** How long a receiver may take nothing before what waits for it is too old to play. */
export const STALL_MS = 10_000;
const RETRY_MS = 2;
/** A receiver that has been full for this long is asked no more often than this. */
const SLOW_RETRY_MS = 20;
/** Other ports and incoming messages get their turn after this much. */
const BYTES_PER_TURN = 4096;

/** Writes to one output in order, as fast as it takes them, and without ever holding up another port. */
export class PortWriter {
  private readonly queue = new OutputQueue({
    carries: 'midi',
    maxMessages: MAX_QUEUED_MESSAGES,
    maxBytes: MAX_QUEUED_BYTES,
    overflowed: () => this.overflowed(),
  });
  private timer: NodeJS.Timeout | undefined;
  private waitingSince: number | undefined;
  private lastWriteBytes = 0;
  private broken = false;

  constructor(
    private readonly name: string,
    private readonly port: OutputPort,
    private readonly host: DriverHost,
  ) {}

  send(message: Uint8Array, role?: DeviceBytes['role']): void {
    if (this.broken) return this.host.dropped('undeliverable');
    this.queue.add(message, role);
    if (!this.timer) this.write();
  }

  /** See `OutputQueue.keepReleases`. */
  keepReleases(): number {
    return this.queue.keepReleases();
  }

  isIdle(): boolean {
    return this.queue.empty && !this.port.isSending();
  }

  isAlive(): boolean {
    return !this.broken && this.port.isAlive();
  }

  close(): void | Promise<void> {
    this.abandon();
    return this.port.close();
  }

  private overflowed(): void {
    this.host.dropped('overflow');
    this.host.log('warning', `"${this.name}" is sent more than it can take, so messages are dropped.`);
  }

  private write(): void {
    this.timer = undefined;
    try {
      for (let written = 0, taken; written < BYTES_PER_TURN && (taken = this.queue.writeNext(this.port));) {
        written += this.lastWriteBytes = taken;
        this.waitingSince = undefined;
      }
    } catch (error) {
      this.host.log('error', `Could not send to "${this.name}": ${reasonOf(error)}`);
      this.abandon();
    }
    if (!this.queue.empty) this.tryAgainSoon();
  }

  private tryAgainSoon(): void {
    const now = performance.now();
    const waited = now - (this.waitingSince ??= now);
    if (waited > STALL_MS + this.lastWriteBytes / CABLE_BYTES_PER_MS) {
      this.waitingSince = now;
      this.dropStale();
    }
    this.timer = setTimeout(() => this.write(), waited < SLOW_RETRY_MS ? RETRY_MS : SLOW_RETRY_MS);
  }

  private dropStale(): void {
    const count = this.keepReleases();
    if (count === 0) return;
    this.host.dropped('undeliverable', count);
    this.host.log(
      'warning',
      `"${this.name}" has stopped taking messages, so they are dropped. Replug the device, or restart the program that listens there.`,
    );
  }

  private abandon(): void {
    clearTimeout(this.timer);
    this.broken = true;
    const count = this.queue.clear();
    if (count > 0) this.host.dropped('undeliverable', count);
  }
}
