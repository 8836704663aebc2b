import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { RouteArguments, RouteResults } from '@rigwire/api';
import { readStored, writeStored } from '@rigwire/home';
import { z } from 'zod';
import { installService, removeService } from './install';
import { checkLastingPath, loginItemFor, serviceFor } from './job';

const storedSchema = z.object({ version: z.literal(1), opensStudio: z.boolean() });
const storedPath = (home: string) => join(home, 'startup.json');

/** Whether `launch` opens the studio when it starts the rig. A damaged file must not keep the rig from starting. */
export async function opensStudio(home: string): Promise<boolean> {
  return (await readStored(storedPath(home), storedSchema).catch(() => undefined))?.opensStudio ?? true;
}

/** These belong to the computer, so they are not in the settings, which move between machines. */
export async function changeStartup(
  home: string,
  changes: RouteArguments<'POST startup'>,
): Promise<RouteResults['POST startup']> {
  const loginItem = loginItemFor(home);
  if (changes.atLogin) {
    checkLastingPath();
    await installService(loginItem, false);
  }
  if (changes.atLogin === false) await removeService(loginItem);
  const stored = { version: 1, opensStudio: changes.opensStudio };
  if (stored.opensStudio !== undefined) await writeStored(storedPath(home), stored);
  return {
    atLogin: existsSync(loginItem.path),
    opensStudio: await opensStudio(home),
    service: existsSync(serviceFor(home, []).path),
  };
}
