import { randomUUID } from 'node:crypto';
import { openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A gateway writes to the file before a note, so memory comes first: an SD card can keep a write waiting. */
const FOLDERS = process.platform === 'linux' ? ['/dev/shm', tmpdir()] : [tmpdir()];

const files = new Map<string, number | undefined>();

function openWithoutName(): number | undefined {
  for (const folder of FOLDERS) {
    const path = join(folder, `rigwire-${randomUUID()}`);
    try {
      const fd = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
      return fd;
    } catch {
      continue;
    }
  }
  return undefined;
}

/**
 * The file in which a service keeps what must outlive its crash, as a descriptor that each of its processes inherits.
 * It has no name, so it goes when the supervisor does. Undefined when no temporary folder can be written.
 */
export function recordFileOf(service: string): number | undefined {
  if (!files.has(service)) files.set(service, openWithoutName());
  return files.get(service);
}
