import { readBmtp, writeBmtp } from '@rigwire/bmtp';
import { createProject } from '@rigwire/project';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { printOutput } from './outputs';
import { parseScript } from './script';
import { simulate } from './simulate';

const midi = (type, fields = {}) => ({ kind: 'midi', type, ...fields });
const cc = (controller, value) => midi('cc', { controller, value });
const wait = (ms) => ({ kind: 'wait', ms });
const pad = (note, more = {}) => midi('note-on', { channel: 1, note, velocity: { store: 'pp' }, ...more });
const knob = (controller) => midi('cc', { channel: 1, controller, value: { store: 'pp' } });
const projectOf = (translators, ...presets) =>
  createProject({
    inputs: ['In'],
    outputs: ['Other'],
    routes: [{ from: 'In', to: 'Thru' }],
    presets: [{ outputs: ['Out'], translators }, ...presets],
  });

/** MT Pro has no way to send a lamp that nothing has changed, as Rigwire does at the start. */
const isPaint = ({ role }) => role?.resend === true && role.control !== undefined;

/** What the router passes on comes last: within one instant, an export may send a release before it. */
function played(project, script) {
  const lines = [...simulate(project, parseScript(script))].flatMap(({ kind, time, output }) =>
    kind === 'output' && output.type !== 'log' && !isPaint(output)
      ? printOutput(output).map((text) => `${time} ${text}`)
      : [],
  );
  return lines.toSorted((a, b) => Number(a.includes('Thru')) - Number(b.includes('Thru')));
}

/** The project as MT Pro would have it: an original that Rigwire restores from comments would prove nothing. */
function exported(project) {
  const { text, problems } = writeBmtp(project);
  expect(text).not.toContain('Rigwire original');
  return { back: readBmtp(text).project, notes: problems.map(({ where, message }) => `${where} ${message}`) };
}

/** Presses and releases of pads 36 and 37 and of controller 9, turns of controller 7, and waits. */
const performance = fc
  .array(
    fc.oneof(
      fc
        .tuple(fc.constantFrom('24', '25'), fc.integer({ min: 16, max: 127 }), fc.nat(300))
        .map(
          ([note, velocity, ms]) =>
            `midi In 90 ${note} ${velocity.toString(16)}\nwait ${ms}\nmidi In 80 ${note} 30`,
        ),
      fc.nat(127).map((value) => `midi In B0 07 ${value.toString(16)}`),
      fc.constant('midi In B0 09 7F\nmidi In B0 09 00'),
      fc.constant('key down A\nkey up A'),
      fc.nat(300).map((ms) => `wait ${ms}`),
    ),
    { minLength: 10, maxLength: 30, size: 'max' },
  )
  .map((lines) => [...lines, 'wait 2000'].join('\n'));

describe('an export plays as its original does', () => {
  it.each([
    [
      'several actions with waits',
      [
        {
          incoming: pad('C2'),
          rules: ['if pp<30 then exit rules, skip Outgoing Action', 'qq=pp/2'],
          delay: { amount: 20, unit: 'ms' },
          outgoing: [
            midi('program', { program: 5 }),
            wait(200),
            cc(20, 'scale(pp, 0, 127, 20, 100)'),
            { kind: 'raw-midi', bytes: 'B001qq' },
            wait('ga*2'),
            { kind: 'keys', mode: 'physical', keys: 'Ctrl(S)' },
            cc(21, 'ga'),
          ],
        },
        { incoming: knob(7), rules: ['ga=pp'] },
      ],
    ],
    [
      'a list that switches its own preset off',
      [{ incoming: pad(36), outgoing: [{ kind: 'preset', do: 'next' }, wait(50), cc(1, 'pp')] }],
      { active: false, translators: [{ incoming: pad(37), outgoing: { kind: 'preset', do: 'previous' } }] },
    ],
    [
      'expressions, which leave the locals of later translators alone',
      [
        {
          incoming: knob(7),
          outgoing: midi('cc', { channel: '1+1', controller: 'pp>63', value: 'abs(-pp)' }),
        },
        {
          incoming: knob(7),
          rules: ['if pp>9 then exit rules, execute Outgoing Action', 'pp=0'],
          outgoing: cc(2, 'min(pp, 99)'),
        },
        { incoming: midi('cc'), outgoing: cc('max(not pp, 0)', 'clamp(~pp&127, 90, 10)') },
      ],
    ],
    [
      'toggles and their lamps',
      [
        { incoming: pad(36, { toggle: 'mute' }), outgoing: cc(1, 'Mute*127') },
        { incoming: midi('cc', { controller: 9, toggle: 'mute' }), outgoing: cc(2, 'mute') },
        {
          incoming: { kind: 'variable', name: 'mute', store: 'qq' },
          outgoing: midi('note-on', { velocity: 'qq*127' }),
        },
        {
          incoming: knob(7),
          rules: ['if mute then exit rules, skip Outgoing Action'],
          outgoing: cc(7, 'pp'),
        },
      ],
    ],
    [
      'actions that end with their key',
      [
        {
          incoming: pad({ store: 'qq' }),
          outgoing: midi('note-on', { channel: 2, note: 'qq+12', velocity: 'pp', release: 'with-key' }),
        },
        {
          incoming: midi('cc', { controller: 9, value: 127 }),
          outgoing: { kind: 'keys', mode: 'down', keys: 'Shift', release: 'with-key' },
        },
        {
          incoming: { kind: 'keys', mode: 'down', keys: 'A' },
          outgoing: { ...cc(3, 127), release: 'with-key' },
        },
      ],
    ],
  ])('%s', (_what, translators, ...presets) => {
    const project = projectOf(translators, ...presets.filter((one) => 'translators' in one));
    const { back } = exported(project);
    let outputs = 0;
    fc.assert(
      fc.property(performance, (script) => {
        const original = played(project, script);
        outputs += original.filter((line) => !line.includes('Thru')).length;
        expect(played(back, script)).toEqual(original);
      }),
      { seed: 1, numRuns: 20 },
    );
    expect(outputs).toBeGreaterThan(20);
  });

  it('scale() between any two ranges', () => {
    const sweep = Array.from({ length: 128 }, (_, value) => `midi In B0 07 ${value.toString(16)}`).join('\n');
    const [from, to] = [fc.nat(127), fc.integer({ min: -8192, max: 8191 })];
    fc.assert(
      fc.property(from, from, to, to, (...ends) => {
        const project = projectOf([
          { incoming: knob(7), outgoing: midi('pitch-bend', { bend: `scale(pp, ${ends.join()})` }) },
        ]);
        expect(played(exported(project).back, sweep)).toEqual(played(project, sweep));
      }),
      { seed: 1, numRuns: 50 },
    );
  });
});

it('says what an export rewrote, at the places that the project has', () => {
  const project = projectOf([
    { incoming: pad(36), outgoing: midi('note-on', { release: 'with-key' }) },
    { incoming: pad(37, { toggle: 'mute' }), outgoing: [cc(1, 1), cc(2, 2)] },
  ]);
  expect(exported(project).notes).toEqual([
    expect.stringMatching(/^project The toggle mute .* g0/),
    expect.stringMatching(/^0.0 Its release/),
    expect.stringMatching(/^0.1 Its actions .*"Added by Rigwire"/),
  ]);
});

it('rewrites no use of a toggle when MT Pro cannot hold one of them, and restores them all', () => {
  const project = projectOf([
    { incoming: pad(36, { toggle: 'mute' }), outgoing: cc(1, 'mute*127') },
    { incoming: { kind: 'variable', name: 'mute' }, outgoing: { kind: 'raw-midi', bytes: 'C0 %mute%' } },
  ]);
  const { text, problems } = writeBmtp(project);
  expect(problems.map(({ where }) => where)).toEqual(['0.0', '0.1']);
  expect(readBmtp(text).project).toEqual(project);
});
