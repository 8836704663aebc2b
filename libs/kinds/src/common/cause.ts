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
