import { parseScriptEvent } from '@rigwire/kinds';
import { createProject, withIds } from '@rigwire/project';
import { createRuntime } from '@rigwire/runtime';
import { encodeOsc } from '@rigwire/venue';
import { expect, it } from 'vitest';
import { prepareControls } from './controls';
import { levelObserver } from './levels';

const raw = (bytes) => ({ kind: 'raw-midi', bytes });
const pad = (id, note, bytes, more = {}) => ({
  id,
  incoming: { kind: 'midi', type: 'note-on', note, ...more },
  outgoing: raw(bytes),
});

/** The controls of one page, on a real runtime. */
function show(translators, controls, parts = {}) {
  const pages = [{ name: '', controls: controls.map((control) => ({ label: '', ...control })) }];
  const project = withIds(
    createProject({
      inputs: ['Pads'],
      outputs: ['Synth'],
      presets: [{ translators }],
      show: { pages },
      ...parts,
    }),
  );
  const sent = [];
  const runtime = createRuntime(
    project,
    (output) => output.bytes && sent.push(Buffer.from(output.bytes).toString('hex')),
  );
  runtime.open(0);
  const readings = { runtime, activePresets: [0], levels: {} };
  const [prepared] = prepareControls(project, runtime);
  const observer = levelObserver(
    prepared.flatMap(({ follows }) => follows ?? []),
    (name, value) => (readings.levels[name] = value),
  );
  runtime.watchers.fired = observer.fired;
  function play(...events) {
    for (const each of events) {
      const event = typeof each === 'string' ? parseScriptEvent(each) : each;
      observer.event(event);
      runtime.handle(event, 0);
    }
  }
  return { controls: prepared, sent, play, readings };
}

it("fires a button's own translator, and not another that has the same note", () => {
  const { controls, play, sent } = show(
    [pad('a', 36, 'C0 01'), pad('b', 36, 'C0 02')],
    [{ kind: 'button', translator: 'b' }],
  );
  play(...controls[0].button.press, ...controls[0].button.release);
  expect(sent).toEqual(['c002']);
});

it("plays a pad's translator from a toggle of its variable, and lights a button by it", () => {
  const { controls, play, sent, readings } = show(
    [pad('a', 36, 'B0 10 %mute%', { toggle: 'mute' })],
    [
      { kind: 'toggle', variable: 'mute' },
      { kind: 'button', translator: 'a' },
    ],
  );
  for (const value of [1, 1, 0, 1]) play(...controls[0].set(value, readings));
  expect(sent).toEqual(['b01001', 'b01000', 'b01001']);
  expect(controls.map((control) => control.read(readings))).toEqual([1, 1]);
});

const osc = (value) => ({
  type: 'osc',
  port: 'Desk',
  bytes: encodeOsc({ address: '/f', args: [{ type: 'float', value }] }),
});

it.each([
  [{ kind: 'midi', type: 'cc', controller: 7, value: { store: 'seen' } }, ['midi "Pads" B0 07 73'], 115],
  [raw('B0 07 %seen%'), ['midi "Pads" B0 07 73', 'midi "Pads" B0 08 01'], 115],
  [
    { kind: 'midi', type: 'cc14', controller: 7, value: { store: 'seen' } },
    ['midi "Pads" B0 07 02', 'midi "Pads" B0 27 01'],
    257,
  ],
  [{ kind: 'midi', type: 'pitch-bend', bend: { store: 'seen' } }, ['midi "Pads" E0 00 3F'], -128],
  [{ kind: 'osc', port: 'Desk', address: '/f', arguments: [{ store: 'seen', scale: 100 }] }, [osc(0.25)], 25],
])('follows the knob of %j, and moves it', (incoming, events, level) => {
  const fader = { kind: 'fader', translator: 'a', min: 0, max: 100 };
  const { controls, play, readings } = show([{ id: 'a', incoming }], [fader]);
  expect(controls[0].read(readings)).toBeNull();
  play(...events);
  expect(controls[0].read(readings)).toBe(level);
  play(...controls[0].set(40, readings));
  expect([controls[0].read(readings), readings.runtime.variable('seen')]).toEqual([40, 40]);
});

it.each([
  [{ kind: 'button', translator: 'gone' }, { problem: 'Its translator has been deleted.' }],
  [{ kind: 'fader', translator: 'off', min: 0, max: 1 }, { problem: 'Its translator is switched off.' }],
  [{ kind: 'button', press: ['perform "old"'] }, { warning: 'Nothing hears "old"' }],
  [{ kind: 'button', press: ['midi "Pads" 90 24 7F'] }, { warning: undefined }],
  [{ kind: 'cc', port: 'Old', channel: 1, controller: 7 }, { warning: 'Nothing hears "Old"' }],
  [{ kind: 'toggle', variable: 'old' }, { warning: 'Nothing uses "old"' }],
])('says whether %j still leads anywhere', (control, said) => {
  const translators = [pad('a', 36, 'C0 01'), { ...pad('off', 37, 'C0 01'), active: false }];
  expect(show(translators, [control]).controls[0].view).toMatchObject(said);
});

it('shows text in readouts and labels, and keeps the names of variables out of the layout', () => {
  const { controls, play, readings } = show(
    [],
    [
      { kind: 'readout', label: '%02d cue%: %title%, 100%', variable: 'title' },
      { kind: 'toggle', variable: 'title' },
    ],
    { variables: [{ name: 'title', type: 'text' }] },
  );
  play({ type: 'variable', name: 'title', value: '<b>Bühne %cue%' }, 'set cue 7');
  const [readout, toggle] = controls;
  expect([readout.read(readings), readout.label(readings)]).toEqual([
    '<b>Bühne %cue%',
    '07: <b>Bühne %cue%, 100%',
  ]);
  expect([readout.view.label, toggle.view.problem]).toEqual([
    ': , 100%',
    '"title" holds text, not a number.',
  ]);
});
