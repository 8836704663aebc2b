import { expect, it } from 'vitest';
import { fakeSystem, startDesktop } from '../test/harness';
import { KeyFilter } from './blocked-keys';

const holding =
  (...held) =>
  (key) =>
    held.includes(key);
const filterOf = (...keys) => Object.assign(new KeyFilter(), { keys });
const listening = { keys: { keys: ['A'], text: '' }, blocked: [{ key: 'A' }] };

it.each([
  [undefined, ['Shift'], true],
  [[], ['Shift'], false],
  [['Ctrl'], ['RightCtrl'], true],
  [['RightCtrl'], ['Ctrl'], false],
  [['Ctrl'], ['Ctrl', 'Alt'], false],
  [['Ctrl'], [], false],
])('with modifiers %j, and %j held, hiding a press is %s', (modifiers, held, hides) => {
  expect(filterOf({ key: 'S', modifiers }).hides('S', 'press', holding(...held))).toBe(hides);
});

it('never leaves a key down in another program, whenever blocking begins or ends', () => {
  const filter = filterOf();
  const hidden = (...events) => events.map((event) => filter.hides('A', event, holding()));
  expect(hidden('press')).toEqual([false]);
  filter.keys = [{ key: 'A' }];
  expect(hidden('repeat', 'release', 'press', 'repeat')).toEqual([false, false, true, true]);
  filter.keys = [];
  expect(hidden('repeat', 'release')).toEqual([false, false]);
});

it('blocks nothing while the studio has the focus', () => {
  const lists = [];
  const { configure } = startDesktop('linux', fakeSystem({ block: (keys) => lists.push(keys) }).open);
  configure(listening);
  configure({ ...listening, suppressKeys: true });
  expect(lists).toEqual([[{ key: 'A' }], []]);
});

it('says so where keys cannot be blocked', () => {
  const { configure, problems } = startDesktop('linux', fakeSystem().open);
  configure(listening);
  expect(problems()).toMatchObject([{ message: expect.stringContaining('still reach other programs') }]);
});
