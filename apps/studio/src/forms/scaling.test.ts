import { evaluate, parseValue } from '@rigwire/rules';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { printScaling, readScaling } from './scaling';

const scalings = fc
  .record({
    variable: fc.constant('pp'),
    from: fc.constantFrom([0, 1], [0, 127], [1, 127], [-8192, 8191]),
    to: fc.tuple(fc.nat(127), fc.oneof(fc.constant(127), fc.nat(127))),
    curve: fc.oneof(fc.constant(0), fc.integer({ min: -100, max: 100 })),
  })
  .map((scaling) => ({ ...scaling }));

it('reads back what it writes, and what it writes sends the minimum and maximum at the ends, in either order', () => {
  fc.assert(
    fc.property(scalings, (scaling) => {
      const { from, to } = scaling;
      const text = printScaling(scaling);
      expect(readScaling(text, () => from)).toEqual(scaling);
      const sent = from.map((pp) => evaluate(parseValue(text).expression, { pp }));
      expect(sent).toEqual(to);
    }),
    { seed: 14, numRuns: 300 },
  );
});

it.each([
  64,
  'pp + 1',
  'pp * 2',
  'scale(pp, 0, 127, low, 100)',
  'scale(pp, 0, 127, 20, 100) + 1',
  'curve(pp, 0, 127, 0, 9)',
])('leaves %s to be edited as text', (value) => expect(readScaling(value, () => [0, 127])).toBeUndefined());
