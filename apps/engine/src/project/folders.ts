import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import type { FolderListing } from '@rigwire/api';
import { isProjectFile } from '@rigwire/home';
import { listDrives } from './drives';
import { EXAMPLES_FOLDER } from './examples';

const MAX_ENTRIES = 2000;

/** What an Open or Save dialog shows: folders and project files, and nothing hidden. */
export async function listFolder(
  asked: string | undefined,
  recent: readonly string[],
): Promise<FolderListing> {
  const present = recent.filter((path) => existsSync(path));
  // Nothing can be saved among the examples.
  const last = present.find((path) => !path.startsWith(EXAMPLES_FOLDER + sep));
  const folder = resolve(asked ?? (last === undefined ? homedir() : dirname(last)));
  const entries: FolderListing['entries'] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (entry.name.startsWith('.') || entries.length >= MAX_ENTRIES) continue;
    const path = join(folder, entry.name);
    const target = entry.isSymbolicLink() ? await stat(path).catch(() => undefined) : entry;
    if (target?.isDirectory()) entries.push({ name: entry.name, path, kind: 'folder' });
    else if (target?.isFile() && isProjectFile(path))
      entries.push({ name: entry.name, path, kind: 'project' });
  }
  entries.sort((a, b) => a.kind.localeCompare(b.kind) || a.name.localeCompare(b.name));
  return {
    folder,
    ...(dirname(folder) !== folder && { parent: dirname(folder) }),
    entries,
    recent: present,
    drives: await listDrives(),
    ...(existsSync(EXAMPLES_FOLDER) && { examples: EXAMPLES_FOLDER }),
  };
}
