import { constants, existsSync, ftruncateSync, openSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { launchSchema, type Launch } from '@rigwire/bus/contract';
import { errorMessage, writeWholeFile } from '@rigwire/home';
import { CommandError } from '../terminal';
import { USUAL_PORTS } from '../start/options';

/** The project of a rig that names none. It starts as a copy of the example. */
const OWN_PROJECT = 'show.rigwire.json';
/** Where docker-compose.yml mounts the `records` volume. */
const RECORDS = '/var/lib/rigwire-records';
const EXAMPLE = new URL('../examples/first-note.rigwire.json', import.meta.url);

/**
 * Docker names a container's host after the container, which a restart keeps and `down` removes. After the
 * machine itself has restarted, its devices need the project's opening actions again.
 */
async function runName(): Promise<string> {
  return `${hostname()} ${(await readFile('/proc/sys/kernel/random/boot_id', 'utf8')).trim()}`;
}

/**
 * The file that the supervisor would keep for a service. A container's memory and `/tmp` end with its process, so it
 * is in a volume, and is emptied for each new run.
 */
export async function openRecord(service: string, folder = RECORDS): Promise<number> {
  const [path, run] = [join(folder, service), await runName()];
  const fd = openSync(path, constants.O_RDWR | constants.O_CREAT, 0o600);
  if ((await readFile(`${path}.run`, 'utf8').catch(() => '')) === run) return fd;
  ftruncateSync(fd);
  await writeFile(`${path}.run`, run);
  return fd;
}

async function projectPath(): Promise<string> {
  const named = process.env['RIGWIRE_PROJECT'];
  if (named) return resolve(named);
  if (existsSync(OWN_PROJECT)) return resolve(OWN_PROJECT);
  await writeWholeFile(resolve(OWN_PROJECT), await readFile(EXAMPLE)).catch((error: unknown) => {
    throw new CommandError(
      `${resolve(OWN_PROJECT)} cannot be made (${errorMessage(error)}). ` +
        `Let user ${process.getuid?.()} write to the folder, or name a project in RIGWIRE_PROJECT.`,
    );
  });
  return resolve(OWN_PROJECT);
}

export async function engineLaunch(home: string, standby: boolean): Promise<Launch> {
  return launchSchema.parse({
    home,
    standby,
    run: await runName(),
    ...(standby ? { gateways: [] } : { project: await projectPath() }),
    // Compose publishes it on the host's loopback, under the same number.
    listen: '0.0.0.0',
    studioPort: Number(process.env['RIGWIRE_STUDIO_PORT'] || USUAL_PORTS.studio),
  });
}
