import { findTranslator, namesIn, type Project } from '@rigwire/project';
import type { TimerPlan } from '../actions/context';
import type { Dispatcher } from '../dispatcher';
import { DEFAULT_ENDLESS_INTERVAL_MS, MIN_ENDLESS_INTERVAL_MS, MS } from '../limits';
import type { Sender } from '../outputs/sender';
import { LOST, LOST_REPEAT, type Cause, type Moment } from '../state/moment';
import type { Queue, Scheduled } from './due-queue';

export interface Timer extends Scheduled {
  kind: 'timer';
  name: string;
  /** Firings still to come, this one included, and those that are past. */
  left: number;
  count: number;
  every: number;
  values: readonly number[];
  /** It was scheduled for the same instant, so it belongs to the chain that did so. */
  chained: boolean;
  cause: Cause;
}

interface Parts {
  readonly moment: Moment;
  readonly queue: Queue<Timer>;
  readonly dispatcher: Dispatcher;
  readonly sender: Sender;
}

function endlessInterval(every: number): number {
  return every === 0 ? DEFAULT_ENDLESS_INTERVAL_MS * MS : Math.max(every, MIN_ENDLESS_INTERVAL_MS * MS);
}

/** The named timers that are running. */
export class Timers {
  private readonly running = new Map<string, Timer>();
  /** The timer whose event is being handled: starting it again makes it a repeating one. */
  private firing: string | undefined;

  constructor(private readonly parts: Parts) {}

  start(name: string, { times, delay, every, values }: TimerPlan): void {
    const { dispatcher, moment } = this.parts;
    this.cancel(name);
    if (times <= 0) return;
    const chained = delay === 0;
    if (chained && times === 1) return dispatcher.raise({ kind: 'timer', name, values, count: 0 });
    if (chained && !dispatcher.admit()) return;
    const repeats = times > 1 || name === this.firing;
    this.add({
      kind: 'timer',
      due: moment.now + delay,
      turn: 0,
      position: -1,
      name,
      left: times,
      count: 0,
      every: times === Infinity ? endlessInterval(every) : every,
      values,
      chained,
      cause: moment.cause === LOST && repeats ? LOST_REPEAT : moment.cause,
    });
  }

  kill(name: string): void {
    this.cancel(name);
    this.parts.dispatcher.dropQueued((signal) => signal.kind === 'timer' && signal.name === name);
  }

  add(timer: Timer): void {
    this.running.set(timer.name, timer);
    this.parts.queue.add(timer, timer.due);
  }

  /** A running timer takes the new name of its trigger, if the edited project no longer has the old one. */
  followRenames(before: Project, after: Project): void {
    if (this.running.size === 0) return;
    const unchanged = new Set(after.presets);
    for (const preset of before.presets) {
      for (const { id, incoming } of unchanged.has(preset) ? [] : preset.translators) {
        const timer = incoming.kind === 'timer' && this.running.get(incoming.name.toLowerCase());
        const now = timer && id !== undefined && findTranslator(after, id)?.translator.incoming;
        if (!timer || !now || now.kind !== 'timer' || this.running.has(now.name.toLowerCase())) continue;
        const has = (project: Project, name: string) =>
          namesIn(project, 'timer').some((other) => other.toLowerCase() === name.toLowerCase());
        if (has(after, timer.name) || has(before, now.name)) continue;
        this.running.delete(timer.name);
        timer.name = now.name.toLowerCase();
        this.running.set(timer.name, timer);
      }
    }
  }

  clear(): void {
    for (const name of this.running.keys()) this.cancel(name);
  }

  fire(timer: Timer): void {
    const { dispatcher, moment, queue, sender } = this.parts;
    const { name, values } = timer;
    moment.begin(timer.cause);
    timer.chained = timer.every === 0;
    if (--timer.left > 0 && (!timer.chained || dispatcher.admit()))
      queue.add(timer, moment.now + timer.every);
    else this.running.delete(name);
    this.firing = name;
    dispatcher.deliver({ kind: 'timer', name, values, count: timer.count++ });
    dispatcher.drain();
    this.firing = undefined;
    if (!dispatcher.cutOff || !this.running.has(name)) return;
    this.cancel(name);
    const message = `Timer "${name}" starts an endless chain, so it was stopped.`;
    sender.warn(dispatcher.from, `timer ${name}`, message, 'error');
  }

  private cancel(name: string): void {
    const timer = this.running.get(name);
    if (!timer) return;
    this.parts.queue.remove(timer);
    this.running.delete(name);
  }
}
