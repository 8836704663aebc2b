import type { Timing } from '../contract';

/** TCP's shortest wait before it sends a lost packet again. */
const TCP_RETRY_MS = 200;
const LOST_MARGIN_MS = 150;
const MIN_BEATS_BEFORE_LOST = 3;
/** A timer that fires this late shows that the process was frozen or the machine slept. */
export const STALL_MS = 500;

/** TCP doubles its wait at each retry, so a cut as long as the window can hold a message for this long. */
export function staleAfterMs({ windowMs }: Pick<Timing, 'windowMs'>): number {
  return 2 * windowMs + TCP_RETRY_MS;
}

/** The silence after which the other side counts as gone. */
export function lostAfterMs(timing: Timing): number {
  return Math.max(staleAfterMs(timing) + LOST_MARGIN_MS, MIN_BEATS_BEFORE_LOST * timing.beatMs);
}

/**
 * A time limit on another process. If it runs out during a stall of this one, it starts again: the other may have
 * been asleep too, or its answer may be waiting unread.
 */
export class Deadline {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly limitMs: number,
    private readonly expired: () => void,
  ) {
    this.restart();
  }

  restart(): void {
    clearTimeout(this.timer);
    const due = performance.now() + this.limitMs;
    this.timer = setTimeout(
      () => (performance.now() - due > STALL_MS ? this.restart() : this.expired()),
      this.limitMs,
    );
  }

  cancel(): void {
    clearTimeout(this.timer);
  }
}
