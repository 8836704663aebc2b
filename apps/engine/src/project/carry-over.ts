import { existsSync } from 'node:fs';
import { readFile, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { moveFile, unlessMissing, writePrivateFile } from '@rigwire/home';
import { variablesFile } from '../project-names';
import { Draft } from './draft';
import type { OtherPath } from './known-projects';
import { rescueDraft } from './opening';
import { Versions } from './versions';

/** Whether the home folder holds persistent variables or unsaved edits for a path. */
export async function hasState(stateFolder: string, path: string): Promise<boolean> {
  return existsSync(variablesFile(stateFolder, path)) || Draft.of(stateFolder, path).hasUnsavedWork();
}

/**
 * Gives a project the variables, unsaved edits and earlier versions that were stored under another of its paths.
 * Where both paths have some, the more recently opened wins. The other's edits become an earlier version, and its
 * variables file is renamed to end in `.replaced`. A file that is only `alike` keeps its own state too.
 */
export async function carryOver(stateFolder: string, other: OtherPath, path: string): Promise<void> {
  const moving = other.match === 'same';
  const transfer = async (from: string, to: string): Promise<void> => {
    if (moving && existsSync(join(to, '..'))) return moveFile(from, to);
    await writePrivateFile(to, await readFile(from));
    if (moving) await rm(from);
  };

  const [theirs, ours] = [variablesFile(stateFolder, other.path), variablesFile(stateFolder, path)];
  if (existsSync(theirs)) {
    // Copied, so that the project keeps its own if theirs do not fit on the disk.
    if (other.newer && existsSync(ours)) await writePrivateFile(`${ours}.replaced`, await readFile(ours));
    await transfer(theirs, existsSync(ours) && !other.newer ? `${ours}.replaced` : ours);
  }

  const [theirDraft, ourDraft] = [Draft.of(stateFolder, other.path), Draft.of(stateFolder, path)];
  if (await theirDraft.hasUnsavedWork()) {
    const theirsWins = other.newer || !(await ourDraft.hasUnsavedWork());
    await rescueDraft(stateFolder, theirsWins ? path : other.path);
    if (theirsWins) await transfer(theirDraft.file, ourDraft.file);
    else await theirDraft.remove();
  }

  const [from, to] = [new Versions(stateFolder, other.path).folder, new Versions(stateFolder, path).folder];
  for (const name of (await readdir(from).catch(unlessMissing)) ?? []) {
    if (other.newer || !existsSync(join(to, name))) await transfer(join(from, name), join(to, name));
  }
}
