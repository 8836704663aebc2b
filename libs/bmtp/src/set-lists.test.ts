import { createProject } from '@rigwire/project';
import { expect, it } from 'vitest';
import { readBmtp, writeBmtp } from '.';

it('an export names the set lists, keeps them for Rigwire, and has only the first song on', () => {
  const setLists = [{ name: 'Friday', songs: ['B', 'A'] }];
  const translators = [
    { incoming: { kind: 'raw-midi', bytes: '90 01 7F' }, outgoing: { kind: 'set-list', do: 'next' } },
  ];
  const presets = [
    { name: 'Pedals', translators },
    { name: 'A', song: { tempo: 90 } },
    { name: 'B', active: false },
  ];
  const { text, problems } = writeBmtp(createProject({ setLists, presets }));
  expect(problems.map(({ message }) => message)).toEqual(
    ['the set list "Friday"', 'no set lists', 'no songs'].map((words) => expect.stringContaining(words)),
  );
  const { project } = readBmtp(text);
  expect([project.setLists, project.presets.map(({ active }) => active)]).toEqual([
    setLists,
    [true, false, true],
  ]);
});
