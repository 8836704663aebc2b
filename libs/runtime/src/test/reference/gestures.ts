import type { Gesture, Trigger } from '@rigwire/kinds';

export interface Wish {
  gesture: Gesture;
  holdMs: number;
  doubleMs: number;
  repeatMs: number;
}

/** Fires the translators of one press whose gesture passes the test. */
export type Fire = (chosen: (wish: Wish) => boolean) => void;

export interface Time {
  now(): number;
  /** Gives a function that cancels it. */
  later(wait: number, run: () => void): () => void;
}

export function wishOf(trigger: Trigger): Wish | undefined {
  if (!('gesture' in trigger) || !trigger.gesture) return undefined;
  const { gesture, holdMs = 500, doubleMs = 300, repeatMs = 100 } = trigger;
  return { gesture, holdMs, doubleMs, repeatMs };
}

const isShort = ({ gesture }: Wish) => gesture === 'short';

/** One note, CC button or computer key. */
export class Button {
  /** While it is down: whether its press was swallowed. */
  swallowed: boolean | undefined;
  private fire: Fire | undefined;
  private made = false;
  private window = 0;
  private releasedAt = -Infinity;
  private cancels: (() => void)[] = [];

  constructor(private readonly time: Time) {}

  /** `wishes` are those of the gesture triggers that took this press. */
  press(wishes: Wish[], swallowed: boolean, fire: Fire): void {
    const having = (gesture: Gesture) => wishes.filter((wish) => wish.gesture === gesture);
    const [gap, first] = [this.time.now() - this.releasedAt, this.fire];
    const double = having('double').some(({ doubleMs }) => gap < doubleMs);
    this.reset();
    if (gap < Infinity && !double) first?.(isShort);
    if (wishes.length === 0 && !swallowed) return;
    this.swallowed = swallowed;
    this.fire = fire;
    this.made = double || wishes.length === 0;
    this.window = Math.max(0, ...having('double').map(({ doubleMs }) => doubleMs));
    const holds = new Set(double ? [] : having('long').map(({ holdMs }) => holdMs));
    for (const hold of holds)
      this.after(hold, () => fire(({ gesture, holdMs }) => gesture === 'long' && holdMs === hold));
    const rhythmOf = ({ holdMs, repeatMs }: Wish) => `${holdMs} ${repeatMs}`;
    const repeats = [...new Map(having('repeat').map((wish) => [rhythmOf(wish), wish])).values()].map(
      (wish) => {
        const once = () => fire((other) => other.gesture === 'repeat' && rhythmOf(other) === rhythmOf(wish));
        const again = () => {
          this.after(wish.repeatMs, again);
          once();
        };
        this.after(wish.holdMs, again);
        return once;
      },
    );
    if (double) fire(({ gesture, doubleMs }) => gesture === 'double' && gap <= doubleMs);
    for (const once of repeats) once();
  }

  release(): void {
    const { fire, made, window } = this;
    if (this.swallowed === undefined) return;
    this.reset();
    if (made) return;
    if (window === 0) return fire?.(isShort);
    this.releasedAt = this.time.now();
    this.after(window, () => {
      this.reset();
      fire?.(isShort);
    });
  }

  reset(): void {
    for (const cancel of this.cancels.splice(0)) cancel();
    this.swallowed = undefined;
    this.releasedAt = -Infinity;
  }

  private after(wait: number, run: () => void): void {
    const cancel = this.time.later(wait, () => {
      this.made = true;
      run();
    });
    this.cancels.push(cancel);
  }
}

/** Tap tempo: the average of up to four steady beats. */
export class Taps {
  private times: number[] = [];

  tap(now: number): number | undefined {
    const last = this.times.at(-1) ?? -Infinity;
    if (now === last) return undefined;
    const average = (times: number[]) => ((times.at(-1) ?? 0) - (times[0] ?? 0)) / (times.length - 1);
    const steady = Math.abs(now - last - average(this.times)) <= average(this.times) / 4;
    this.times = now - last > 3000 ? [now] : [...this.times.slice(steady ? -4 : -1), now];
    return this.times.length > 1
      ? (60_000 * (this.times.length - 1)) / (now - (this.times[0] ?? 0))
      : undefined;
  }
}
