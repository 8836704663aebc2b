import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setPermitted } from '@rigwire/home';
import { tempFolder } from '@rigwire/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fakeHost } from '../test/harness';
import { buildAppleScript, variableSetBy } from './applescript';
import { MAX_WAITING_JOBS, Programs } from './programs';
import { MAX_RUNNING_PROGRAMS, planLaunch } from './launcher';

const PATIENT = { timeout: 60_000 };
const script = (more = {}) => ({
  type: 'applescript',
  script: '',
  shared: '',
  handlers: [],
  parameters: {},
  globals: {},
  from: '0.1',
  ...more,
});

describe('how a file is executed', () => {
  const plan = (platform, kind, file, ...args) =>
    planLaunch(
      { platform, env: {}, openScript: 'open.js' },
      { file, args, folder: platform === 'win32' ? 'C:\\show' : '/show' },
      async () => kind,
    ).then(({ command, args }) => [command, ...args]);

  it.each([
    [
      ['linux', 'missing', 'amixer', 'a b'],
      ['amixer', 'a b'],
    ],
    [
      ['linux', 'document', '-x.pdf'],
      ['xdg-open', '/show/-x.pdf'],
    ],
    [
      ['darwin', 'document', '/Applications/Live.app', '-x'],
      ['/usr/bin/open', '/Applications/Live.app', '--args', '-x'],
    ],
    [
      ['darwin', 'missing', 'qlab://go'],
      ['/usr/bin/open', 'qlab://go'],
    ],
    [
      ['win32', 'program', 'bin/go.exe', '& dir'],
      ['C:\\show\\bin\\go.exe', '& dir'],
    ],
    [
      ['win32', 'document', 'a & b.pptx'],
      [process.execPath, 'open.js', 'C:\\show\\a & b.pptx', ''],
    ],
    [
      ['win32', 'document', 'go.lnk', 'a', 'b "c"\\', ''],
      [process.execPath, 'open.js', 'C:\\show\\go.lnk', 'a "b \\"c\\"\\\\" ""'],
    ],
  ])('%j', async (given, expected) => expect(await plan(...given)).toEqual(expected));

  it("refuses to hand cmd.exe's syntax to a batch file", async () => {
    await expect(plan('win32', 'document', 'go.BAT', 'a&b')).rejects.toThrow('batch file');
  });
});

describe('how Windows finds and starts a file', () => {
  const FILES = [
    ...['C:\\show\\cue.ps1', 'C:\\show\\bin\\go.bat', 'C:\\npm\\tool', 'C:\\npm\\tool.cmd'],
    ...['C:\\my tools\\tool.exe', 'C:\\my tools\\pwsh.exe', 'C:\\my tools\\v1.2.exe'],
  ];
  const env = { Path: 'C:\\npm;;"C:\\my tools"', PATHEXT: '.EXE;.BAT;.CMD' };
  const plan = (file, ...args) =>
    planLaunch(
      { platform: 'win32', env, openScript: 'open.js', consoleScript: 'console.js' },
      { file, args, folder: 'C:\\show' },
      async (path) => (FILES.includes(path) ? (path.endsWith('.exe') ? 'program' : 'document') : 'missing'),
    ).then(({ command, args }) => [command.replace(process.execPath, 'node'), ...args].join('|'));

  it.each([
    [['tool', 'a'], 'node|open.js|C:\\npm\\tool.cmd|a'],
    [['tool.cmd'], 'node|open.js|C:\\npm\\tool.cmd|'],
    [['tool.exe'], 'C:\\my tools\\tool.exe'],
    [['v1.2'], 'C:\\my tools\\v1.2.exe'],
    [['bin/go'], 'node|open.js|C:\\show\\bin\\go.bat|'],
    [['pwsh', '-File', 'x'], 'node|console.js|C:\\my tools\\pwsh.exe|-File|x'],
    [
      ['cue.ps1', '$a; b'],
      'node|console.js|powershell.exe|-NoProfile|-NonInteractive|-ExecutionPolicy|Bypass|-File|C:\\show\\cue.ps1|$a; b',
    ],
  ])('%j', async (given, expected) => expect(await plan(...given)).toBe(expected));

  it('guards the arguments of a batch file that it found without its ending', async () => {
    await expect(plan('tool', 'a&b')).rejects.toThrow('batch file');
  });
});

describe('AppleScript', () => {
  it('keeps values out of the script', () => {
    const handlers = [{ name: 'fade', parameters: ['to'], script: 'beep' }];
    const order = script({
      script: 'fade(getVariable("g0"))',
      shared: '-- shared',
      handlers,
      parameters: { pp: -777 },
    });
    const { source, args } = buildAppleScript(order, new Map([['g0', 888]]));
    expect(args).toEqual(['rigwire', '-777', 'g0', '888']);
    expect(source).not.toMatch(/777|888/);
    expect(source).toContain('-- shared\n\non fade(|to|)\nbeep\nend fade\n\non rigwireAction(|pp|)\nfade(');
    expect(source).toContain('items 3 thru -1 of argv\n  rigwireAction((item 2 of argv) as number)');
  });

  it('refuses a name that is not one', () => {
    const handlers = [{ name: 'a()\nbeep', parameters: [], script: '' }];
    expect(() => buildAppleScript(script({ handlers }), new Map())).toThrow('cannot be a name');
  });

  it.each([
    ['rigwire-set-variable G0 -3', { name: 'g0', value: -3 }],
    ['rigwire-set-variable g0 1,5E+9', { name: 'g0', value: 1_500_000_000 }],
    ['rigwire-set-variable g0 soon', undefined],
  ])('reads %j', (line, variable) => expect(variableSetBy(line)).toEqual(variable));
});

describe.skipIf(process.platform === 'win32')('with a stand-in for osascript', () => {
  async function start(body, permitted = true) {
    const home = tempFolder();
    writeFileSync(join(home, 'osascript'), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
    await setPermitted(home, permitted);
    const host = fakeHost(home);
    const programs = new Programs(
      host,
      { platform: 'darwin', env: { PATH: `${home}:/bin:/usr/bin` } },
      () => {},
    );
    programs.folder = home;
    onTestFinished(() => programs.stop());
    return { programs, home, told: host.told };
  }

  it('runs scripts in order, each seeing what the one before set', async () => {
    const { programs, home, told } = await start('echo "$*" >> calls; echo "rigwire-set-variable g0 $3" >&2');
    for (const pp of [1, 2])
      programs.perform(script({ script: 'getVariable("g0")', parameters: { pp }, globals: { g0: 9 } }));
    await expect
      .poll(() => told.events, PATIENT)
      .toEqual([1, 2].map((value) => ({ type: 'variable', name: 'g0', value })));
    expect(readFileSync(join(home, 'calls'), 'utf8')).toBe('- rigwire 1 g0 9\n- rigwire 2 g0 1\n');
  });

  it("logs a script's error against its translator", async () => {
    const { programs, told } = await start('echo "syntax error (-2741)" >&2; exit 1');
    programs.perform(script());
    await expect
      .poll(() => told.logs, PATIENT)
      .toEqual(['0.1: The AppleScript failed. syntax error (-2741)']);
  });

  it('blocks scripts until they are allowed, and bounds their queue', async () => {
    const { programs, home, told } = await start('echo "rigwire-set-variable g0 1" >&2', false);
    for (let count = 0; count <= MAX_WAITING_JOBS; count++) programs.perform(script());
    await expect.poll(() => told.logs.length, PATIENT).toBe(MAX_WAITING_JOBS);
    expect([told.dropped[0], told.events, programs.problems.length]).toEqual(['overflow', [], 1]);
    await setPermitted(home, true);
    await programs.recheck();
    expect(programs.problems).toEqual([]);
  });

  it('stops a running script on panic, and runs the next', async () => {
    const { programs, told } = await start(
      'echo "rigwire-set-variable g0 $3" >&2; [ $3 = 3 ] || exec sleep 100',
    );
    for (const pp of [1, 2]) programs.perform(script({ parameters: { pp } }));
    await expect.poll(() => told.events.length, PATIENT).toBe(1);
    programs.release();
    programs.perform(script({ parameters: { pp: 3 } }));
    await expect.poll(() => told.events.map(({ value }) => value), PATIENT).toEqual([1, 3]);
  });

  it('bounds the programs that run at once', async () => {
    const { programs, home, told } = await start('while [ ! -e stop ] && [ -e osascript ]; do sleep 1; done');
    for (let count = 0; count <= MAX_RUNNING_PROGRAMS; count++)
      programs.perform({ type: 'execute', file: 'osascript', args: [] });
    onTestFinished(() => writeFileSync(join(home, 'stop'), ''));
    await expect.poll(() => told.logs.join(), PATIENT).toContain('are still running');
  });
});
