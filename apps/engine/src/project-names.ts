import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import type { Project } from '@rigwire/project';

/** Names what the home folder keeps for a project: safe as a file name, whatever the project's path holds. */
export function storedNameOf(path: string | undefined): string {
  return path === undefined ? 'untitled' : createHash('sha256').update(path).digest('hex').slice(0, 24);
}

export function projectName({ info }: Project, path: string | undefined): string {
  return (
    info.name ||
    (path === undefined ? 'Untitled' : basename(path).replace(/\.(rigwire\.json|json|bmtp)$/i, ''))
  );
}

/** Where the home folder keeps a project's persistent variables. */
export function variablesFile(stateFolder: string, path: string | undefined): string {
  return join(stateFolder, 'variables', `${storedNameOf(path)}.json`);
}
