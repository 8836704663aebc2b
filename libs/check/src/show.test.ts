import { createProject } from '@rigwire/project';
import { expect, it } from 'vitest';
import { checkAll, like, midi, note, on } from './test/check';
import { whereUsed } from './where-used';

const showOf = (...controls) => ({
  pages: [{ name: 'Main', controls: controls.map((one) => ({ label: 'Go', ...one })) }],
});

it("counts what the show's controls set, call and switch on", () => {
  const presets = [
    {
      translators: [on({ kind: 'perform', name: 'cue' }, { outgoing: midi('cc', { value: 'level+armed' }) })],
    },
    { name: 'Encore', active: false, translators: [note({ rules: ['Goto "x"'] })] },
  ];
  const show = showOf(
    { kind: 'button', press: ['perform "Cue"'], release: ['set armed = 1'], lit: 'armed' },
    { kind: 'fader', variable: 'Level', min: 0, max: 9 },
    { kind: 'preset', preset: 'Encore' },
  );
  expect(checkAll({ presets })).toEqual(like(/level is read/, /armed is read/, /Nothing calls/));
  expect(checkAll({ presets, show })).toEqual(like(/1.0.*no label/));
  expect(
    whereUsed(createProject({ presets, show }))
      .performs.get('cue')
      .map(({ part }) => part),
  ).toEqual(['incoming', 'show']);
});

it.each([
  [
    { kind: 'button', press: ['wait 5'] },
    /^error project The show's button "Go", on the page "Main".*"wait 5" cannot be read/,
  ],
  [{ kind: 'button', press: ['preset 3 on'] }, /^error .*no preset 3/],
  [{ kind: 'preset', preset: 'Gone' }, /^error .*no preset "Gone"/],
  [{ kind: 'button', translator: 'gone' }, /^error .*translator has been deleted/],
  [{ kind: 'toggle', variable: 'pp' }, /^error .*"pp" is not a global/],
  [{ kind: 'button', press: ['timer "x"'] }, /^warning .*No translator hears the timer "x"/],
  [{ kind: 'readout', variable: 'bmp' }, /^warning .*displays bmp, which is never written/],
])('reports %j', (control, pattern) => {
  expect(checkAll({ show: showOf(control) })).toEqual(like(pattern));
});
