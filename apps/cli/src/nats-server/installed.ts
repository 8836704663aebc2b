import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { findProgram, isProgram, thisArchive } from '../programs';

/** The first release of the series that is fetched. It also names the cache's folder. */
export const SERVER_VERSION = '2.14.0';

/** Debian's package puts it here, which is not on an ordinary user's PATH. */
const DEBIAN_SERVER = '/usr/sbin/nats-server';

export interface Platform {
  os: NodeJS.Platform;
  arch: NodeJS.Architecture;
}

export const THIS_PLATFORM: Platform = { os: process.platform, arch: process.arch };

export function serverFileName({ os }: Platform): string {
  return os === 'win32' ? 'nats-server.exe' : 'nats-server';
}

/** One copy serves every home folder. */
export function cachedServerPath(platform = THIS_PLATFORM): string {
  const cache = resolve(process.env['RIGWIRE_CACHE'] || envPaths('rigwire', { suffix: '' }).cache);
  return join(
    cache,
    `nats-server-${SERVER_VERSION}-${platform.os}-${platform.arch}`,
    serverFileName(platform),
  );
}

/** The one that came in the download, else the one on PATH, else the cached copy. */
export function installedServer(): string | undefined {
  const name = serverFileName(THIS_PLATFORM);
  const archive = thisArchive()?.folder;
  const places = [archive && join(archive, name), findProgram(name), cachedServerPath(), DEBIAN_SERVER];
  return places.find((path) => path && isProgram(path));
}

export function installCommand({ os } = THIS_PLATFORM): string {
  if (os === 'darwin') return 'brew install nats-server';
  if (os === 'win32') return 'scoop install main/nats-server';
  if (findProgram('apk')) return 'sudo apk add nats-server';
  if (findProgram('dnf')) return 'sudo dnf install nats-server';
  return 'sudo apt install nats-server';
}
