import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm, statfs, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorMessage, hasCode } from './errors';
import { homePaths } from './home-folder';

/** About what a start writes: the bus's configuration, the connection, the token and the running state. */
const PROBE_BYTES = 32 * 1024;
/** Below this, a large project's draft and earlier versions no longer fit. */
const LOW_SPACE_BYTES = 20 * 1024 * 1024;
const ELSEWHERE = 'or choose another home folder with --home.';

export interface HomeProblem {
  /** `error`: nothing can be stored there now. `warning`: there is little room left. */
  severity: 'error' | 'warning';
  /** A sentence that names the folder. */
  problem: string;
  fix: string;
}

/** Says in plain words what a failed write says about the home folder. */
export function homeProblemOf(home: string, error: unknown): HomeProblem {
  const found = (problem: string, fix: string): HomeProblem => ({
    severity: 'error',
    problem: `The home folder ${home} ${problem}`,
    fix: `${fix}, ${ELSEWHERE}`,
  });
  if (hasCode(error, 'ENOSPC', 'EDQUOT')) return found('is on a full disk.', 'Free some space on that disk');
  if (hasCode(error, 'EROFS')) return found('is on a read-only disk.', 'Make that disk writable');
  if (hasCode(error, 'EACCES', 'EPERM'))
    return found('is read-only for this user.', 'Give this user permission to write to all of it');
  return found(`cannot be written: ${errorMessage(error)}`, 'Check the folder and its disk');
}

function nearestExisting(folder: string): string {
  return existsSync(folder) || dirname(folder) === folder ? folder : nearestExisting(dirname(folder));
}

async function tryWriting(folder: string): Promise<void> {
  const probe = join(folder, `.rigwire-${randomBytes(6).toString('hex')}.tmp`);
  try {
    await writeFile(probe, randomBytes(PROBE_BYTES), { flag: 'wx', mode: 0o600 });
  } finally {
    await rm(probe, { force: true }).catch(() => undefined);
  }
}

/** Tries a real write, and leaves nothing behind. For a home folder not yet made, it tries where that would go. */
export async function checkHomeFolder(home: string): Promise<HomeProblem | undefined> {
  const folder = nearestExisting(home);
  try {
    for (const each of new Set([folder, nearestExisting(homePaths(home).state)])) await tryWriting(each);
  } catch (error) {
    return homeProblemOf(home, error);
  }
  const disk = await statfs(folder).catch(() => undefined);
  // Some network drives report no size at all.
  if (!disk?.blocks || disk.bavail * disk.bsize >= LOW_SPACE_BYTES) return undefined;
  const freeKb = Math.floor((disk.bavail * disk.bsize) / 1024);
  return {
    severity: 'warning',
    problem: `The home folder ${home} is on a disk that is nearly full: ${freeKb} kB are free.`,
    fix: `Free some space on that disk, ${ELSEWHERE}`,
  };
}
