import type { RigEvent } from '@rigwire/kinds';
import { createProject } from '@rigwire/project';
import fc from 'fast-check';
import { kind, list, maybe, often, pick } from './random-values';

// Projects of layers, groups, encoders, voiced zones, moving values and beats, with events that play them.

const condition = fc.oneof(
  pick<object>({ held: { note: 9 } }, { held: { controller: 64 } }, { held: { key: 'Ctrl' } }),
  pick<object>({ toggle: 'ga' }, { expression: 'gb > 3' }, { program: 'Photo' }),
  pick<object>({ program: 'Video', held: { note: 9 } }, { toggle: 'ga', expression: 'not gb' }),
);
const moving = pick('gb', 'gc');
const division = pick('pulse', 'sixteenth', 'triplet', 'beat');
const sends = fc.oneof(
  kind('raw-midi', { bytes: pick('C0 01', 'C0 02', 'C1 pp') }),
  kind('midi', { type: pick('note-on'), channel: pick(3), note: pick(1, 2), release: pick('with-key') }),
);
const action = fc.oneof(
  often(6, sends),
  often(
    2,
    kind('preset', {
      do: pick('activate', 'deactivate', 'toggle', 'switch'),
      preset: fc.record({ number: pick(1, 2, 3) }),
    }),
  ),
  often(1, kind('preset', { do: pick('next', 'previous'), group: maybe(pick('g')) })),
  often(2, kind('glide', { variable: moving, to: pick(0, 7, 100), ms: pick(0, 30) })),
  often(
    2,
    kind('lfo', {
      do: pick('start', 'stop', 'toggle'),
      variable: moving,
      shape: pick('up', 'down', 'triangle', 'square'),
      min: pick(0),
      max: pick(10),
      ms: pick(70),
    }),
  ),
  often(
    3,
    kind('clock', {
      do: pick('start', 'continue', 'continue', 'tempo', 'stop'),
      bpm: pick(500, 625),
      silent: pick(true),
    }),
  ),
  often(3, kind('beat', { until: division })),
);
const actions = list(action, 1, 3);
const turn = kind('turn', { to: pick('left', 'right'), when: maybe(condition) });
const parts = (incoming: fc.Arbitrary<unknown>, outgoing: fc.Arbitrary<unknown>) =>
  fc.record({ incoming, outgoing, when: maybe(condition), stop: pick(false, false, false, true) });

const translator = fc.oneof(
  often(
    5,
    parts(kind('midi', { type: pick('note-on', 'note-off'), note: pick(0, 1, 9, undefined) }), actions),
  ),
  often(2, parts(kind('midi', { type: pick('note-on'), note: pick(0, 1), toggle: pick('ga') }), actions)),
  often(
    1,
    parts(kind('midi', { type: pick('cc'), controller: pick(1, 64), value: maybe(pick(127)) }), actions),
  ),
  often(1, parts(kind('keys', { mode: pick('down', 'up'), keys: pick('A') }), actions)),
  often(
    2,
    parts(
      kind('midi', {
        type: pick('cc'),
        controller: pick(1),
        encoder: fc.record({ mode: pick('twos-complement', 'offset', 'sign-bit') }),
      }),
      list(fc.oneof(turn, sends), 2, 6),
    ),
  ),
  often(
    3,
    parts(
      kind('midi', { type: pick('zone'), note: pick({ max: 8 }) }),
      kind('forward', {
        transpose: pick(60),
        chord: maybe(pick([0, 4, 7], [0, 1])),
        scale: maybe(pick({ root: 'C', name: 'major' }, { root: 'D', name: 'minor' })),
        latch: pick(undefined, 'chord', 'toggle'),
      }),
    ),
  ),
  often(
    2,
    parts(kind('beat', { on: fc.oneof(division, pick('bar', 'start', 'stop')), store: pick('pp') }), sends),
  ),
  often(2, parts(kind('variable', { name: moving, store: pick('pp'), resend: pick(false) }), sends)),
  often(
    2,
    parts(kind('preset', { change: pick('activated', 'deactivated'), preset: pick('this', 'any') }), sends),
  ),
);
const preset = fc
  .tuple(
    fc.oneof(pick({}), pick({ group: 'g' }), fc.record({ when: condition })),
    fc.record({ active: pick(true, true, false), translators: list(translator, 2, 8) }),
  )
  .map(([sort, rest]) => ({ ...sort, ...rest }));

export const layeredProject = list(preset, 4, 4).map((presets) =>
  createProject({ outputs: ['X'], presets: JSON.parse(JSON.stringify(presets)) }),
);

const midi = (bytes: fc.Arbitrary<number[]>) =>
  bytes.map((some) => ({ type: 'midi', port: 'A', bytes: Uint8Array.from(some) }));
const event = fc.oneof(
  often(12, midi(fc.tuple(pick(0x90, 0x80), pick(0, 1, 2, 9), pick(64)))),
  often(3, midi(fc.tuple(pick(0xb0), pick(1), pick(0, 1, 2, 62, 65, 126, 127)))),
  often(2, midi(fc.tuple(pick(0xb0), pick(64), pick(0, 127)))),
  often(3, fc.record({ type: pick('key'), key: pick('A', 'Ctrl', 'RightCtrl'), down: fc.boolean() })),
  often(
    2,
    fc.record({
      type: pick('focus'),
      change: pick('gained', 'gained', 'lost'),
      application: pick('Photo', 'Video'),
    }),
  ),
  often(1, fc.record({ type: pick('variable'), name: pick('ga', 'gb'), value: pick(0, 1, 5) })),
  often(1, fc.record({ type: pick('preset'), preset: pick(0, 1, 2, 3), active: fc.boolean() })),
) as fc.Arbitrary<RigEvent>;

export const layeredSteps = list(fc.record({ wait: pick(1, 3, 7, 20), event }), 30, 70);
