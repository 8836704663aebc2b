import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createProject, createTranslator, describeTranslator, projectAsText, readNativeProject } from '..';
import { describeAction, describeTrigger } from './describe';

it('describes a translator in one line', () => {
  const translator = createTranslator({
    incoming: {
      kind: 'midi',
      type: 'cc',
      channel: 1,
      controller: 7,
      value: { store: 'pp' },
      ports: ['Pads'],
    },
    outgoing: { kind: 'keys', mode: 'physical', keys: 'Ctrl(S)' },
  });
  expect(describeTranslator(translator)).toBe('CC 7 on channel 1 from Pads → Ctrl+S');
});

it.each([
  ['B0 07 pp', 'CC 7 on channel 1', 'CC 7 value pp on channel 1'],
  ['99 3C 7F', 'Note On C4 (60) velocity 127 on channel 10'],
  ['C1 05', 'Program Change 5 on channel 2'],
  ['FA', 'Start'],
  ['F0 7D 01 F7 // ping', 'SysEx F0 7D 01 F7'],
  ['oo pp qq', 'MIDI oo pp qq'],
  ['B0 07 90', 'MIDI B0 07 90'],
  ['', 'MIDI (not set)'],
])('recognises the raw bytes %j', (bytes, heard, sent = heard) => {
  expect(describeTrigger({ kind: 'raw-midi', bytes })).toBe(heard);
  expect(describeAction({ kind: 'raw-midi', bytes })).toBe(sent);
});

it.each([
  ['Ctrl(Shift(S))', 'Ctrl+Shift+S'],
  ['A B Ctrl(D A)', 'A B Ctrl(D A)'],
  ['down:Shift', 'down:Shift'],
])('shows only a plain chord with plus signs: %s', (keys, words) => {
  expect(describeAction({ kind: 'keys', mode: 'physical', keys })).toBe(words);
});

it('writes every kind as readable text', async () => {
  const text = readFileSync(new URL('../files/fixtures/version-1.rigwire.json', import.meta.url), 'utf8');
  await expect(projectAsText(readNativeProject(text))).toMatchFileSnapshot('fixtures/every-kind.txt');
});

it.each([
  [{ kind: 'midi', type: 'note-on', note: 'C4', gesture: 'long' }, 'Note On C4, long press'],
  [{ kind: 'midi', type: 'cc', controller: 9, toggle: 'mute' }, 'CC 9, toggles mute'],
  [{ kind: 'midi', type: 'zone', note: { max: 59 } }, 'Keyboard zone up to 59'],
  [{ kind: 'midi', type: 'clock', tempo: { store: 'bpm' } }, 'Clock, tempo into bpm'],
  [{ kind: 'keys', mode: 'down', keys: 'T', tempo: { store: 'bpm' } }, 'Key T down, tap tempo into bpm'],
  [
    { kind: 'osc', port: 'Desk', address: '/go', arguments: [{ equals: 1 }, { store: 'pp' }] },
    'OSC /go 1 pp from Desk',
  ],
  [{ kind: 'dmx', port: 'Desk' }, 'Any DMX channel from Desk'],
  [{ kind: 'http', port: 'Hue', status: 0, path: '/a' }, 'HTTP no answer for /a from Hue'],
  [{ kind: 'msc', command: 'go', cue: '55.6', format: 'sound' }, 'MSC Go cue 55.6 sound'],
  [{ kind: 'mtc', at: '01:02:03:04', ports: ['DAW'] }, 'Time code at 01:02:03:04 from DAW'],
  [{ kind: 'variable', name: 'mute' }, 'Variable mute changes'],
])('describes %j', (trigger, words) => {
  expect(describeTrigger(trigger)).toBe(words);
});

it('lists several actions in order, with their details in the full text', () => {
  const translator = createTranslator({
    incoming: { kind: 'midi', type: 'note-on', note: 36, gesture: 'long', holdMs: 900 },
    outgoing: [
      { kind: 'raw-midi', bytes: '90 3C %level[pp]%', release: 'stays' },
      { kind: 'wait', ms: 0.5 },
      { kind: 'port', do: 'restart', direction: 'output', port: 'Synth' },
    ],
    whileRunning: 'restart',
  });
  expect(describeTranslator(translator)).toBe(
    'Note On C2 (36), long press → Note On C4 (60) velocity level[pp] on channel 1, then Wait 0.5 ms, then Restart output Synth',
  );
  const options = { echoGuards: [{ output: 'Synth', input: 'Keys', ms: 20 }] };
  const text = projectAsText(createProject({ options, presets: [{ translators: [translator] }] }));
  for (const part of [
    'held for 900 ms',
    'stays on',
    'Then:      Wait',
    'restarts an earlier run',
    'Synth → Keys, 20 ms',
  ]) {
    expect(text).toContain(part);
  }
});

it.each([
  [
    { kind: 'osc', port: 'Desk', address: '/a', arguments: [{ type: 'float', value: 'pp', scale: 127 }] },
    'OSC /a pp/127 to Desk',
  ],
  [
    { kind: 'dmx', port: 'Lights', channel: 3, value: 255, fadeMs: 500 },
    'DMX channel 3 at 255 over 500 ms to Lights',
  ],
  [{ kind: 'http', port: 'Hue', path: '/on' }, 'HTTP GET /on to Hue'],
  [{ kind: 'mmc', command: 'locate', time: '01:00:00:00' }, 'MMC Locate 01:00:00:00'],
  [{ kind: 'mtc', do: 'start', time: '01:00:00:00', rate: 30 }, 'Start time code at 01:00:00:00 (30 fps)'],
])('describes the action %j', (action, words) => {
  expect(describeAction(action)).toBe(words);
});
