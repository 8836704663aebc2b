/** Inside the runtime, time is whole microseconds, so that sums and comparisons are exact. */
export const MS = 1000;
/** An endless timer's interval when it is given as 0, and its shortest otherwise. */
export const DEFAULT_ENDLESS_INTERVAL_MS = 1;
export const MIN_ENDLESS_INTERVAL_MS = 0.1;

export const MIN_BPM = 1;
export const MAX_BPM = 1000;
/** Messages in one trigger, and bytes or key presses in one serial or key trigger. */
export const MAX_PATTERN_MESSAGES = 64;
export const MAX_PATTERN_LENGTH = 4096;
