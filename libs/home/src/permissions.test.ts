import { copyFileSync, writeFileSync } from 'node:fs';
import { tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';
import { homePaths, isPermitted, setPermitted } from './home-folder';

it('permits nothing until told to, and can take it back', async () => {
  const home = tempFolder();
  expect(await isPermitted(home)).toBe(false);
  await setPermitted(home, true);
  expect(await isPermitted(home)).toBe(true);
  await setPermitted(home, false);
  expect(await isPermitted(home)).toBe(false);
});

it('opens a version 1 file', async () => {
  const home = tempFolder();
  copyFileSync(new URL('fixtures/permissions-v1.json', import.meta.url), homePaths(home).permissions);
  expect(await isPermitted(home)).toBe(true);
});

it.each(['{"version":2,"programs":true}', '{"version":1,"programs":"yes"}', ''])(
  'refuses %j',
  async (text) => {
    const home = tempFolder();
    writeFileSync(homePaths(home).permissions, text);
    await expect(isPermitted(home)).rejects.toThrow('permissions.json');
  },
);
