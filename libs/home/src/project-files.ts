import { readFile, stat } from 'node:fs/promises';
import { readBmts, readProjectBytes, writeBmtp, writeBmts, type ProjectFile } from '@rigwire/bmtp';
import type { Problem } from '@rigwire/kinds';
import {
  FileError,
  NewerFormatError,
  PROJECT_VERSION,
  checkFileSize,
  createSettings,
  decodeFile,
  decodeText,
  readNativeSettings,
  writeNativeProject,
  writeNativeSettings,
  type DecodedFile,
  type Project,
  type Settings,
} from '@rigwire/project';
import { onFile, unlessMissing } from './errors';
import { writeWholeFile, type WriteOptions } from './whole-file';

type FolderOption = Pick<WriteOptions, 'createFolder'>;

async function readBytes(path: string): Promise<Uint8Array> {
  checkFileSize((await stat(path)).size);
  return readFile(path);
}

function readBytesIfPresent(path: string): Promise<Uint8Array | undefined> {
  return readBytes(path).catch(unlessMissing);
}

export function isProjectFile(path: string): boolean {
  return /\.(?:bmtp|rigwire\.json)$/i.test(path);
}

/** A file's text, however it was saved, with `\n` for line ends. */
export function readTextFile(path: string): Promise<string> {
  return onFile(path, async () => decodeText(await readBytes(path)));
}

/** Replaces a file whole or not at all. */
export function writeTextFile(path: string, text: string): Promise<void> {
  return writeWholeFile(path, text, { createFolder: true });
}

export function readProjectFile(path: string): Promise<ProjectFile> {
  return onFile(path, async () => readProjectBytes(await readBytes(path), path));
}

/** A file from a newer format may hold things that this version cannot even see. Damaged ones may be replaced. */
async function refuseIfNewer(path: string, read: (bytes: Uint8Array) => unknown): Promise<void> {
  const bytes = await readBytesIfPresent(path);
  try {
    if (bytes) read(bytes);
  } catch (error) {
    if (error instanceof NewerFormatError || !(error instanceof FileError)) throw error;
  }
}

/** Reading a big project takes a while, and one that states only versions known here cannot be newer. */
function readIfPerhapsNewer(bytes: Uint8Array, path: string): void {
  const stated = decodeFile(bytes).text.matchAll(
    /"version"\s*:\s*(\d+)|^[ \t]*Version[ \t]*=[ \t]*(?![12]\s*$)/gim,
  );
  for (const [, native] of stated) {
    if (native !== undefined && Number(native) <= PROJECT_VERSION) continue;
    readProjectBytes(bytes, path);
    return;
  }
}

/** Saves atomically: as MT Pro's format for `.bmtp`, and otherwise natively. Returns what MT Pro cannot hold. */
export function writeProjectFile(
  path: string,
  project: Project,
  { createFolder = true }: FolderOption = {},
): Promise<Problem[]> {
  return onFile(path, async () => {
    const { text, problems } = /\.bmtp$/i.test(path)
      ? writeBmtp(project)
      : { text: writeNativeProject(project), problems: [] };
    checkFileSize(Buffer.byteLength(text));
    await refuseIfNewer(path, (bytes) => readIfPerhapsNewer(bytes, path));
    await writeWholeFile(path, text, { createFolder });
    return problems;
  });
}

export function isBmts(path: string): boolean {
  return /\.bmts$/i.test(path);
}

/** Rigwire's own settings or MT Pro's. A file that does not exist gives the defaults, unless it `mustExist`. */
export function readSettingsFile(
  path: string,
  { mustExist = false } = {},
): Promise<{ settings: Settings; problems: Problem[] }> {
  return onFile(path, async () => {
    const bytes = await (mustExist ? readBytes(path) : readBytesIfPresent(path));
    if (!bytes) return { settings: createSettings(), problems: [] };
    const { text, problems } = decodeFile(bytes);
    if (!isBmts(path)) return { settings: readNativeSettings(text), problems };
    const read = readBmts(text);
    return { settings: read.settings, problems: [...problems, ...read.problems] };
  });
}

/** MT Pro reads the file too, so it stays in the encoding that it had, where that can hold the text. */
async function encodeLike(text: string, encoding: DecodedFile['encoding']): Promise<string | Buffer> {
  if (encoding === 'utf-8') return text;
  const { default: iconv } = await import('iconv-lite');
  const bytes = iconv.encode(text, encoding, { addBOM: true });
  return decodeFile(bytes).text === text ? bytes : text;
}

/** Saves atomically. A `.bmts` file keeps its other content. */
export function writeSettingsFile(
  path: string,
  settings: Settings,
  { createFolder = true }: FolderOption = {},
): Promise<void> {
  return onFile(path, async () => {
    if (isBmts(path)) {
      const { text, encoding } = decodeFile((await readBytesIfPresent(path)) ?? new Uint8Array());
      await writeWholeFile(path, await encodeLike(writeBmts(settings, text), encoding), { createFolder });
    } else {
      await refuseIfNewer(path, (bytes) => readNativeSettings(decodeText(bytes)));
      await writeWholeFile(path, writeNativeSettings(settings), { mode: 0o600, createFolder });
    }
  });
}
