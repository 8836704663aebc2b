import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_VERSION } from '@rigwire/project';
import {
  DISPLAY_TOOLS,
  REPOSITORY,
  lacksTools,
  prepareHome,
  readyLine,
  runRigwire,
  spawnRigwire,
  startDisplay,
  tempFolder,
} from '@rigwire/testing';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { call } from '../api/support';

const HOST = 'gtk-sni-tray-standalone';
const TOOLS = [...DISPLAY_TOOLS, HOST, 'status-notifier-watcher', 'dbus-daemon', 'dbus-send', 'xmessage'];
const LAUNCHER = [process.execPath, join(REPOSITORY, 'dist/rigwire.launcher.js')];
/** Or the icon's tooltip would appear, and pass for its menu. */
const AWAY = ['mousemove', '600', '400'];
const PATIENT = { timeout: 20_000, interval: 200 };
const until = (read) => expect.poll(read, PATIENT);

describe.skipIf(lacksTools(...TOOLS))("a double click on Linux, with Debian's tray host", () => {
  const [home, folder] = [prepareHome({}), tempFolder()];
  const file = (name) => join(folder, name);
  const textOf = (name) => (existsSync(file(name)) ? readFileSync(file(name), 'utf8') : '');
  const others = [];
  let display, env, launcher, address;

  const launch = (...words) => spawnRigwire([...words, '--bus-port', '0'], { command: LAUNCHER, env });
  const status = async () => JSON.parse((await runRigwire(['status', '--json'], { env })).stdout || '{}');
  const pidOf = async (name) => (await status()).processes?.find((process) => process.name === name)?.pid;
  const api = (route, input) => {
    const [origin, token] = address.split('/#token=');
    return call({ origin, token }, route, input);
  };
  const start = (program, ...words) => {
    others.push(
      spawn(program, words, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'ignore'] }),
    );
    return others.at(-1);
  };
  const property = (owner, path, name, member) => {
    const words = [
      `--dest=${owner}`,
      path,
      'org.freedesktop.DBus.Properties.Get',
      `string:${name}`,
      `string:${member}`,
    ];
    return execFileSync('dbus-send', ['--print-reply', ...words], {
      env: { ...process.env, ...env },
      stdio: 'pipe',
    }).toString();
  };
  /** The tip of the icon that the watcher knows. */
  const tip = () => {
    const watcher = 'org.kde.StatusNotifierWatcher';
    const [owner] = /:\d+\.\d+(?=[^\s]*")/.exec(
      property(watcher, '/StatusNotifierWatcher', watcher, 'RegisteredStatusNotifierItems'),
    );
    return /"(Rigwire.*)"/.exec(
      property(owner, '/StatusNotifierItem', 'org.kde.StatusNotifierItem', 'ToolTip'),
    )[1];
  };
  const windows = async () =>
    (await display.run('xdotool', 'search', '--onlyvisible', '--class', HOST).catch(() => '')).split('\n')
      .length - 1;

  /** Opens the host's menu with the mouse, and picks with the keyboard, which skips greyed items. */
  async function pick(...keys) {
    await until(async () => {
      if ((await windows()) === 1)
        await display.run('xdotool', 'mousemove', '12', '12', 'click', '3', ...AWAY, 'sleep', '0.5');
      return windows();
    }).toBe(2);
    await display.run('xdotool', 'key', '--delay', '100', ...keys, 'Return');
    await until(windows).toBe(1);
  }

  beforeAll(async () => {
    for (const name of ['First', 'Second']) {
      const project = { format: 'rigwire-project', version: PROJECT_VERSION };
      writeFileSync(file(`${name}_set.rigwire.json`), JSON.stringify(project));
    }
    writeFileSync(file('xdg-open'), `#!/bin/sh\necho "$1" >>'${file('opened')}'\n`, { mode: 0o755 });
    display = await startDisplay({ size: '640x480' });
    env = {
      ...{ ...display.env, RIGWIRE_HOME: home, XDG_CONFIG_HOME: folder, NO_AT_BRIDGE: '1' },
      ...{ DBUS_SESSION_BUS_ADDRESS: `unix:path=${file('bus')}`, PATH: `${folder}:${process.env.PATH}` },
    };
    const bus = start('dbus-daemon', '--session', '--print-address', `--address=unix:path=${file('bus')}`);
    await once(bus.stdout, 'data');
    launcher = launch(file('First_set.rigwire.json'), '--studio-port', '0');
    address = await readyLine(launcher);
  });
  afterAll(async () => {
    launcher?.child.kill();
    await launcher?.ended;
    for (const child of others) child.kill();
    await display?.stop();
  });

  it('shows its icon in a tray that starts later, and says that all is well', async () => {
    start('status-notifier-watcher');
    expect(await vi.waitFor(tip, PATIENT)).toMatch(/^Rigwire: /);
    start(HOST, '--top', '--beginning', '--size', '24');
    await until(tip).toBe('Rigwire: All is well');
  });

  it('opens the studio and the show view', async () => {
    await until(() => textOf('opened')).toBe(`${address}\n`);
    await pick('Home');
    await until(() => textOf('opened')).toBe(`${address}\n${address}\n`);
    await pick('Home', 'Down');
    await until(() => textOf('opened')).toContain(address.replace('/#', '/show#'));
  });

  it('stops, resumes and panics', async () => {
    for (const [keys, processing, verdict] of [
      [['End', 'Up', 'Up'], 'off', 'Stopped'],
      [['End', 'Up', 'Up'], 'on', 'All is well'],
      [['End', 'Up'], 'panicked', 'After a panic'],
    ]) {
      await pick(...keys);
      await until(tip).toBe(`Rigwire: ${verdict}`);
      expect((await status()).processing).toBe(processing);
    }
  });

  it('opens a recent project', async () => {
    await api('POST open', { path: file('Second_set.rigwire.json') });
    await until(tip).toBe('Rigwire: All is well');
    await pick('Home', 'Down', 'Down', 'Right', 'End');
    await until(async () => (await status()).project.path).toBe(file('First_set.rigwire.json'));
  });

  it('loses nothing of the rig when the icon crashes', async () => {
    const [tray, engine] = [await pidOf('tray'), await pidOf('engine')];
    process.kill(tray, 'SIGKILL');
    await until(async () => ((await pidOf('tray')) ?? tray) !== tray).toBe(true);
    expect(await vi.waitFor(tip, PATIENT)).toMatch(/^Rigwire: /);
    expect(await pidOf('engine')).toBe(engine);
  });

  it('quits from the icon', async () => {
    await until(tip).toBe('Rigwire: All is well');
    await pick('End');
    expect((await launcher.ended).code).toBe(0);
    expect(readFileSync(join(home, 'rigwire.log'), 'utf8')).toMatch(/Starting Rigwire[^]*Stopping/);
  });

  it('says in a window why it cannot start', async () => {
    const failing = launch(file('absent.rigwire.json'));
    const window = await vi.waitFor(() => display.run('xdotool', 'search', '--name', '^Rigwire$'), PATIENT);
    expect(await display.run('xprop', '-id', window.trim(), 'WM_COMMAND')).toMatch(
      /could not start[^]*absent\.rigwire\.json/,
    );
    await display.run('xkill', '-id', window.trim());
    expect((await failing.ended).code).toBe(1);
  });
});
