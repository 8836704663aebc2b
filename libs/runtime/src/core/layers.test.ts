import { rename } from '@rigwire/project';
import { describe, expect, it } from 'vitest';
import { Paths, pickSlice } from '../local';
import { projectResources } from './resources';
import { NONE, THRU, open, projectOf, simple, when } from './test/rig';

const SHIFT = { held: { port: 'A', note: 127 } };
const [SHIFT_DOWN, SHIFT_UP] = ['90 7F 7F', '80 7F 00'];
const rigOf = (presets, more = {}) => open(projectOf([], { presets, ...more }));
const pad = (note) => simple('note-on', { channel: 1, note });
const lit = (note, toggle, on) => when({ ...pad(note), toggle, light: { on } }, NONE);

describe('a layer', () => {
  const shifted = (more = {}) =>
    rigOf(
      [
        { translators: [when('90 01 vv', 'C0 01'), when('80 01 vv', 'C0 11'), when('90 02 vv', 'C0 02')] },
        { when: SHIFT, translators: [when('90 01 vv', 'C0 21')] },
      ],
      more,
    );

  it('takes over only the controls that it uses, with their releases', () => {
    const rig = shifted();
    expect(rig.play(SHIFT_DOWN, '90 01 7F', '80 01 00', '90 02 7F')).toEqual(['C0 21', 'C0 02']);
    expect(rig.presets).toEqual([0, 1]);
    expect(rig.play(SHIFT_UP, '90 01 7F', '80 01 00')).toEqual(['C0 01', 'C0 11']);
    expect(rig.presets).toEqual([0]);
  });

  it('gives a release to the layer that heard the press, also after a takeover', () => {
    const rig = shifted();
    expect(rig.play('90 01 7F', SHIFT_DOWN, '80 01 00')).toEqual(['C0 01', 'C0 11']);
    rig.play('90 01 7F', SHIFT_UP);
    expect(rig.takeOver().play('80 01 00')).toEqual([]);
  });

  it('keeps a short or long press that began in it, though Shift comes up first', () => {
    const gestures = (first) =>
      ['short', 'long'].map((gesture, at) => when({ ...pad(1), gesture }, `C0 ${first}${at}`));
    const rig = rigOf([{ translators: gestures(0) }, { when: SHIFT, translators: gestures(1) }]);
    expect(rig.play(SHIFT_DOWN, '90 01 7F', SHIFT_UP, '80 01 00', 'wait 1000')).toEqual(['C0 10']);
    expect(rig.play('90 01 7F', SHIFT_DOWN, 'wait 1000', '80 01 00')).toEqual(['C0 01']);
  });

  it('can be held by an OSC button', () => {
    const rig = rigOf([{ when: { held: { port: 'Tablet', address: '/shift' } } }]);
    const after = (value) => (rig.play(`osc "Tablet" /shift ${value}`), rig.presets);
    expect([1, 0].map(after)).toEqual([[0], []]);
  });

  it('keeps its held control from the routes', () => {
    expect(shifted(THRU).play(SHIFT_DOWN, SHIFT_UP, '90 05 7F')).toEqual(['90 05 7F']);
  });

  it('lets the release of a routed pedal through, though a condition has come to use that pedal', () => {
    const rig = rigOf(
      [{ active: false, translators: [when('C0 00', NONE, { when: { held: { controller: 64 } } })] }],
      THRU,
    );
    expect(rig.play('B0 40 7F', 'preset 0 on', 'B0 40 7E', 'B0 40 00', 'B0 40 7F', 'B0 40 00')).toEqual([
      'B0 40 7F',
      'B0 40 7E',
      'B0 40 00',
    ]);
  });

  it('ends a note that was routed during Stop, though its release goes to a layer that has gone', () => {
    const rig = rigOf([{ when: SHIFT, translators: [when('80 01 vv', NONE), when('90 01 vv', NONE)] }], THRU);
    const processing = (enabled) => ({ type: 'processing', enabled });
    rig.play(SHIFT_DOWN, processing(false), '90 01 7F', processing(true), SHIFT_UP, '80 01 00');
    expect(rig.sent()).toEqual(['90 01 7F', '80 01 00']);
  });

  it('is right after Stop and a takeover', () => {
    const rig = shifted();
    rig.play({ type: 'processing', enabled: false }, SHIFT_DOWN, { type: 'processing', enabled: true });
    expect(rig.takeOver().play('90 01 7F')).toEqual(['C0 21']);
    rig.play({ type: 'processing', enabled: false }, SHIFT_UP, { type: 'processing', enabled: true });
    expect(rig.play('90 01 7F')).toEqual(['C0 01']);
  });

  it.each(['lost "A"', 'panic'])('goes off on %s', (line) => {
    const rig = shifted();
    rig.play(SHIFT_DOWN, line);
    expect(rig.presets).toEqual([0]);
  });

  it('leaves nothing sounding that it starts as panic switches it off', () => {
    const leaving = { kind: 'preset', change: 'deactivated', preset: 'this' };
    const rig = rigOf([{ when: SHIFT, translators: [when(leaving, '90 40 7F')] }]);
    expect(rig.play(SHIFT_DOWN, 'panic')).toEqual(['90 40 7F', '80 40 00']);
  });

  it('follows the program in front, though a loss is missed or late', () => {
    const rig = rigOf([{ when: { program: 'Photoshop' } }, { when: { program: 'Resolve' } }]);
    rig.play('focus gained "photoshop.exe"', 'focus gained "Resolve"', 'focus lost "photoshop.exe"', 'panic');
    expect(rig.takeOver().presets).toEqual([1]);
  });

  it('follows a computer key on either side, a toggle and an expression', () => {
    const rig = rigOf([
      { when: { held: { key: 'shift' } } },
      { when: { toggle: 'ga' } },
      { when: { expression: 'gb > 2' } },
    ]);
    const key = (name, down) => ({ type: 'key', key: name, down });
    rig.play(key('Shift', true), key('RightShift', true), key('Shift', false), 'set ga=1', 'set gb=2');
    expect(rig.presets).toEqual([0, 1]);
    rig.play(key('RightShift', false), 'set gb=3');
    expect(rig.presets).toEqual([1, 2]);
  });

  it('yields to one with more conditions, and says so', () => {
    const rig = rigOf([
      {
        when: { toggle: 'ga' },
        translators: [when('90 01 vv', 'C0 01'), when('90 01 vv', 'C0 02', { when: SHIFT })],
      },
      { when: { program: 'Live' }, translators: [when('90 01 vv', 'C0 03')] },
    ]);
    rig.play('set ga=1');
    expect(rig.explain('90 01 7F')[0].slice(1)).toEqual([
      'fired',
      'it is active only while note G9 (127) from A is held',
      'its preset is on only while Live is in front',
    ]);
    rig.play(SHIFT_DOWN);
    expect(rig.explain('90 01 7F')[0].slice(1, 3)).toEqual(['a layer has taken over this control', 'fired']);
  });

  it('shows its own lights, darkens the pads that it takes, and gives both back', () => {
    const rig = rigOf([
      { translators: [lit(1, 'ga', 10), lit(2, 'gb', 20), lit(3, 'gc', 30)] },
      { when: SHIFT, translators: [lit(1, 'gd', 40), when(pad(2), 'C0 01'), lit(4, 'ge', 50)] },
    ]);
    rig.play('set ga=1', 'set gb=1', 'set gc=1', 'set gd=1', 'set ge=1');
    expect(rig.play(SHIFT_DOWN)).toEqual(['90 01 28', '90 02 00', '90 04 32']);
    expect(rig.play('set ga=0')).toEqual([]);
    expect(rig.takeOver().play(SHIFT_UP)).toEqual(['90 01 00', '90 02 14', '90 04 00']);
  });

  it('follows Rename', () => {
    const when = { ...SHIFT, toggle: 'ga', expression: 'ga < 2' };
    const project = projectOf([], {
      presets: [{ when, translators: [{ when, outgoing: { kind: 'turn', to: 'left', when } }] }],
    });
    const [preset] = rename(rename(project, 'port', 'A', 'Pads'), 'variable', 'ga', 'solo').presets;
    expect([preset.when, preset.translators[0].when, preset.translators[0].outgoing.when]).toEqual(
      Array(3).fill({ held: { port: 'Pads', note: 127 }, toggle: 'solo', expression: 'solo < 2' }),
    );
  });

  it('has the gateways report what its condition asks about', () => {
    const presets = [
      { held: { port: 'Foot', controller: 64 } },
      { held: { key: 'F13' } },
      { program: 'Live', host: 'mac' },
    ];
    expect(projectResources(projectOf([], { presets: presets.map((when) => ({ when })) }))).toMatchObject({
      heard: ['Foot'],
      keys: [{ host: '', keys: ['F13'] }],
      focus: ['mac'],
    });
  });

  it('leaves to a gateway only the controls that no layer and no latch uses', () => {
    const zone = (note, fields) => when(simple('zone', { note }), { kind: 'forward', ...fields });
    const project = projectOf([], {
      presets: [
        { translators: [zone({ max: 59 }, { chord: [0, 7] }), zone(60, { latch: 'toggle' })] },
        { when: SHIFT, translators: [when(pad(1), 'C0 01')] },
      ],
    });
    const ports = {
      inputs: [{ kind: 'midi', device: 'in', names: ['A'] }],
      outputs: [{ kind: 'midi', device: 'out', name: 'B' }],
    };
    const paths = new Paths(pickSlice(project, [{ from: 'A', to: 'B' }], ports).hearings);
    paths.setPresets([0]);
    const isLocal = (note) =>
      paths.of('in', { type: 'midi', bytes: Uint8Array.of(0x80, note, 0) }) === 'local';
    expect([2, 100, 1, 60, 127].map(isLocal)).toEqual([true, true, false, false, false]);
  });

  it('obeys its own switch again when an edit takes its condition away', () => {
    const rig = shifted();
    rig.edit((project) => delete project.presets[1].when);
    expect(rig.presets).toEqual([0, 1]);
  });
});

describe('a group of presets', () => {
  const act = (change, more) => ({ kind: 'preset', do: change, ...more });
  const grouped = () =>
    rigOf([
      {
        alwaysActive: true,
        translators: [
          when('C0 00', act('next', { group: 'Page' })),
          when('C0 01', act('previous', { group: 'Page' })),
          when('C0 02', act('switch', { preset: { number: 4 } })),
          when('C0 03', act('toggle', { preset: { number: 1 } })),
        ],
      },
      { group: 'Page', translators: [lit(1, 'ga', 10)] },
      { group: 'Page' },
      { group: 'Page' },
      { active: false },
    ]);

  it('has exactly one on, whatever switches it', () => {
    const rig = grouped();
    const after = (line) => (rig.play(line), rig.presets.join(' '));
    expect(['C0 03', 'C0 01', 'C0 00', 'C0 00', 'C0 02', 'C0 03'].map(after)).toEqual([
      '0 1',
      '0 3',
      '0 1',
      '0 2',
      '0 2 4',
      '0 1 4',
    ]);
  });

  it('takes its lights away with it', () => {
    const rig = grouped();
    expect(rig.play('set ga=1', 'C0 00', 'C0 01')).toEqual(['90 01 0A', '90 01 00', '90 01 0A']);
  });

  it('switches another on when the one that is on leaves', () => {
    const rig = grouped();
    rig.edit((project) => delete project.presets[1].group);
    expect(rig.presets).toEqual([0, 1, 2]);
  });
});
