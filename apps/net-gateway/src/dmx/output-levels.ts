import { DMX_CHANNELS, type DmxMessage } from '@rigwire/venue';

/** 44 packets a second is the most that a DMX cable carries. */
export const FRAME_MS = 23;
/** A change is sent this many times more, in case a packet is lost. */
const REPEATS = 2;
/** A receiver forgets a sender after 2.5 silent seconds. */
const KEEP_ALIVE_MS = 800;

interface Fade {
  /** It covers the next channel too, which has the low byte. */
  wide: boolean;
  from: number;
  to: number;
  startedAt: number;
  fadeMs: number;
}

/**
 * The levels that one universe sends. It is silent until a level is first set, so that a port which only listens
 * never blacks out a rig. From then on it repeats them until it is stopped.
 */
export class OutputLevels {
  private readonly levels = new Uint8Array(DMX_CHANNELS);
  private readonly fades = new Map<number, Fade>();
  private sentAt = -Infinity;
  private repeats = 0;
  /** A change waits for the next frame. */
  private due = false;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(private readonly transmit: (levels: Uint8Array) => void) {}

  /** A fade starts from the channel's present level, and replaces one under way. */
  set({ channel, value, fadeMs, bits }: DmxMessage): void {
    const [index, now, wide] = [channel - 1, performance.now(), bits === 16];
    if (this.fades.get(index - 1)?.wide) this.stopFade(index - 1, now);
    this.stopFade(index, now);
    if (wide) this.stopFade(index + 1, now);
    const [high = 0, low = 0] = this.levels.subarray(index, index + 2);
    this.fades.set(index, { wide, from: wide ? (high << 8) | low : high, to: value, startedAt: now, fadeMs });
    this.advance(index, now);
    if (this.due) return;
    this.due = true;
    clearTimeout(this.timer);
    const waitMs = this.sentAt + FRAME_MS - now;
    if (waitMs > 0) this.timer = setTimeout(() => this.sendFrame(), waitMs);
    else queueMicrotask(() => this.sendFrame());
  }

  /** Sends a change that is waiting. Gives the last levels, or undefined if it never sent any. */
  stop(): Uint8Array | undefined {
    if (this.due) this.sendFrame();
    this.stopped = true;
    clearTimeout(this.timer);
    return this.sentAt > -Infinity ? this.levels : undefined;
  }

  private stopFade(index: number, now: number): void {
    this.advance(index, now);
    this.fades.delete(index);
  }

  private advance(index: number, now: number): void {
    const fade = this.fades.get(index);
    if (!fade) return;
    const share = now - fade.startedAt >= fade.fadeMs ? 1 : (now - fade.startedAt) / fade.fadeMs;
    const level = Math.round(fade.from + (fade.to - fade.from) * share);
    this.levels[index] = fade.wide ? level >> 8 : level;
    if (fade.wide) this.levels[index + 1] = level & 0xff;
    if (share === 1) this.fades.delete(index);
  }

  private sendFrame(): void {
    if (this.stopped) return;
    this.repeats = this.due || this.fades.size > 0 ? REPEATS : this.repeats - 1;
    this.due = false;
    this.sentAt = performance.now();
    for (const index of this.fades.keys()) this.advance(index, this.sentAt);
    this.transmit(this.levels);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.sendFrame(), this.repeats > 0 ? FRAME_MS : KEEP_ALIVE_MS);
  }
}
