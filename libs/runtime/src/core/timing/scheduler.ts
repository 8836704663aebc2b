import type { Dispatcher } from '../dispatcher';
import { MAX_CATCH_UP_MS, MAX_CATCH_UP_WORK, MS } from '../limits';
import type { Sender } from '../outputs/sender';
import type { Moment } from '../state/moment';
import type { Clock, Clocks } from './clocks';
import type { DueQueue } from './due-queue';
import type { GestureTimer, Gestures } from './gestures';
import type { KeyEnd, KeyReleases } from '../outputs/key-releases';
import type { LoneMsb, LoneMsbs } from './lone-msbs';
import type { Run, Runs } from './runs';
import type { Generator, TimeCodes } from './time-codes';
import type { Timer, Timers } from './timers';

/** What waits for its time. */
export type Pending = Timer | Run | Clock | Generator | KeyEnd | GestureTimer | LoneMsb;

interface Parts {
  readonly moment: Moment;
  readonly queue: DueQueue<Pending>;
  readonly dispatcher: Dispatcher;
  readonly sender: Sender;
  readonly timers: Timers;
  readonly runs: Runs;
  readonly clocks: Clocks;
  readonly timeCodes: TimeCodes;
  readonly keyReleases: KeyReleases;
  readonly gestures: Gestures;
  readonly loneMsbs: LoneMsbs;
}

/** What one pending item costs before any translator runs, in the units of `MAX_CATCH_UP_WORK`. */
const WORK_PER_ITEM = 10;

const justStarted = (item: Pending) => item.kind === 'timer' && item.chained;

/** Moves time on, and hands what falls due to the part that is waiting for it. */
export class Scheduler {
  constructor(
    private readonly parts: Parts,
    private readonly live: boolean,
  ) {}

  /** As `runUntil`, but a timer that an event has just set for this same instant waits for the others that came with it. */
  catchUp(time: number): void {
    const { moment, queue } = this.parts;
    const { first } = queue;
    if (first && (!justStarted(first) || first.due < time)) this.runUntil(time);
    else if (time > moment.now) moment.now = time;
  }

  /** Runs all that is due up to `time`, each at its own time unless the runtime has stalled. */
  runUntil(time: number): void {
    const { dispatcher, moment, queue, sender } = this.parts;
    let work = 0;
    for (let item = queue.first; item && item.due <= time; item = queue.first) {
      moment.now = Math.max(moment.now, item.due);
      const behind = time - moment.now;
      if (this.live && behind > 0 && (behind > MAX_CATCH_UP_MS * MS || work > MAX_CATCH_UP_WORK)) {
        moment.now = time;
        const warning = `The engine fell ${Math.round(behind / MS)} ms behind. Timers and clocks skipped what they missed.`;
        sender.warn('project', 'stall', warning);
      }
      queue.remove(item);
      if (work === 0 || !justStarted(item)) dispatcher.beginChain();
      const before = dispatcher.work;
      this.run(item);
      work += WORK_PER_ITEM + dispatcher.work - before;
    }
    if (time > moment.now) moment.now = time;
  }

  private run(item: Pending): void {
    const { parts } = this;
    switch (item.kind) {
      case 'timer':
        return parts.timers.fire(item);
      case 'delayed':
        return parts.runs.resume(item);
      case 'clock':
        return parts.clocks.pulse(item);
      case 'time-code':
        return parts.timeCodes.fire(item);
      case 'key-end':
        return parts.keyReleases.fire(item);
      case 'gesture':
        return parts.gestures.fire(item);
      case 'lone-msb':
        return parts.loneMsbs.fire(item);
    }
  }
}
