import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:fs';
import { access, open, stat } from 'node:fs/promises';
import { posix, win32 } from 'node:path';
import type { DriverHost } from '@rigwire/gateway';
import { hasCode } from '@rigwire/home';
import type { OrderOf } from '../link/messages';
import type { Environment } from '../environment';

/** A process to start. No shell reads any of it. */
interface Launch {
  command: string;
  args: string[];
}

/** `program` can be started as it is; anything else is for the system to open. */
type FileKind = 'program' | 'document' | 'missing';
type Inspect = (path: string) => Promise<FileKind>;

const WEB_ADDRESS = /^([a-z][a-z0-9+.-]+:\/\/|mailto:)/i;
/** A script's `#!`, ELF, and thin and universal Mach-O. */
const PROGRAM_STARTS = ['2321', '7f454c46', 'cffaedfe', 'cafebabe'];
/** Windows hands a batch file's arguments to cmd.exe, and no quoting makes these safe there. */
const BATCH_SYNTAX = /["%!^&|<>()\r\n]/;
const DEFAULT_PATHEXT = ['.com', '.exe', '.bat', '.cmd'];
const POWERSHELL = /\\(powershell|pwsh)\.exe$/i;
/** Windows runs no script by default, and the owner has already allowed programs. -File takes arguments as text. */
const RUN_POWERSHELL_SCRIPT = [
  'powershell.exe',
  '-NoProfile',
  '-NonInteractive',
  '-ExecutionPolicy',
  'Bypass',
  '-File',
];

/** Every file on a USB stick is marked executable, so only its first bytes tell a program from a document. */
const inspectFile: Inspect = async (path) => {
  const found = await stat(path).catch(() => undefined);
  if (!found) return 'missing';
  if (!found.isFile()) return 'document';
  if (process.platform === 'win32') return /\.(exe|com)$/i.test(path) ? 'program' : 'document';
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(4), 0, 4, 0).finally(() => file.close());
  if (!PROGRAM_STARTS.some((start) => buffer.toString('hex').startsWith(start))) return 'document';
  await access(path, constants.X_OK).catch(() => {
    throw new Error(`${path} is not marked as a program. Run chmod +x on it.`);
  });
  return 'program';
};

/** Quotes an argument so that a Windows program's own parser reads it back unchanged. */
function quoteForWindows(argument: string): string {
  if (/^[^\s",;=]+$/.test(argument)) return argument;
  return `"${argument.replace(/(\\*)("|$)/g, (_, slashes: string, quote: string) => slashes + slashes + (quote && '\\"'))}"`;
}

function opening(environment: Environment, target: string, args: string[]): Launch {
  if (environment.platform === 'win32') {
    if (/\.(bat|cmd)[. ]*$/i.test(target) && args.some((argument) => BATCH_SYNTAX.test(argument))) {
      throw new Error('A batch file cannot safely be given a line break or any of " % ! ^ & | < > ( ).');
    }
    return {
      command: process.execPath,
      args: [environment.openScript, target, args.map(quoteForWindows).join(' ')],
    };
  }
  if (environment.platform === 'darwin') {
    return { command: '/usr/bin/open', args: [target, ...(args.length > 0 ? ['--args', ...args] : [])] };
  }
  return { command: 'xdg-open', args: [target] };
}

/** Windows reads the names of variables without regard to case. */
function windowsList(env: NodeJS.ProcessEnv, name: string): string[] {
  const value = Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1] ?? '';
  return value.replaceAll('"', '').split(';').filter(Boolean);
}

/** The files that Windows could mean by a name, best first: in the project's folder, then on the PATH. */
function windowsCandidates({ env }: Environment, file: string, folder: string): string[] {
  const listed = windowsList(env, 'PATHEXT');
  const endings = [...(listed.length > 0 ? listed : DEFAULT_PATHEXT), '.ps1'].map((one) => one.toLowerCase());
  const within = (place: string, tried: string[]) =>
    tried.map((ending) => win32.resolve(place, file + ending));
  // A file with no ending on the PATH is a script for another system, as npm leaves beside each .cmd.
  const onPath = win32.extname(file) ? ['', ...endings] : endings;
  const places = /[\\/]/.test(file) ? [] : windowsList(env, 'PATH');
  return [...within(folder, ['', ...endings]), ...places.flatMap((place) => within(place, onPath))];
}

async function findFile(paths: string[], inspect: Inspect) {
  for (const path of paths) {
    const kind = await inspect(path);
    if (kind !== 'missing') return { path, kind };
  }
  return undefined;
}

/** How to execute a file: a program directly, a document or web address through its own program. */
export async function planLaunch(
  environment: Environment,
  { file, args, folder }: { file: string; args: string[]; folder: string },
  inspect: Inspect = inspectFile,
): Promise<Launch> {
  if (!file.trim()) throw new Error('The action names no file.');
  if (WEB_ADDRESS.test(file)) return opening(environment, file, []);
  const onWindows = environment.platform === 'win32';
  // Projects made on Windows use backslashes.
  const paths = onWindows
    ? windowsCandidates(environment, file, folder)
    : [posix.resolve(folder, file.replaceAll('\\', '/'))];
  const found = await findFile(paths, inspect);
  if (!found) {
    if (/[\\/]/.test(file)) throw new Error(`${paths[0]} does not exist.`);
    return { command: file, args };
  }
  const { path, kind } = found;
  const inConsole = (...words: string[]) => ({
    command: process.execPath,
    args: [environment.consoleScript, ...words],
  });
  if (onWindows && /\.ps1$/i.test(path)) return inConsole(...RUN_POWERSHELL_SCRIPT, path, ...args);
  if (onWindows && POWERSHELL.test(path)) return inConsole(path, ...args);
  return kind === 'program' ? { command: path, args } : opening(environment, path, args);
}

/** A fader wired to a program must not bring the machine down. */
export const MAX_RUNNING_PROGRAMS = 64;

/** Starts programs and opens documents, without waiting for them. They outlive the rig. */
export class Launcher {
  private running = 0;

  constructor(
    private readonly host: DriverHost,
    private readonly environment: Environment,
  ) {}

  /** Resolves once it has started. */
  async launch(
    { file, args, from }: OrderOf<'execute'>,
    folder: string,
    env: NodeJS.ProcessEnv,
  ): Promise<void> {
    if (this.running >= MAX_RUNNING_PROGRAMS) {
      throw new Error(`${MAX_RUNNING_PROGRAMS} programs that the project started are still running.`);
    }
    const plan = await planLaunch(this.environment, { file, args, folder });
    const child = spawn(plan.command, plan.args, { cwd: folder, env, stdio: 'ignore', detached: true });
    child.unref();
    await once(child, 'spawn').catch((error: unknown) => {
      if (!hasCode(error, 'ENOENT')) throw error;
      throw new Error(`${plan.command} was not found, from the folder ${folder} or on the PATH.`);
    });
    this.running++;
    child.once('exit', (code, signal) => {
      this.running--;
      if (code !== 0)
        this.host.log('warning', `"${file}" ended with ${signal ?? `exit code ${code}`}.`, from);
    });
  }
}
