import { toHex } from '@rigwire/midi';
import { controlOf } from '@rigwire/outputs';
import { createProject } from '@rigwire/project';
import { decodeHttp } from '@rigwire/venue';
import { describe, expect, it } from 'vitest';
import { open, raw, rig, simple, wait, when } from './test/rig';

const BEGINS = { kind: 'preset', change: 'activated', preset: 'this' };
const LOST = { type: 'lost', port: 'A' } as const;
const ON = simple('note-on', { note: 1 });
const OFF = simple('note-off', { note: 1 });
const changes = (name) => ({ kind: 'variable', name, store: 'pp' });
const text = (data) => ({ kind: 'serial', port: 'Cam', format: 'text', data });
const hex = (data) => ({ kind: 'serial', port: 'Cam', format: 'hexdump', data });
const get = (path) => ({ kind: 'http', port: 'Cam', path });
const zone = when(simple('zone'), { kind: 'forward' });
const songs = (a, b, more = {}) =>
  open(
    createProject({
      inputs: ['A'],
      outputs: ['Synth'],
      setLists: [{ name: 'Friday', songs: ['One', 'Two'] }],
      presets: [
        { name: 'One', translators: a },
        { name: 'Two', translators: b },
      ],
      ...more,
    }),
  );

/** What the events send, written as the actions are. */
function sent(run, ...events) {
  const start = run.outputs.length;
  run.play(...events);
  return run.outputs
    .slice(start)
    .flatMap(({ type, bytes }) => (!bytes ? [] : type === 'http' ? decodeHttp(bytes).path : toHex(bytes)));
}
const written = ({ path, bytes, format, data }) =>
  path ?? bytes ?? (format === 'text' ? toHex(new TextEncoder().encode(data)) : data);

describe.each([
  ['a Panasonic move', get('/aw_ptz?cmd=%23PTS3050&res=1'), get('/aw_ptz?cmd=%23PTS5050&res=1')],
  ['a Panasonic zoom', text('#Z75'), text('#Z50')],
  ['a move at a negative speed', get('/ptz?move=-50,0'), get('/ptz?move=0,0')],
  ['a VISCA pan', hex('81 01 06 01 08 08 01 03 FF'), hex('81 01 06 01 08 08 03 03 FF')],
  ['a relay with a checksum', hex('A0 01 01 A2'), hex('A0 01 00 A1')],
  ['a command in one word', text('FOGON'), text('FOGOFF')],
  ['a SysEx with a checksum', raw('F0 41 10 7F 71 F7'), raw('F0 41 10 00 70 F7')],
  ['a bend from a pad', raw('E0 7F 7F'), raw('E0 00 40')],
])('%s', (_name, press, release) => {
  const byKey = () => rig([when(ON, press), when(OFF, release)]);

  it.each([LOST, 'panic', '80 01 00'])('is released once by %j', (event) => {
    const run = byKey();
    run.play('90 01 7F');
    expect(sent(run.takeOver(), event, 'panic')).toEqual([written(release)]);
  });

  it.each(['processing off', 'wait 3000'])('is ended once in a wait by %s', (event) => {
    const run = rig([when(ON, [press, wait(3000), release])]);
    run.play('90 01 7F', '80 01 00');
    expect(sent(run, event, 'panic')).toEqual([written(release)]);
    expect(new Set(run.outputs.filter(({ bytes }) => bytes).map(controlOf)).size).toBe(1);
  });
});

it('a lost input recalls no camera preset, and Stop in a wait switches nothing else off', () => {
  const presets = rig([when(ON, hex('81 01 04 3F 02 01 FF')), when(OFF, hex('81 01 04 3F 02 00 FF'))]);
  const projector = rig([when(ON, [text('MUTE ON'), wait(3000), text('POWER OFF')])]);
  for (const run of [presets, projector]) run.play('90 01 7F');
  expect([sent(presets, LOST), sent(projector, 'processing off')]).toEqual([[], []]);
});

describe('a route between a Mackie surface and its program', () => {
  const routes = [
    { from: 'A', to: 'B' },
    { from: 'B', to: 'A' },
  ];
  const from = (port, bytes) => `midi "${port}" ${bytes}`;

  it.each([from('A', '90 68 7F'), from('B', 'F0 00 00 66 14 12 00 41 F7')])(
    'has no fader centred by panic after %s',
    (sign) => {
      const run = rig([], { routes });
      run.play(sign, from('A', '90 68 00'), from('A', 'E0 00 60'), from('B', 'E1 00 20'));
      expect(run.play('panic')).toEqual([]);
    },
  );

  it('is not mistaken for a piano whose top note was hit hard', () => {
    const run = rig([], { routes });
    run.play('90 6C 7F', '80 6C 00', '90 3C 50', '80 3C 00', 'E0 00 60');
    expect(run.play('panic')).toEqual(['E0 00 40']);
  });
});

describe('a synth is no controller', () => {
  it('a workstation’s volume is not set to 0 at the start, or when its song ends', () => {
    const run = songs([zone, when(changes('vol'), raw('B0 07 pp'))], [zone], { outputs: ['A'] });
    expect([run.sent(), run.play('set vol 100', 'set-list next')]).toEqual([[], ['B0 07 64']]);
  });

  it.each([
    ['chooses', [when(changes('ga'), simple('note-on', { note: 'pp', velocity: 60 }))]],
    ['strikes', [zone, when(changes('ga'), simple('note-on', { note: 60, velocity: 'pp' }))]],
  ])('a note that a variable %s is silent at the start, and stays off after panic', (_how, translators) => {
    const run = rig(translators);
    expect(run.sent()).toEqual([]);
    const played = run.play('set ga 60', 'panic', 'processing off', 'processing on');
    expect(played).toEqual(['90 3C 3C', '80 3C 00']);
  });

  it.each(['panic', '90 02 7F'])('vibrato that is ended by %s leaves the synth in tune', (event) => {
    const lfo = { kind: 'lfo', variable: 'bend', shape: 'square', min: -4096, max: 4096, ms: 200 };
    const run = rig([
      when(ON, { ...lfo, do: 'start' }),
      when('90 02 7F', { kind: 'lfo', do: 'stop', variable: 'bend' }),
      when(changes('bend'), simple('pitch-bend', { bend: 'pp' })),
    ]);
    expect(run.play('90 01 7F', 'wait 50', event)).toEqual(['E0 00 60', 'E0 00 40']);
  });
});

describe('a song’s sound', () => {
  it('is not overwritten by the late actions of a song that was stepped past', () => {
    const slow = when(BEGINS, [raw('C0 01'), wait(500), raw('B0 07 10'), raw('B0 0B 7F')]);
    const run = songs([zone, slow], [zone, when(BEGINS, [raw('C0 02'), raw('B0 07 64')])]);
    expect(run.play('wait 200', 'set-list next', 'wait 500')).toEqual(['C0 02', 'B0 07 64', 'B0 0B 7F']);
    expect(run.play('port opened output "Synth"')).toEqual(['C0 02', 'B0 07 64']);
  });

  it.each([
    [[raw('B0 00 01'), raw('C0 05')], {}],
    [[raw('C0 05')], { profiles: { Synth: 'general-midi' } }],
  ])('returns to a synth that gets no notes, known by its bank or its profile: %#', (sound, more) => {
    const run = songs([when(BEGINS, sound)], [], more);
    expect(run.play('wait 200', 'port opened output "Synth"')).toEqual(sound.map(written));
  });
});

it.each([
  [simple('cc', { controller: 80 }), ['B0 50 7F', 'B0 50 00']],
  [simple('cc', { controller: 80, value: 0 }), ['B0 50 7F', 'B0 50 00']],
  [{ kind: 'osc', port: 'Pad', address: '/next' }, ['osc Pad /next 1', 'osc Pad /next 0']],
  [{ kind: 'osc', port: 'Pad', address: '/next' }, ['osc Pad /next']],
])('one press of a button moves by one song: %j', (trigger, press) => {
  const run = rig([], {
    setLists: [{ name: 'Friday', songs: ['One', 'One', 'One'] }],
    presets: [{ translators: [when(trigger, { kind: 'set-list', do: 'next' })] }, { name: 'One' }],
  });
  run.play(...press);
  expect(run.runtime.songPlace().song).toBe(1);
});

it.each([
  ['song', { kind: 'set-list', do: 'next' }, { setLists: [{ name: 'Friday', songs: ['A', 'B', 'C'] }] }],
  ['page of a group', { kind: 'preset', do: 'next', group: 'Pages' }, {}],
])('a Next button in every %s moves by one', (_name, next, more) => {
  const presets = ['A', 'B', 'C'].map((name) => ({ name, group: 'Pages', translators: [when(ON, next)] }));
  const run = open(createProject({ presets, ...more }));
  run.play('90 01 7F');
  expect(run.presets).toEqual([1]);
});

it('a named button whose value is not stored fires once for each press', () => {
  const run = rig([when({ kind: 'control', port: 'A', path: 'play' }, raw('C0 01'))], {
    profiles: { A: 'mackie-control' },
  });
  expect(run.play('90 5E 7F', '90 5E 00', '90 5E 7F', '90 5E 00')).toEqual(['C0 01', 'C0 01']);
});
