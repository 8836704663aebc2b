import { homedir, userInfo } from 'node:os';
import { homeFolder } from '@rigwire/home';
import { digestOf } from '@rigwire/membership';
import { MAC_BUNDLE_ID, bundlePath, thisArchive } from '../programs';
import { CommandError, UsageError } from '../terminal';
import { autostartEntry, systemdService } from './linux';
import type { Account, Job, ServiceDefinition } from './definition';
import { launchdService } from './launchd';
import { windowsService } from './windows';

/** They lead to nats-server and the desktop, and a service manager would not set them. */
const KEPT_VARIABLES = ['PATH', 'RIGWIRE_CACHE', 'DISPLAY', 'XAUTHORITY'];

function jobFor(home: string, kind: Job['kind'], [program = '', ...args]: string[]): Job {
  const isUsualHome = home === homeFolder() && !process.env['RIGWIRE_HOME'];
  const name = isUsualHome ? 'rigwire' : `rigwire-${digestOf(home).slice(0, 8)}`;
  return {
    ...{ kind, program, args, home },
    name: kind === 'login' ? `${name}-login` : name,
    folder: kind === 'login' ? homedir() : process.cwd(),
    environment: Object.fromEntries(
      KEPT_VARIABLES.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : [])),
    ),
    bundleId: thisArchive()?.isMacBundle ? MAC_BUNDLE_ID : undefined,
  };
}

function define(job: Job, onLinux: (job: Job, account: Account) => ServiceDefinition): ServiceDefinition {
  const unfit = [job.program, job.folder, ...job.args, ...Object.values(job.environment)].find((text) =>
    /\p{Cc}/u.test(text),
  );
  if (unfit)
    throw new UsageError(`A service cannot hold ${JSON.stringify(unfit)}, which has a control character.`);
  const { username: name, uid } = userInfo();
  const { platform } = process;
  const write = platform === 'win32' ? windowsService : platform === 'darwin' ? launchdService : onLinux;
  return write(job, { name, uid, home: homedir(), env: process.env });
}

function launcher(): string[] {
  const windowless = thisArchive()?.windowsLauncher;
  return windowless ? [windowless] : [process.execPath, bundlePath('launcher')];
}

/** Runs `rigwire WORDS`. Task Scheduler does not restart a program that has ended, so there the launcher does. */
export function serviceFor(home: string, words: readonly string[]): ServiceDefinition {
  const command =
    process.platform === 'win32' ? [...launcher(), '--service'] : [process.execPath, bundlePath()];
  return define(jobFor(home, 'service', [...command, '--home', home, ...words]), systemdService);
}

/** Does at log-in what a double click does. */
export function loginItemFor(home: string): ServiceDefinition {
  return define(jobFor(home, 'login', [...launcher(), '--home', home]), autostartEntry);
}

/** macOS runs an app that is still where it was unpacked from a copy, which has gone by the next log-in. */
export function checkLastingPath(): void {
  if (process.execPath.includes('/AppTranslocation/'))
    throw new CommandError('Move Rigwire to the Applications folder first, and start it from there.');
}
