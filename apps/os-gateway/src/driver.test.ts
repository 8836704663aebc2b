import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gatewayConfigSchema } from '@rigwire/bus/contract';
import { tempFolder } from '@rigwire/testing';
import { expect, it, onTestFinished } from 'vitest';
import { OsDriver } from './driver';
import { sessionProblem } from './environment';
import { fakeHost, keys } from './test/harness';

async function start(platform, env, desktopScript = '') {
  const host = fakeHost();
  const driver = new OsDriver(host, { platform, env, desktopScript, openScript: '' });
  onTestFinished(() => driver.stop());
  await driver.start();
  return { driver, told: host.told };
}

it.each([
  ['linux', {}, [{ fix: expect.stringContaining('DISPLAY'), unable: expect.arrayContaining(['keys-out']) }]],
  ['linux', { WAYLAND_DISPLAY: 'wayland-0' }, [{ fix: expect.stringContaining('X11 session') }]],
  [
    'linux',
    { XDG_SESSION_TYPE: 'wayland', DISPLAY: ':99' },
    [{ message: expect.stringContaining('XWayland') }],
  ],
  ['linux', { DISPLAY: ':99' }, []],
  ['darwin', {}, []],
])('reports what is wrong on %s with %j', async (platform, env, problems) => {
  expect((await start(platform, env)).told.problems).toMatchObject(problems);
});

it.each([
  [{ hears: true, sends: true }, 'so the mouse and windows are', []],
  [{ hears: true, sends: false }, 'so key actions, the mouse and windows are', ['keys-out']],
  [{ hears: false, sends: true }, 'so key triggers, the mouse and windows are', ['keys-in']],
])('with no display and input devices that allow %j, says what is lost', (access, words, lostKeys) => {
  const { message, unable } = sessionProblem({ platform: 'linux', env: {}, inputAccess: () => access });
  expect(message).toContain(words);
  expect(unable.filter((ability) => ability.startsWith('keys-'))).toEqual(lostKeys);
});

it('stays up and names the cause when its native code keeps crashing', async () => {
  const script = join(tempFolder(), 'crash.cjs');
  writeFileSync(script, 'process.on("message", () => process.exit(9));');
  const { driver, told } = await start('darwin', process.env, script);
  await driver.configure(gatewayConfigSchema.parse({ desktop: true }));
  await expect
    .poll(() => told.problems[0]?.message, { timeout: 60_000 })
    .toContain('keeps ending (exit code 9)');
  driver.perform(keys('text', 'too late'));
  expect(told.dropped).toEqual(['undeliverable']);
});

it.skipIf(process.platform === 'win32')('holds sleep off just while the show is locked', async () => {
  const folder = tempFolder();
  const calls = join(folder, 'calls');
  const script = `#!/bin/sh\necho "$1" >> ${calls}\nwhile read line; do :; done\necho ended >> ${calls}\n`;
  writeFileSync(join(folder, 'systemd-inhibit'), script, { mode: 0o755 });
  const { driver } = await start('linux', { PATH: folder });
  const called = () => existsSync(calls) && readFileSync(calls, 'utf8');
  for (const awake of [true, true]) await driver.configure(gatewayConfigSchema.parse({ awake }));
  await expect.poll(called).toBe('--what=sleep:idle\n');
  await driver.configure(gatewayConfigSchema.parse({}));
  await expect.poll(called).toBe('--what=sleep:idle\nended\n');
});

it('says so when sleep cannot be held off', async () => {
  const { driver, told } = await start('linux', { PATH: tempFolder() });
  await driver.configure(gatewayConfigSchema.parse({ awake: true }));
  await expect.poll(() => told.logs.join()).toContain('may still go to sleep');
});
