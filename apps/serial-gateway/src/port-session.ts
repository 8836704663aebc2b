import { OutputQueue, type DeviceBytes, type DriverHost } from '@rigwire/gateway';
import { MAX_SYSEX_BYTES, MidiParser } from '@rigwire/midi';
import type { Line } from './system';
import { within } from '@rigwire/bus';

export const MAX_QUEUED_MESSAGES = 16_384;
const MAX_QUEUED_BYTES = 2 * MAX_SYSEX_BYTES;
/** A closing port gets this long for its queue, and then this long again for the releases alone. */
const DRAIN_MS = 750;
/** A wrong baud rate or a stalled port spoils every message, so each is logged only this often. */
const WARNING_INTERVAL_MS = 10_000;

/**
 * The traffic of one device from one opening to the next. A replug makes a new one, so no half message and no
 * running status outlives the cable. What is sent before `attach` waits for it.
 */
export class PortSession {
  /** Input is read and thrown away while this is false, so that nothing stale arrives later. */
  listening = false;
  private line: Line | undefined;
  private readonly queue: OutputQueue;
  private readonly parser: MidiParser | undefined;
  private onDrained: (() => void) | undefined;
  private readonly warnedAt = { malformed: -Infinity, overflow: -Infinity };

  constructor(
    private readonly host: DriverHost,
    private readonly device: string,
    carries: 'midi' | 'serial',
  ) {
    this.queue = new OutputQueue({
      carries,
      maxMessages: MAX_QUEUED_MESSAGES,
      maxBytes: MAX_QUEUED_BYTES,
      overflowed: () => this.drop('overflow', 'The port cannot keep up, so messages are being dropped.'),
    });
    if (carries !== 'midi') return;
    this.parser = new MidiParser(
      (bytes) => this.listening && host.emit({ type: 'midi', device, bytes }),
      (problem) =>
        this.listening && this.drop('malformed', `${problem} If this goes on, check the baud rate.`),
    );
  }

  attach(line: Line): void {
    this.line = line;
    this.flush();
  }

  receive(bytes: Uint8Array): void {
    if (this.parser) this.parser.push(bytes);
    else if (this.listening) this.host.emit({ type: 'serial', device: this.device, bytes });
  }

  get isSending(): boolean {
    return !this.queue.empty;
  }

  send({ bytes, role }: DeviceBytes): void {
    const idle = this.queue.empty;
    this.queue.add(bytes, role);
    if (idle) this.flush();
  }

  flush(): void {
    if (!this.line) return;
    this.queue.flush(this.line);
    if (this.queue.empty) this.onDrained?.();
  }

  keepReleases(): void {
    this.queue.keepReleases();
  }

  probe(): void {
    this.line?.probe();
  }

  /** Writes what is queued, within a limit, and closes. */
  async close(): Promise<void> {
    this.listening = false;
    if (this.line && !this.queue.empty) {
      const drained = new Promise<void>((resolve) => (this.onDrained = resolve));
      if (!(await within(DRAIN_MS, drained))) {
        this.host.log('warning', `${this.device}: The port is closing before it has sent everything.`);
        this.queue.keepReleases();
        if (!this.queue.empty) await within(DRAIN_MS, drained);
      }
    }
    if (!this.queue.empty) return this.abandon();
    const { line } = this;
    this.line = undefined;
    await line?.close(false);
  }

  /** Closes at once, for a line that has gone or never came. */
  async abandon(): Promise<void> {
    const { line } = this;
    this.line = undefined;
    const unsent = this.queue.clear();
    if (unsent > 0) this.host.dropped('undeliverable', unsent);
    this.onDrained?.();
    await line?.close(true);
  }

  private drop(cause: 'malformed' | 'overflow', message: string): void {
    this.host.dropped(cause);
    const now = performance.now();
    if (now - this.warnedAt[cause] < WARNING_INTERVAL_MS) return;
    this.warnedAt[cause] = now;
    this.host.log('warning', `${this.device}: ${message}`);
  }
}
