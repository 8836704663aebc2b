import { expect, it } from 'vitest';
import { SKIP, check, checkAll, like, midi, note, on, raw } from './test/check';

const step = (change, more = {}) => ({ outgoing: { kind: 'preset', do: change, ...more } });
const presets = (...lists) =>
  checkAll({ presets: lists.map((translators, number) => ({ active: number === 0, translators })) });

it('warns when the preset that a press activates hears the same press', () => {
  const next = note({ ...step('next'), name: 'Go' });
  expect(presets([next], [next], [next])).toEqual(
    like(/0.0 One press fires "next preset" twice: 1.0 "Go" hears it too/, /1.0 .*2.0 "Go"/),
  );
  expect(presets([{ ...next, stop: true }], [next])).toEqual([]);
  expect(presets([next], [on(raw('90 3D 7F'), step('next'))])).toEqual([]);
  expect(
    presets([on(raw('FA', { ports: ['A'] }), step('next'))], [on(raw('FA', { ports: ['B'] }), step('next'))]),
  ).toEqual([]);
});

it('warns where "previous" wraps round, and where two presets switch to each other', () => {
  const previous = [note(step('previous'))];
  expect(presets(previous, previous, previous)).toEqual(
    like(/0.0 One press fires "previous preset" twice: 2.0/),
  );
  const to = (number) => [note(step('switch', { preset: { number } }))];
  expect(presets(to(1), to(0))).toEqual(like(/0.0 One press changes preset twice: 1.0/));
});

it.each([
  [midi('cc', { controller: 64 }), 1],
  [raw('B0 40 pp'), 1],
  [raw('90 24 pp'), 1],
  [midi('cc', { controller: 64, value: { min: 64 } }), 0],
  [midi('cc', { controller: 64, gesture: 'short' }), 0],
  [midi('note-on', { note: 36 }), 0],
  [raw('90 24 01..7F'), 0],
])('knows whether %j also hears the release', (trigger, count) => {
  expect(check(on(trigger, step('next')))).toEqual(
    count ? like(/"next preset" twice: .*also hears the release/) : [],
  );
});

it('trusts rules that can skip the action', () => {
  expect(check(on(raw('B0 40 pp'), { ...step('next'), rules: [`if pp==0 then ${SKIP}`] }))).toEqual([]);
});
