import { createProject, withIds } from '@rigwire/project';
import { expect, it } from 'vitest';
import { open, raw, simple, when } from './test/rig';

const BEGINS = { kind: 'preset', change: 'activated', preset: 'this' };
const song = (name, number, transpose) => ({
  name,
  translators: [
    when(BEGINS, [raw(`C0 0${number}`), raw(`CF 0${number}`, ['Lights'])]),
    when(simple('zone'), { kind: 'forward', transpose }),
  ],
});
const project = withIds(
  createProject({
    inputs: ['A'],
    outputs: ['Synth'],
    setLists: [{ name: 'Friday', songs: ['A', 'B', 'C'] }],
    presets: [song('A', 1, 0), song('B', 2, 12), song('C', 3, 0)],
  }),
);

it('a held octave rings on into a song that is an octave up, until each key is let go', () => {
  const rig = open(project);
  rig.play('90 30 64', '90 3C 64', 'set-list next');
  expect(rig.play('80 30 00')).toEqual(['80 30 00']);
  expect(rig.play('80 3C 00')).toContain('80 3C 00');
});

it('a song that is chosen while the rig is stopped begins on Resume, once', () => {
  const stopped = open(project);
  expect(stopped.play('processing off', 'set-list next', 'preset 2 on')).toEqual([]);
  const rig = stopped.takeOver();
  expect(rig.play('processing on')).toEqual(['C0 03', 'CF 03']);
  expect(rig.play('processing off', 'processing on')).toEqual([]);
});

it('a cue that a restart has held back can be fired by hand', () => {
  const before = open(project);
  before.play('set-list next');
  const rig = open(project, before.runtime.remembered());
  expect(rig.sent()).toEqual(['C0 02']);
  expect(rig.play(`fire "${project.presets[1].translators[0].id}"`)).toEqual(['C0 02', 'CF 02']);
});

it('sends a sound again to a synth with keys of its own, and no cue to a desk that a fader reaches', () => {
  const sound = {
    ...simple('bank-program', { channel: 1, program: 5, bankMsb: 2, bankLsb: 0 }),
    sendAs: 'level',
  };
  const translators = [
    when(BEGINS, [sound, raw('CF 01', ['Lights'])]),
    when(simple('cc', { controller: 7 }), { kind: 'forward', ports: ['Lights'] }),
  ];
  const rig = open(createProject({ ...project, presets: [{ name: 'A', translators }] }));
  const replug = (port) => rig.play('wait 1000', `port opened output "${port}"`);
  expect([replug('Synth'), replug('Lights')]).toEqual([['B0 00 02', 'B0 20 00', 'C0 05'], []]);
});
