import { z } from 'zod';
import type { Hint } from '../outputs/hints';
import type { Upcoming } from '../timing/runs';

/**
 * The input behind an action: `port:NAME`, `host:NAME`, or one of the constants below. It travels with
 * delays, timers and Perform, so that losing an input releases what it caused and nothing else.
 */
export type Cause = string;

export const NO_CAUSE = '';
/** The input is gone, so nothing may be left sounding or held on its behalf. */
export const LOST = 'lost';
/** The same for a repeating timer, which may not tap keys or click either: nobody is left to stop it. */
export const LOST_REPEAT = 'lost-repeat';

export const portCause = (port: string): Cause => `port:${port}`;
export const hostCause = (host = ''): Cause => `host:${host}`;
export const isLost = (cause: Cause): boolean => cause === LOST || cause === LOST_REPEAT;

/** What the runtime is doing at this moment, and on whose behalf. */
export class Moment {
  /** In microseconds. */
  now = 0;
  opened = 0;
  cause: Cause = NO_CAUSE;
  /** The key's id while handling its press, and its negative for its release. */
  followed = 0;
  /** How many times in a row the message being handled has come back from an output. */
  laps = 0;
  hint: Hint | undefined = undefined;
  /** The rest of the list that is running, if it has a wait or starts a timer. */
  upcoming: Upcoming | undefined = undefined;

  begin(cause: Cause, followed = 0): void {
    this.cause = cause;
    this.followed = followed;
    this.laps = 0;
  }
}

export const bytesSchema = z.array(z.int().min(0).max(0xff));
export const namesSchema = z.array(z.string());
