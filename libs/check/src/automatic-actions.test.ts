import { createProject } from '@rigwire/project';
import { expect, it } from 'vitest';
import { automaticActions } from './automatic-actions';
import { SKIP, keys, midi, note, on, raw, timer } from './test/check';

const OPENED = { kind: 'project', event: 'opened' };
const ACTIVATED = { kind: 'preset', change: 'activated', preset: 'this' };
const press = { outgoing: keys('physical', 'Ctrl(S)') };
const listed = (...presets) => automaticActions(createProject({ presets }));
const places = (...presets) => listed(...presets).map(({ where }) => where);

it('lists each key, mouse and program action in words', () => {
  const outgoing = [
    press.outgoing,
    raw('FA'),
    { kind: 'mouse', do: 'click' },
    { kind: 'execute', file: 'go.sh' },
  ];
  const common = { where: '0.0', name: 'Set up', trigger: 'Project opened', cause: 'when the project opens' };
  expect(listed({ translators: [on(OPENED, { name: 'Set up', outgoing })] })).toEqual([
    { ...common, kind: 'key', action: 'Ctrl+S' },
    { ...common, kind: 'mouse', action: 'Left click' },
    { ...common, kind: 'program', action: 'Run go.sh' },
  ]);
});

it.each([
  [ACTIVATED, 'opens'],
  [{ kind: 'project', event: 'closing' }, 'closes'],
  [{ kind: 'processing', event: 'enabled' }, 'enabled'],
  [{ kind: 'port', change: 'opened', direction: 'input', port: '' }, 'port'],
  [{ kind: 'focus', change: 'gained', application: '' }, 'focus'],
  [midi('clock'), 'clock'],
  [raw('FE'), 'Active Sensing'],
])('counts %j as happening by itself', (trigger, cause) => {
  expect(listed({ translators: [on(trigger, press)] })).toMatchObject([
    { cause: expect.stringContaining(cause) },
  ]);
});

it('follows timers, Performs, variables and presets, through a loop', () => {
  const chain = (first) => [
    {
      translators: [
        on(
          { kind: 'variable', name: 'ready' },
          { outgoing: { kind: 'preset', do: 'activate', preset: { name: 'B' } } },
        ),
        on({ kind: 'perform', name: 'two' }, { rules: ['ready=1'], outgoing: timer('one', 'start') }),
        on(timer('ONE'), { rules: ['Perform "Two"', SKIP] }),
        on(first, { outgoing: timer('one', 'start') }),
      ],
    },
    { name: 'B', active: false, translators: [on(ACTIVATED, press)] },
  ];
  expect(listed(...chain(OPENED))).toMatchObject([{ where: '1.0', cause: 'when the project opens' }]);
  expect(listed(...chain(raw('90 3C 7F')))).toEqual([]);
});

it('leaves out what needs a control, is switched off, has an error or never runs', () => {
  const translators = [
    note(press),
    on(timer('never'), press),
    on({ ...ACTIVATED, change: 'deactivated' }, press),
    ...[{ active: false }, { rules: ['pp=+'] }, { rules: [SKIP] }, {}].map((more) =>
      on(OPENED, { ...press, ...more }),
    ),
  ];
  expect(places({ translators }, { active: false, translators })).toEqual(['0.6']);
});

it('follows the answer to a request that is sent by itself', () => {
  const answered = on({ kind: 'http', port: 'Web' }, press);
  expect(places({ translators: [answered] })).toEqual([]);
  expect(
    places({ translators: [answered, on(OPENED, { outgoing: { kind: 'http', port: 'Web', path: '/' } })] }),
  ).toEqual(['0.0']);
});
