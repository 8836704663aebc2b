import { compileKeyTrigger, keysBlockedBy } from '@rigwire/kinds';
import { describe, expect, it } from 'vitest';

const blocking = (mode, keys) => ({ kind: 'keys', mode, keys, block: true });

describe('a key trigger that blocks', () => {
  it.each([
    ['down', 'Num0', [{ key: 'Num0' }]],
    ['up', 'F5 F6', [{ key: 'F5' }, { key: 'F6' }]],
    ['physical', 'A', [{ key: 'A', modifiers: [] }]],
    ['physical', 'Ctrl(RightShift(S))', [{ key: 'S', modifiers: ['Ctrl', 'RightShift'] }]],
  ])('%s %s keeps just the presses that it fires on', (mode, keys, blocked) => {
    expect(keysBlockedBy(blocking(mode, keys))).toEqual(blocked);
  });

  it.each([
    ['text', 'go'],
    ['physical', 'A B'],
    ['physical', 'Ctrl A'],
    ['physical', 'Alt(Tab Tab)'],
    ['down', 'Shift'],
  ])('%s %s is an error', (mode, keys) => {
    expect(() => compileKeyTrigger(blocking(mode, keys))).toThrow('can be kept from other programs');
  });
});
