// A package, an offline bundle or a folder, as one list of files that can be checked before any is written.
import { createReadStream } from 'node:fs';
import { copyFile, lstat, mkdir, readFile, readdir, stat } from 'node:fs/promises';
import { dirname, join, posix } from 'node:path';
import { Parser, extract, type ReadEntry } from 'tar';
import { API_PACKAGE, MANIFEST } from './manifest';

/** Companion's offline bundle holds every module. */
const MAX_SOURCE_BYTES = 4 * 1024 ** 3;
const MAX_SOURCE_FILES = 500_000;
const MAX_MANIFEST_BYTES = 1024 * 1024;
/** A module needs neither, and the second holds links. */
const SKIPPED_FOLDERS = ['.git', '.bin'];

export interface SourceFile {
  /** With forward slashes. */
  path: string;
  size: number;
  /** False for a link or a device. */
  plain: boolean;
  /** Only for a manifest and the API's package.json. */
  text?: string;
}

export interface Source {
  files: SourceFile[];
  /** Writes these files into `folder`, under their own paths. */
  copy(files: readonly SourceFile[], folder: string): Promise<void>;
}

function isRead({ path, size, plain }: SourceFile): boolean {
  return plain && size <= MAX_MANIFEST_BYTES && (path.endsWith(MANIFEST) || path.endsWith(API_PACKAGE));
}

/** Returns a function that adds to `files`, and throws at the source's limits. */
function collector(files: SourceFile[]): (file: SourceFile) => void {
  let bytes = 0;
  let count = 0;
  return (file) => {
    if ((bytes += file.size) > MAX_SOURCE_BYTES || ++count > MAX_SOURCE_FILES)
      throw new Error(`It unpacks to over ${MAX_SOURCE_BYTES / 1024 ** 3} GB or ${MAX_SOURCE_FILES} files.`);
    if (!file.path.split('/').some((part) => SKIPPED_FOLDERS.includes(part))) files.push(file);
  };
}

async function readFolder(root: string): Promise<Source> {
  const files: SourceFile[] = [];
  const add = collector(files);
  async function walk(folder: string): Promise<void> {
    for (const name of await readdir(join(root, folder))) {
      const path = posix.join(folder, name);
      const stats = await lstat(join(root, path));
      const file: SourceFile = { path, size: stats.size, plain: stats.isFile() };
      if (isRead(file)) file.text = await readFile(join(root, path), 'utf8');
      if (stats.isDirectory()) await walk(path);
      else add(file);
    }
  }
  await walk('');
  return {
    files,
    async copy(chosen, folder) {
      for (const { path } of chosen) {
        await mkdir(dirname(join(folder, path)), { recursive: true });
        await copyFile(join(root, path), join(folder, path));
      }
    },
  };
}

async function readArchive(archive: string): Promise<Source> {
  const files: SourceFile[] = [];
  const add = collector(files);
  function take(entry: ReadEntry): void {
    if (/^([/\\]|[a-z]:)|(^|[/\\])\.\.([/\\]|$)/i.test(entry.path))
      throw new Error(`It would write outside its folder, to ${entry.path}.`);
    const file: SourceFile = {
      path: posix.normalize(entry.path),
      size: entry.size,
      plain: entry.type === 'File' || entry.type === 'OldFile',
    };
    if (entry.type !== 'Directory') add(file);
    if (!isRead(file)) return void entry.resume();
    const chunks: Buffer[] = [];
    entry.on('end', () => (file.text = Buffer.concat(chunks).toString()));
    entry.on('data', (chunk) => chunks.push(chunk));
  }
  const input = createReadStream(archive);
  await new Promise((resolve, reject) => {
    const parser = new Parser({ strict: true });
    parser.on('entry', (entry: ReadEntry) => {
      try {
        take(entry);
      } catch (error) {
        reject(error);
      }
    });
    parser.on('error', (cause: Error) =>
      reject(new Error(`It is not a whole .tgz package: ${cause.message}`)),
    );
    parser.on('end', resolve);
    input.on('error', reject).pipe(parser);
  }).finally(() => input.destroy());
  return {
    files,
    copy(chosen, cwd) {
      const paths = new Set(chosen.map(({ path }) => path));
      const filter = (path: string): boolean => paths.has(posix.normalize(path));
      return extract({ file: archive, cwd, filter, strict: true, preserveOwner: false });
    },
  };
}

export async function readSource(path: string): Promise<Source> {
  return (await stat(path)).isDirectory() ? readFolder(path) : readArchive(path);
}
