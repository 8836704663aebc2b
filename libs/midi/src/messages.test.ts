import { expect, it } from 'vitest';
import { describeMidi, fromHex, isWholeMessage, noteName, noteNumber, silenceMessages, toHex } from '.';

it('knows a whole message', () => {
  const whole = ['90 3C 7F', 'C0 01', 'F1 00', 'F2 00 01', 'F6', 'F8', 'F0 F7', 'F0 01 F7'];
  const not = [
    '',
    '3C',
    '90 3C',
    '90 3C 80',
    'C0 01 02',
    'F7',
    'F0',
    'F0 01',
    'F0 F8 F7',
    'F0 F7 F7',
    'F8 F8',
  ];
  expect([...whole, ...not].filter((text) => isWholeMessage(fromHex(text)))).toEqual(whole);
});

it('silences all 16 channels', () => {
  const messages = silenceMessages().map(toHex);
  expect(new Set(messages).size).toBe(48);
  expect(messages.slice(-3)).toEqual(['BF 40 00', 'BF 7B 00', 'BF 78 00']);
});

it('reads and writes hex', () => {
  expect(toHex(fromHex(' f07e\t0A\nF7 '))).toBe('F0 7E 0A F7');
  expect(fromHex('')).toHaveLength(0);
});

it.each(['90 12C 7F', '9 0', '0x90', '9G', '-1'])('does not guess at "%s"', (text) => {
  expect(fromHex(text)).toBeUndefined();
});

it('names notes', () => {
  expect([0, 60, 61, 127, -1].map(noteName)).toEqual(['C-1', 'C4', 'C#4', 'G9', '-1']);
});

it.each([
  ['90 3C 7F', 'Note On C4 (60), velocity 127, channel 1'],
  ['9F 3C 00', 'Note Off C4 (60), as Note On with velocity 0, channel 16'],
  ['81 45 40', 'Note Off A4 (69), velocity 64, channel 2'],
  ['A0 3C 01', 'Key Pressure C4 (60), value 1, channel 1'],
  ['B0 07 40', 'Control Change 7 (Volume), value 64, channel 1'],
  ['B0 14 00', 'Control Change 20, value 0, channel 1'],
  ['C0 05', 'Program Change 5, channel 1'],
  ['D0 05', 'Channel Pressure 5, channel 1'],
  ['E0 00 00', 'Pitch Bend -8192, channel 1'],
  ['E0 7F 7F', 'Pitch Bend 8191, channel 1'],
  ['F0 01 F7', 'SysEx, 3 bytes'],
  ['F1 35', 'Time Code piece 3, value 5'],
  ['F2 01 01', 'Song Position 129'],
  ['F8', 'Clock'],
  ['F9', 'Undefined message F9'],
  ['90 3C', 'Not a whole MIDI message'],
])('describes %s', (text, words) => {
  expect(describeMidi(fromHex(text))).toBe(words);
});

it('reads every note name that it writes, and flats', () => {
  const notes = Array.from({ length: 128 }, (_, note) => note);
  expect(notes.map(noteName).map(noteNumber)).toEqual(notes);
  expect(['Bb3', 'Cb-1', 'G#9', 'c4', 'H2'].map(noteNumber)).toEqual([
    58,
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
});
