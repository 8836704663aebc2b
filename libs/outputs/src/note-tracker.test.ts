import { fromHex, splitMessages, toHex } from '@rigwire/midi';
import { expect, it } from 'vitest';
import { NoteTracker, midiSort } from '.';

it.each([
  ['sounding notes, by channel', '9F 7F 01 90 00 40', ['80 00 00', '8F 7F 00']],
  ['nothing after a Note Off in either form', '90 3C 40 3E 40 80 3C 7F 90 3E 00', []],
  ['a note that was ended on another channel', '90 3C 40 81 3C 00', ['80 3C 00']],
  ['notes, then pedals', 'B2 40 7F 42 40 92 3C 40', ['82 3C 00', 'B2 40 00', 'B2 42 00']],
  ['the soft pedal', 'B0 43 7F', ['B0 43 00']],
  ['no pedal that is up, and no other controller', 'B0 40 7F 40 3F 07 7F', []],
  ['a note after All Notes Off, which some synths ignore', '90 3E 64 B0 7B 00', ['80 3E 00']],
])('releases %s, once', (_, played, released) => {
  const tracker = new NoteTracker();
  for (const message of splitMessages(fromHex(played)).messages) tracker.observe(message);
  expect(tracker.release().map(toHex)).toEqual(released);
  expect(tracker.release()).toEqual([]);
});

it('knows a release', () => {
  const releases = ['80 0C 7F', '9F 28 00', 'B0 40 3F', 'B3 42 00', 'B0 78 00', 'B0 7B 00', 'FC'];
  const others = ['90 28 01', 'B0 40 40', 'B0 07 00', 'A0 28 00', 'F0 00 F7', '90 28', 'FA', ''];
  expect([...releases, ...others].filter((text) => midiSort(fromHex(text)) === 'release')).toEqual(releases);
});
