import { stat } from 'node:fs/promises';
import { dirname, sep } from 'node:path';
import { unlessMissing, writeProjectFile } from '@rigwire/home';
import type { Problem } from '@rigwire/kinds';
import { Refusal } from '../refusal';
import type { Document } from './document';
import { rescueDraft } from './opening';
import { bytesOf, hashOf, readBytes } from './source';
import { Versions } from './versions';

interface Saving {
  stateFolder: string;
  path: string;
  overwrite: boolean;
  /** The paths of recent projects. */
  recent: readonly string[];
  /** Told of trouble in the home folder, which never stands in the way of a save. */
  warn: (error: unknown) => void;
}

/** The outermost folder on the way to `folder` that does not exist. */
async function firstMissing(folder: string): Promise<string | undefined> {
  if (await stat(folder).catch(unlessMissing)) return undefined;
  return (dirname(folder) === folder ? undefined : await firstMissing(dirname(folder))) ?? folder;
}

/** A new folder may be made, but not one that a project has been in: that is a drive or a folder that has gone. */
async function refuseIfFolderGone(
  document: Document,
  path: string,
  recent: readonly string[],
): Promise<void> {
  const folder = dirname(path);
  const missing = await firstMissing(folder);
  const gone =
    missing === undefined
      ? // An unmounted drive may leave an empty folder on the disk below it.
        folder === dirname(document.path ?? '') &&
        document.device !== undefined &&
        document.device !== (await stat(folder)).dev
      : [document.path, ...recent].some((known) =>
          known?.startsWith(missing.endsWith(sep) ? missing : missing + sep),
        );
  if (gone)
    throw new Refusal(
      'not-found',
      `The folder ${folder} is no longer there. Connect its drive, or save the project somewhere else.`,
    );
}

/** Writes a document's file, and gives what a `.bmtp` could not hold. What it replaces is kept as a version. */
export async function saveDocument(
  document: Document,
  { stateFolder, path, overwrite, recent, warn }: Saving,
): Promise<Problem[]> {
  const isBmtp = /\.bmtp$/i.test(path);
  const existing = await readBytes(path);
  if (!existing) await refuseIfFolderGone(document, path, recent);
  if (existing && !overwrite) {
    if (path !== document.path) throw new Refusal('exists', `${existing.name} exists already.`);
    if (hashOf(existing) !== document.fileHash)
      throw new Refusal('disk-changed', `${existing.name} has changed on disk.`);
    if (isBmtp)
      throw new Refusal('bmtp', `${existing.name} is an MT Pro file. Saving over it removes its signature.`);
  }
  const versions = new Versions(stateFolder, path);
  if (path !== document.path) await rescueDraft(stateFolder, path).catch(warn);
  if (existing) {
    await versions.keepReplacedSave(existing).catch(warn);
    // Trying again and again on a full disk must not push the other versions out.
    await versions.keepOnce(existing).catch(warn);
  }
  const problems = await writeProjectFile(path, document.project, { createFolder: !existing });
  if (problems.length > 0) await versions.keep(bytesOf(document.project)).catch(warn);
  const written = await readBytes(path);
  if (written) await versions.recordSave(written).catch(warn);
  await document.saved(path, written, !isBmtp).catch(warn);
  return problems;
}
