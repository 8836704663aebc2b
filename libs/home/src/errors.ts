import { FileError } from '@rigwire/project';

const SYSTEM_CAUSES = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such folder.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'You do not have permission to use it.',
  EPERM:
    process.platform === 'darwin'
      ? 'It is locked, or macOS keeps Rigwire from it. Allow it in System Settings > Privacy & Security > Files and Folders.'
      : 'You do not have permission to use it, or another program has it open.',
  EBUSY: 'Another program has it open.',
  EROFS: 'The disk is read-only.',
  ENOSPC: 'The disk is full.',
  EDQUOT: 'Your share of the disk is full.',
};

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.some((code) => error.code === code);
}

/** For `catch`: a file that is not there gives undefined, and any other failure is thrown again. */
export function unlessMissing(error: unknown): undefined {
  if (hasCode(error, 'ENOENT')) return undefined;
  throw error;
}

/** Any failure becomes a FileError that starts with the path. A system error's `code` stays on it, for `hasCode`. */
export async function onFile<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof FileError) {
      if (error.message.startsWith(`${path}: `)) throw error;
      throw new FileError(`${path}: ${error.message}`, error.problems);
    }
    if (!(error instanceof Error && 'code' in error)) throw error;
    const cause =
      Object.entries(SYSTEM_CAUSES).find(([code]) => hasCode(error, code))?.[1] ?? errorMessage(error);
    throw Object.assign(new FileError(`${path}: ${cause}`), { code: error.code });
  }
}
