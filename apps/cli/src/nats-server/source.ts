import { unzipSync } from 'fflate';
import { Parser } from 'tar';
import type { Platform } from './installed';

export interface FetchContext {
  platform: Platform;
  /** An empty folder, removed afterwards. */
  scratch: string;
  signal: AbortSignal;
  report: (message: string) => void;
}

/** Somewhere to get nats-server. It resolves with the checked program, or rejects with the reason. */
export interface ServerSource {
  name: string;
  fetch(context: FetchContext): Promise<Uint8Array>;
}

function fileInTarball(
  archive: Buffer,
  isWanted: (path: string) => boolean,
): Promise<Uint8Array | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    const parser = new Parser({
      strict: true,
      filter: isWanted,
      onReadEntry: (entry) => entry.on('data', (chunk) => chunks.push(chunk)),
    });
    parser.on('error', reject);
    parser.on('end', () => resolve(chunks.length ? Buffer.concat(chunks) : undefined));
    parser.end(archive);
  });
}

/**
 * Reads a file out of the top folder of a zip or tarball, or out of its `bin`. It is done in memory, so that no path
 * in the archive is ever written to.
 */
export async function fileInArchive(archive: Buffer, name: string): Promise<Uint8Array> {
  const isWanted = (path: string) => path.replace(/^[^/]+\/(bin\/)?/, '') === name;
  const file =
    archive.toString('latin1', 0, 2) === 'PK'
      ? Object.values(unzipSync(archive, { filter: (entry) => isWanted(entry.name) }))[0]
      : await fileInTarball(archive, isWanted);
  if (!file) throw new Error(`the archive holds no ${name}`);
  return file;
}
