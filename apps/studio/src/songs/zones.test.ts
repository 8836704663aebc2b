import { createPreset } from '@rigwire/project';
import { expect, it } from 'vitest';
import { gapsIn, keyboardsOf, moved, withZone } from './zones';

const zone = (note, more = {}) => ({
  incoming: { kind: 'midi', type: 'zone', note, ...more },
  outgoing: { kind: 'forward', transpose: -12 },
});
const preset = createPreset({
  translators: [zone({ max: 'B3' }), zone({ min: 60, store: 'pp' }), zone({ min: 60, max: 72 })],
});
const [{ zones }] = keyboardsOf(preset, ['Keys']);
const ranges = (all) => all.map(({ low, high }) => `${low}-${high}`).join(' ');

it('moves every zone that meets at a split, and leaves each a key', () => {
  expect(ranges(moved(zones, zones[0], 'high', -5, false))).toBe('0-54 55-127 55-72');
  expect(ranges(moved(zones, zones[1], 'low', 50, false))).toBe('0-71 72-127 72-72');
});

it('moves one edge alone to layer, and finds the gap that this can leave', () => {
  expect(gapsIn(moved(zones, zones[0], 'high', 5, true))).toEqual([]);
  expect(gapsIn(moved(zones, zones[0], 'high', -2, true))).toEqual([{ low: 58, high: 59 }]);
  expect(gapsIn(moved(zones, zones[2], 'both', 5, false))).toEqual([]);
});

it('keeps the zones of two keyboards apart, and knows of one that it cannot draw', () => {
  const translators = [zone({ max: 59 }), zone({ min: 'split' }), zone(undefined, { ports: ['Organ'] })];
  expect(
    keyboardsOf(createPreset({ translators }), ['Keys']).map(({ name, zones: all, hasMore }) => [
      name,
      ranges(all),
      hasMore,
    ]),
  ).toEqual([
    ['Keys', '0-59', true],
    ['Organ', '0-127', false],
  ]);
});

it('changes only the range and the transposition of a translator', () => {
  const { incoming, outgoing } = withZone(preset.translators[1], zones[1], {
    ...zones[1],
    low: 48,
    transpose: 0,
  });
  expect([incoming.note, outgoing]).toEqual([{ min: 48, max: 127, store: 'pp' }, { kind: 'forward' }]);
});
