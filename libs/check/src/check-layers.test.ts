import { expect, it } from 'vitest';
import { check, checkAll, like, midi, note, on } from './test/check';

it.each([
  [{}, /^error 0 Condition: Give a control/],
  [{ held: { note: 1, key: 'A' } }, /^error 0 Condition: Give one note/],
  [{ held: { key: 'Shfit' } }, /no key called "Shfit"/],
  [{ expression: 'pp > 1' }, /pp is a local/],
  [{ expression: 'now() > 1' }, /now\(\) changes with no event/],
  [{ toggle: 'mutte' }, /^warning 0 Its condition reads mutte, which is never written/],
])('reports the condition %j', (when, problem) => {
  expect(checkAll({ presets: [{ when }] })).toEqual(like(problem));
});

it('warns of actions that a layer or a group does not obey', () => {
  const switching = [
    { kind: 'preset', do: 'activate', preset: { name: 'Shift' } },
    { kind: 'preset', do: 'deactivate', preset: { name: 'Mixer' } },
    { kind: 'preset', do: 'next', group: 'Pgaes' },
  ];
  const presets = [
    { translators: [note({ outgoing: switching })] },
    { name: 'Shift', when: { held: { note: 1 } } },
    { name: 'Mixer', group: 'Pages' },
  ];
  expect(checkAll({ presets })).toEqual(
    like(/follows its condition alone/, /only when another/, /named "Pgaes"/),
  );
});

it('does not call a layer unreachable behind Stop processing', () => {
  const pad = (more) => on(midi('note-on', { note: 1 }), more);
  expect(check(pad({ stop: true }), pad({ when: { held: { note: 2 } } }))).toEqual([]);
});

it('warns of a beat that no clock will bring', () => {
  const beat = on({ kind: 'beat', on: 'bar' });
  expect(check(beat)).toEqual(like(/starts the clock, so this translator never fires/));
  expect(check(beat, note({ outgoing: { kind: 'clock', do: 'start' } }))).toEqual([]);
});

it('warns where no machine can tell which program is in front', () => {
  const problems = [{ message: 'There is no display.', unable: ['focus-in'] }];
  const hosts = [{ name: 'pi', local: true, platform: 'linux', gateways: [{ problems }] }];
  const presets = [{ when: { program: 'Live' }, translators: [note({})] }];
  expect(checkAll({ presets }, { hosts })).toEqual(like(/There is no display/));
});
