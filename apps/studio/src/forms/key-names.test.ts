import { KEYS } from '@rigwire/kinds';
import { describeAction } from '@rigwire/project';
import { expect, it } from 'vitest';
import { parseChords, printChords } from './key-names';

it('takes every chord as the list and the field show it', () => {
  for (const { name } of KEYS) {
    const keys = `Ctrl(Shift(${name}))`;
    expect(parseChords(describeAction({ kind: 'keys', mode: 'shortcut', keys }))).toEqual({ value: keys });
    expect(parseChords(printChords(keys))).toEqual({ value: keys });
  }
});

it('takes chords in a sequence, and leaves quoted text alone', () => {
  expect(parseChords('Ctrl+A "1+1" Alt(Tab Tab)')).toEqual({ value: 'Ctrl(A) "1+1" Alt(Tab Tab)' });
});

it('names a key that does not exist', () => {
  expect(parseChords('Ctrl+Nope').error).toContain('"Nope" is not a key');
});
