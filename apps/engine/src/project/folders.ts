import { existsSync } from 'node:fs';
import { access, readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { FolderListing } from '@rigwire/api';
import { isProjectFile } from '@rigwire/home';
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

const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

/** Asking Windows touches no drive. Trying each letter, the fallback, waits for any network drive that is away. */
async function driveLetters(): Promise<string[]> {
  try {
    const { default: koffi } = await import('koffi');
    const present = Number(koffi.load('kernel32.dll').func('uint32_t __stdcall GetLogicalDrives()')());
    return LETTERS.filter((_, bit) => present & (1 << bit));
  } catch {
    const found: string[] = [];
    for (const letter of LETTERS)
      await access(`${letter}:\\`).then(
        () => found.push(letter),
        () => undefined,
      );
    return found;
  }
}

async function foldersIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  return entries
    .filter((entry) => !entry.name.startsWith('.') && (entry.isDirectory() || entry.isSymbolicLink()))
    .map(({ name }) => join(folder, name));
}

/** The drive letters on Windows, and elsewhere the drives that the desktop has mounted. */
export async function listDrives(): Promise<FolderListing['drives']> {
  if (process.platform === 'win32')
    return (await driveLetters()).map((letter) => ({ name: `${letter}:`, path: `${letter}:\\` }));
  const user = basename(homedir());
  const places = process.platform === 'darwin' ? ['/Volumes'] : [`/media/${user}`, `/run/media/${user}`];
  const paths = (await Promise.all(places.map(foldersIn))).flat();
  return paths.map((path) => ({ name: basename(path), path }));
}
