import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { limitsOf } from '../desktop/platforms';
import { ACTION_KINDS, TRIGGER_KINDS } from '../table';
import { KEYS } from './key-table';
import {
  OTHER_KEY,
  keyFromScanCode,
  keyFromVirtualCode,
  keyNamed,
  keySatisfies,
  scanCodeOf,
  usCharacter,
} from './names';
import { parseKeys, printKeys } from './notation';

const down = (key) => ({ key, down: true });
const up = (key) => ({ key, down: false });

describe('key names', () => {
  it.each([
    ['control', 'Ctrl'],
    ['[', 'LeftBracket'],
    ['a', 'A'],
    ['1', '1'],
    ['cmd', 'Meta'],
    ['vk245', 'VK245'],
    ['VK65', 'A'],
    ['VK163', 'RightCtrl'],
    ['Scan1E', 'A'],
    ['scanE01d', 'RightCtrl'],
    ['Scan5a', 'Scan5A'],
    ['VK256', undefined],
    ['__proto__', undefined],
    [OTHER_KEY, undefined],
    ['', undefined],
  ])('reads %j as %s', (text, name) => expect(keyNamed(text)).toBe(name));

  it('gives every key its own codes', () => {
    for (const key of KEYS) {
      const scan = scanCodeOf(key.name)!;
      expect(keyFromVirtualCode(key.virtualCode, key.extended)).toBe(key.name);
      expect(keyFromScanCode(scan.code, scan.extended)).toBe(key.name);
    }
    for (const field of ['linuxCode', 'macCode']) {
      const codes = KEYS.map((key) => key[field]).filter((code) => code !== undefined);
      expect(new Set(codes).size).toBe(codes.length);
    }
  });

  it('lets either side satisfy a plain modifier', () => {
    expect(keySatisfies('Ctrl', 'RightCtrl')).toBe(true);
    expect(keySatisfies('RightCtrl', 'Ctrl')).toBe(false);
    expect(keySatisfies('Bracket', 'RightBracket')).toBe(false);
  });

  it('knows the US characters', () => {
    expect([usCharacter('2', true), usCharacter('Q', false)]).toEqual(['@', 'q']);
    expect(usCharacter('F1', false)).toBeUndefined();
  });
});

describe('key notation', () => {
  it('reads taps, groups, halves and text', () => {
    expect(parseKeys('a Ctrl(D "x\\"") up:shift')).toEqual({
      steps: [down('A'), up('A'), down('Ctrl'), down('D'), up('D'), { text: 'x"' }, up('Ctrl'), up('Shift')],
    });
  });

  it.each(['A B Ctrl(D A)', 'A(B(C))', 'down:Ctrl down:Shift Y', 'Ctrl(down:Shift R) up:Shift', ''])(
    'prints %j as it was written',
    (text) => expect(printKeys(parseKeys(text).steps)).toBe(text),
  );

  it.each([
    ['Ctrl+Shift+S', 'Write a chord as Ctrl(Shift(S))'],
    ['A hello', '"hello" is not a key. Separate keys with spaces, and put text in quotes (at character 3).'],
    ['Ctrl(S', 'no closing ")"'],
    ['A)', 'has no "("'],
    ['(A)', 'must follow the key'],
    ['"abc', 'no closing "'],
    ['down:A(B)', 'cannot be followed'],
    ['A '.repeat(40_000), 'at most'],
  ])('explains mistake %#', (text, message) => expect(parseKeys(text).error).toContain(message));

  it('reads back any steps that it prints', () => {
    const key = fc.constantFrom('A', 'Ctrl', 'Backslash', 'Quote', 'Down', 'VK245');
    const step = fc.oneof(fc.record({ key, down: fc.boolean() }), fc.record({ text: fc.string() }));
    fc.assert(
      fc.property(fc.array(step), (steps) => void expect(parseKeys(printKeys(steps))).toEqual({ steps })),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('platform limits', () => {
  it.each([
    [{ kind: 'applescript', script: '' }, ['darwin']],
    [{ kind: 'mouse', do: 'click', window: 'Live' }, ['linux', 'win32']],
    [{ kind: 'mouse', do: 'click', button: 'button6' }, ['linux', 'darwin']],
    [{ kind: 'keys', mode: 'physical', keys: 'VK245' }, ['win32']],
    [{ kind: 'keys', mode: 'physical', keys: 'Ctrl(F24)' }, ['linux', 'win32']],
    [{ kind: 'keys', mode: 'text', keys: 'VK245' }, ['linux', 'win32', 'darwin']],
  ])('%j works on %j', (action, platforms) => {
    expect(
      ['linux', 'win32', 'darwin'].filter(
        (name) => !ACTION_KINDS[action.kind].limitOn(action, limitsOf(name)),
      ),
    ).toEqual(platforms);
  });

  it('names a key that cannot be heard', () => {
    const trigger = { kind: 'keys', mode: 'down', keys: 'VK245' };
    expect(TRIGGER_KINDS.keys.limitOn(trigger, limitsOf('linux'))).toBe(
      'Rigwire cannot hear the key VK245 on Linux.',
    );
    expect(TRIGGER_KINDS.keys.limitOn(trigger, limitsOf('win32'))).toBeUndefined();
  });
});
