import type { Problem } from '@rigwire/kinds';

const MEGABYTE = 1024 * 1024;
export const MAX_FILE_BYTES = 128 * MEGABYTE;
export const MAX_TRANSLATORS = 250_000;
export const MAX_PRESETS = 50_000;

/** A file that cannot be used at all. The message is whole; `problems` gives the same causes with their places. */
export class FileError extends Error {
  override readonly name = 'FileError';
  readonly problems: Problem[];

  constructor(message: string, problems?: Problem[]) {
    super(message);
    this.problems = problems ?? [{ severity: 'error', where: 'project', message }];
  }
}

/** A file in a later version of its format. It is neither read nor replaced. */
export class NewerFormatError extends FileError {}

export function checkFileSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new FileError(
    `The file is ${Math.ceil(bytes / MEGABYTE)} MB, and the limit is ${MAX_FILE_BYTES / MEGABYTE} MB.`,
  );
}

export function checkCount(count: number, limit: number, things: string): void {
  if (count > limit)
    throw new FileError(`There are more than ${limit.toLocaleString('en')} ${things}, which is the limit.`);
}
