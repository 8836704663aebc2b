import type { DeviceStream, Losses } from '@rigwire/bus/contract';
import { PIECES, quarterFrameAfter } from '@rigwire/midi';
import { PreciseTimer } from '@rigwire/service';

/** Pulses that this process is later with than this are left out, so that a stall is not followed by a burst. */
const MAX_PULSE_LATENESS_MS = 250;
const CLOCK_PULSE = Uint8Array.of(0xf8);

/** Reads the engine's times on this process's clock. */
export interface EngineClock {
  local(engineTime: number): number;
}

interface Playing extends DeviceStream {
  /** The next pulse, counted from the one at `due`. */
  next: number;
  /** When the last one that was played was due: on this process's clock, and on the runtime's. */
  playedAt: number;
  runtimePlayedAt: number;
}

/** Plays clock and time code on this process's own timer, so that the link's jitter does not reach them. */
export class PulsePlayer {
  private streams: Playing[] = [];
  private clock: EngineClock = { local: (time) => time };
  private paused = false;
  private readonly timer = new PreciseTimer(() => this.playDue());

  constructor(
    private readonly send: (device: string, bytes: Uint8Array) => void,
    private readonly losses: Losses,
  ) {}

  /** Replaces every stream; call `playDue` first. One that was playing goes on from its last pulse, however late this has come. */
  schedule(streams: readonly DeviceStream[], clock: EngineClock): void {
    this.timer.set(Infinity);
    this.clock = clock;
    this.streams = streams.map((stream) => {
      const before = this.streams.find(({ id, device }) => id === stream.id && device === stream.device);
      const { playedAt = -Infinity, runtimePlayedAt = -Infinity } = before ?? {};
      return { ...stream, next: this.nextAfter(before, stream), playedAt, runtimePlayedAt };
    });
    this.playDue();
  }

  /** Also call it before each of the engine's actions, which must not overtake a pulse that was due earlier. */
  playDue(): void {
    if (this.streams.length === 0 || this.paused) return;
    const now = performance.now();
    for (const stream of this.streams) {
      if (now - this.dueOf(stream) > MAX_PULSE_LATENESS_MS) this.skipTo(stream, now);
      for (; this.dueOf(stream) <= now; stream.next++) this.play(stream);
    }
    this.timer.set(Math.min(...this.streams.map((stream) => this.dueOf(stream))));
  }

  /** For when the engine is lost. */
  pause(): void {
    this.paused = true;
    this.timer.set(Infinity);
  }

  /** For when the engine is back, and has said what changed meanwhile. */
  resume(): void {
    if (!this.paused) return;
    this.paused = false;
    for (const stream of this.streams) this.skipTo(stream, performance.now());
    this.playDue();
  }

  clear(): void {
    this.streams = [];
    this.timer.set(Infinity);
  }

  private dueOf({ due, next, periodMs }: Playing): number {
    return this.clock.local(due + next * periodMs);
  }

  /** Time code goes on by its count. A clock's pulses are all alike, so it goes on half a pulse or more later. */
  private nextAfter(
    before: Playing | undefined,
    { due, runtimeDue, periodMs, timeCode }: DeviceStream,
  ): number {
    if (!before || before.playedAt === -Infinity) return 0;
    if (timeCode && before.timeCode) return before.timeCode.piece + before.next - timeCode.piece;
    // A new link's clock is only as good as its first frame. The runtime's is exact, unless it has been restarted.
    const byLink = before.playedAt - this.clock.local(due);
    const byRuntime = before.runtimePlayedAt - runtimeDue;
    const sinceDue = Math.abs(byRuntime - byLink) < MAX_PULSE_LATENESS_MS ? byRuntime : byLink;
    return Math.max(0, Math.floor((sinceDue + Math.min(periodMs, before.periodMs) / 2) / periodMs) + 1);
  }

  /** Time code goes on with a whole group of pieces. */
  private skipTo(stream: Playing, now: number): void {
    let skipped = Math.ceil((now - this.dueOf(stream)) / stream.periodMs);
    if (skipped <= 0) return;
    if (stream.timeCode) skipped += -(stream.timeCode.piece + stream.next + skipped) & (PIECES - 1);
    stream.next += skipped;
    this.losses.stale += skipped;
  }

  private play(stream: Playing): void {
    const { device, timeCode, next } = stream;
    stream.playedAt = this.dueOf(stream);
    stream.runtimePlayedAt = stream.runtimeDue + next * stream.periodMs;
    this.send(
      device,
      timeCode ? quarterFrameAfter(timeCode.frame, timeCode.rate, timeCode.piece + next) : CLOCK_PULSE,
    );
  }
}
