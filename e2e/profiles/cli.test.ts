import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runRigwire, tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';

const cwd = tempFolder();
const profiles = (...args: string[]) => runRigwire(['profiles', ...args], { cwd });

it('lists the profiles and their controls', async () => {
  const [all, one] = await Promise.all([profiles(), profiles('show', 'behringer-x32')]);
  expect(all.stdout).toMatch(/^mackie-control +MIDI +Mackie Control/m);
  expect(one.stdout).toMatch(/^ +channel\/1\.\.32\/level +fader +0 to 1023 +trigger, action$/m);
});

it("accepts the manual's example, and names the place of a fault", async () => {
  const manual = readFileSync(new URL('../../docs/profiles.md', import.meta.url), 'utf8');
  const [, example] = /```json\n(\{[^`]*)```/.exec(manual);
  writeFileSync(join(cwd, 'good.json'), example);
  writeFileSync(join(cwd, 'bad.json'), example.replace('note 1', 'note 17'));
  const [good, bad] = await Promise.all([profiles('import', 'good.json'), profiles('import', 'bad.json')]);
  expect(JSON.parse(good.stdout)).toEqual(JSON.parse(example));
  expect(bad.code).toBe(1);
  expect(bad.stderr).toContain('bad.json: controls[1].message: the channel must be 1 to 16, not 17');
});
