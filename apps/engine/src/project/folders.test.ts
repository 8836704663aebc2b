import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY, tempFolder } from '@rigwire/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import { listDrives } from './folders';
import { listExamples } from './examples';
import { writeProject } from './test/fakes';

vi.mock('koffi', () => ({
  default: { load: () => ({ func: () => () => 0b10_0000_0000_0000_0000_0001_0100 }) },
}));

it('lists the drive letters that Windows reports', async () => {
  const platform = Object.getOwnPropertyDescriptor(process, 'platform');
  onTestFinished(() => void Object.defineProperty(process, 'platform', platform));
  Object.defineProperty(process, 'platform', { value: 'win32' });
  expect(await listDrives()).toEqual(
    ['C', 'E', 'Z'].map((letter) => ({ name: `${letter}:`, path: `${letter}:\\` })),
  );
});

it('lists examples by title with their first paragraph, and leaves out a damaged one', async () => {
  const folder = tempFolder();
  const zebra = writeProject(join(folder, 'a.rigwire.json'), '', {
    info: { name: 'Zebra', comments: 'One.\n\nTwo.' },
  });
  const nested = writeProject(join(folder, 'more', 'lamp.rigwire.json'), '');
  writeFileSync(join(folder, 'broken.rigwire.json'), '{');
  expect(await listExamples(folder)).toEqual([
    { path: nested, title: 'lamp', description: '' },
    { path: zebra, title: 'Zebra', description: 'One.' },
  ]);
});

it('begins the real examples with the first note, and has a description for each', async () => {
  const examples = await listExamples(join(REPOSITORY, 'examples'));
  expect(examples[0].title).toBe('First note');
  expect(examples.filter(({ description }) => !description)).toEqual([]);
});
