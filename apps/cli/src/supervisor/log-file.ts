import { appendFile, rename, stat } from 'node:fs/promises';
import { homePaths } from '@rigwire/home';
import { OutputQueue } from '../output-queue';
import { printable } from '../terminal';

/** A file this long becomes the older one, so the log takes about twice this at most. */
export const MAX_LOG_BYTES = 1 << 20;

/** The home folder's log. Writing never waits and never fails: a full disk loses lines, not the show. */
export class LogFile {
  private readonly queue: OutputQueue;

  constructor(home: string) {
    const path = homePaths(home).log;
    this.queue = new OutputQueue(
      async (text) => {
        const size = (await stat(path).catch(() => undefined))?.size ?? 0;
        if (size >= MAX_LOG_BYTES) await rename(path, `${path}.old`);
        await appendFile(path, text, { mode: 0o600 });
      },
      (count) => `Left out ${count} lines, because the disk was too slow.\n`,
    );
  }

  write(line: string): void {
    this.queue.write(`${printable(line)}\n`);
  }

  flushed(): Promise<void> {
    return this.queue.flushed();
  }
}
