import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  openSync,
  readFileSync,
  readdirSync,
  realpathSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { atCleanUp, tempFolder, testEnvironment } from '@rigwire/testing';

export const WINE_TOOLS = ['wine', 'wineserver'];

/** A file's text, or nothing while it does not exist. */
export const textOf = (path: string) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

/** A new Windows 10 on that display. `C:\tools` is first on its PATH. */
export async function startWine(display: { DISPLAY: string }) {
  const folder = tempFolder();
  const prefix = join(folder, 'prefix');
  const env = testEnvironment({
    ...display,
    ...{
      WINEPREFIX: prefix,
      WINEDEBUG: '-all',
      WINEPATH: 'C:\\tools',
      LANG: 'C.UTF-8',
      RIGWIRE_HOME: 'C:\\rig',
    },
    // No .NET, no browser engine, no menu entries on this machine, and no dialog when a process crashes.
    WINEDLLOVERRIDES: 'mscoree,mshtml=;winemenubuilder.exe,winedbg.exe=d',
  });
  atCleanUp(() => void spawnSync('wineserver', ['--kill'], { env }));
  let logs = 0;

  /** Under Wine, Node cannot write to a Unix pipe, so output goes to a file. */
  function launch(...words: string[]) {
    const log = join(folder, `${++logs}.log`);
    const fd = openSync(log, 'a');
    const child = spawn('wine', words, { env, cwd: folder, stdio: ['ignore', fd, fd] });
    closeSync(fd);
    return { output: () => textOf(log), ended: once(child, 'exit').then(([code]) => code as number | null) };
  }

  async function run(...words: string[]) {
    const { output, ended } = launch(...words);
    return { code: await ended, output: output() };
  }

  /** The processes of this Windows whose command line matches. */
  function pids(command: RegExp): number[] {
    const matches = (pid: string) => {
      try {
        const read = (file: string) => readFileSync(`/proc/${pid}/${file}`, 'utf8');
        return read('environ').includes(`WINEPREFIX=${prefix}\0`) && command.test(read('cmdline'));
      } catch {
        return false;
      }
    };
    return readdirSync('/proc').filter(matches).map(Number);
  }

  await run('winecfg', '-v', 'win10');
  return {
    ...{ launch, run, pids },
    driveC: join(prefix, 'drive_c'),
    /** Only after the first program has started, since Wine's boot clears these links. */
    connectSerial: (port: string, path: string) =>
      symlinkSync(realpathSync(path), join(prefix, 'dosdevices', port)),
  };
}
