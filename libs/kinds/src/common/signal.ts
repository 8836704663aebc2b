import type { Keyboard } from '../keys/keyboard';
import type { MidiInput } from '../midi/input';
import type { GestureTiming } from '../options/gestures';
import type { NamedSignal } from '../table';

type MidiSignal = { kind: 'midi'; input: MidiInput; bytes: Uint8Array };
export type KeySignal = { kind: 'keys'; keyboard: Keyboard; key: string; down: boolean; typed: string };

/** What an OSC or DMX message is for a button: leaving 0, a further value, or 0. */
export type Move = 'down' | 'held' | 'up';

/** What triggers are tested against: one event from outside or from the runtime. `names` are all those of its port. */
export type Signal =
  | MidiSignal
  | NamedSignal
  /** These two come later than their `source`: the press, or the high half of a 14-bit value. */
  | { kind: 'gesture'; source: MidiSignal | KeySignal; timing: GestureTiming }
  | { kind: 'lone-msb'; source: MidiSignal };

export type SignalOf<Kind extends Signal['kind']> = Extract<Signal, { kind: Kind }>;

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
