import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  REPOSITORY,
  RIGWIRE,
  corpusPath,
  lacks,
  lacksCorpus,
  lacksRoot,
  lacksTools,
  runRigwire,
  tempFolder,
} from '@rigwire/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SmallDisk } from '../storage/small-disk';

function inHome() {
  const home = tempFolder();
  const run = (...args: string[]) => runRigwire(args, { cwd: home, env: { RIGWIRE_HOME: home } });
  return { home, run, json: async (...args: string[]) => JSON.parse((await run(...args, '--json')).stdout) };
}

it('prints its version', async () => {
  const { version } = JSON.parse(readFileSync(join(REPOSITORY, 'package.json'), 'utf8'));
  expect(await runRigwire(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

it.each([
  [['strat'], 'Did you mean start?'],
  [['start', '--bus-port', '70000'], 'from 0 to 65535'],
  [['start', '--listen', 'everywhere'], 'IP addresses'],
  [['start', 'a.bmtp', '/project', 'b.bmtp'], 'Name one project'],
  [['start', '--nat=nats://me:hunter2@127.0.0.1'], '--nat=nats://***@127.0.0.1'],
  [['send', 'midi', 'Pads', '9Z'], 'Column'],
])('exits 2 for %j', async (args, cause) => {
  expect(await runRigwire(args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(cause) });
});

it('says how to start a rig when there is none', async () => {
  const stderr = expect.stringMatching(/^No rig is running from .*\nStart one with: .* start PROJECT\n$/);
  expect(await runRigwire(['panic'])).toEqual({ code: 1, stdout: '', stderr });
});

it('does not start with a settings file that is not there', async () => {
  const { code, stdout, stderr } = await inHome().run('start', '--no-open', '--settings', 'typo.bmts');
  expect([code, stdout, stderr]).toEqual([1, '', expect.stringMatching(/^--settings: .*typo\.bmts/)]);
});

describe.skipIf(lacksRoot() || lacksTools('mount', 'umount'))(
  'a home folder that cannot be written to',
  () => {
    it.each([
      ['full', (disk) => disk.leave(0)],
      ['read-only', (disk) => disk.makeReadOnly()],
    ])('is named as %s by start and doctor, with the fix', async (cause, spoil) => {
      const disk = new SmallDisk();
      onTestFinished(() => disk.unmount());
      spoil(disk);
      const run = (...words) => runRigwire([...words, '--home', disk.folder]);
      const [start, doctor] = await Promise.all([run('start', '--no-open'), run('doctor', '--json')]);
      const { severity, message, fix } = JSON.parse(doctor.stdout).findings.find(
        ({ topic }) => topic === 'Home folder',
      );
      expect([doctor.code, severity]).toEqual([1, 'error']);
      expect([message.includes(disk.folder), message.includes(cause), fix.includes('--home')]).toEqual([
        true,
        true,
        true,
      ]);
      expect(start).toEqual({ code: 1, stdout: '', stderr: `${message} ${fix}\n` });
    });
  },
);

it.skipIf(lacks('/dev/full', existsSync('/dev/full')))(
  'fails when its output does not fit on the disk',
  async () => {
    const command = ['/bin/sh', '-c', 'exec "$0" "$@" >/dev/full', process.execPath, RIGWIRE];
    const { code, stderr } = await runRigwire(['settings', 'show'], { command });
    expect([code, stderr]).toEqual([1, expect.stringContaining('The output cannot be written')]);
  },
);

describe('settings', () => {
  const stage = {
    format: 'rigwire-settings',
    version: 1,
    virtualPorts: 2,
    aliases: [{ name: 'Lights', device: 'midi:Desk' }],
  };

  it('are imported, exported and reset, and a reset can be undone', async () => {
    const { home, run, json } = inHome();
    writeFileSync(join(home, 'in.json'), JSON.stringify(stage));
    expect((await run('settings', 'import', 'in.json')).stdout).toContain('1 port assignment');
    await run('settings', 'export', 'out.json');
    expect(JSON.parse(readFileSync(join(home, 'out.json'), 'utf8'))).toMatchObject(stage);
    expect(await json('settings', 'reset')).toMatchObject({ virtualPorts: 0, aliases: [] });
    await run('settings', 'import', 'settings.previous.json');
    expect((await run('settings', 'import', 'absent.json')).code).toBe(1);
    expect((await run('settings', 'show')).stdout).toMatch(/virtualPorts +2[^]*Lights +midi:Desk/);
  });

  it('never show or export a password, and keep it through an export, an import and an undone reset', async () => {
    const { home, run } = inHome();
    const stored = () => readFileSync(join(home, 'settings.json'), 'utf8');
    const aliases = [{ name: 'Beamer', device: 'pjlink:127.0.0.1:4352', password: 'hunter2' }];
    writeFileSync(join(home, 'settings.json'), JSON.stringify({ ...stage, aliases }));
    const results = [];
    for (const words of [
      'show',
      'export out.json',
      'import out.json',
      'reset',
      'import settings.previous.json',
    ]) {
      results.push(await run('settings', ...words.split(' '), '--json'));
    }
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0, 0]);
    expect(JSON.stringify(results) + readFileSync(join(home, 'out.json'), 'utf8')).not.toContain('hunter2');
    expect(stored()).toContain('hunter2');
  });

  it.skipIf(lacksCorpus())("gain a .bmts file's aliases and keep the rest", async () => {
    const { home, json } = inHome();
    writeFileSync(join(home, 'settings.json'), JSON.stringify({ ...stage, cutWindowMs: 900 }));
    const { aliases, cutWindowMs } = await json('settings', 'import', corpusPath('ddj-1000.bmts'));
    expect([cutWindowMs, aliases[0]]).toEqual([900, stage.aliases[0]]);
    expect(aliases.length).toBeGreaterThan(1);
  });

  it('that are damaged are found by doctor, whose fix works', async () => {
    const { home, run, json } = inHome();
    writeFileSync(join(home, 'settings.json'), '{ "format": ');
    expect(await run('doctor')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/error +Settings.*\n +Fix: .*settings reset/),
    });
    await run('settings', 'reset');
    expect((await json('doctor')).findings).toContainEqual(
      expect.objectContaining({ topic: 'Settings', severity: 'ok' }),
    );
  });
});
