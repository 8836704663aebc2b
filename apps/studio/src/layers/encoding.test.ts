import { expect, it } from 'vitest';
import { encodingOf } from './encoding';

it.each([
  [[1, 1, 2, 127], 'twos-complement'],
  [[125, 127, 3], 'twos-complement'],
  [[65, 66, 63], 'offset'],
  [[1, 65], 'sign-bit'],
  [[1, 1, 2, 3, 3, 4, 5, 6, 7, 7], undefined],
  [[62, 63, 64, 65], 'knob'],
  [[10, 11, 12, 13, 14, 15, 16, 17, 18], 'knob'],
])('reads %j as %s', (values, encoding) => {
  expect(encodingOf(values)).toBe(encoding);
});
