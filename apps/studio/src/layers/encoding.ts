import type { TriggerOf } from '@rigwire/kinds';

export type Encoding = NonNullable<TriggerOf<'midi'>['encoder']>['mode'];

export const ENCODINGS: Record<Encoding, string> = {
  'twos-complement': "Two's complement (1 up, 127 down)",
  offset: 'Offset (65 up, 63 down)',
  'sign-bit': 'Sign bit (1 up, 65 down)',
};

const CENTRE = 64;
/** A knob that has sent this many different values in a row, each further the same way, is not an encoder speeding up. */
const KNOB_RUN = 8;

/**
 * Tells an encoding from the values that a control sent while it was turned both ways. Undefined until they say, and
 * `knob` for a control that sends its position.
 */
export function encodingOf(values: readonly number[]): Encoding | 'knob' | undefined {
  const low = values.find((value) => value > 0 && value < CENTRE);
  const high = values.find((value) => value > CENTRE);
  const moves = values.slice(1).map((value, at) => Math.sign(value - (values[at] ?? 0)));
  const sweeps =
    moves.length >= KNOB_RUN &&
    Math.abs(moves.slice(0, KNOB_RUN).reduce((sum, move) => sum + move, 0)) === KNOB_RUN;
  if (sweeps || values.includes(CENTRE)) return 'knob';
  if (low === undefined || high === undefined) return undefined;
  if (low > CENTRE / 2) return high < CENTRE * 1.5 ? 'offset' : 'knob';
  return high < CENTRE * 1.5 ? 'sign-bit' : 'twos-complement';
}
