import { readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { zipSync } from 'fflate';
import { create } from 'tar';

/** Every file below a folder, sorted, as relative paths with forward slashes. */
export function filesBelow(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(folder, path)).isFile())
    .map((path) => path.replaceAll(sep, '/'))
    .sort();
}

export type Level = 1 | 6;

export function writeZip(folder: string, file: string, level: Level): void {
  const entries = filesBelow(folder).map(
    (path) => [`${basename(folder)}/${path}`, readFileSync(join(folder, path))] as const,
  );
  writeFileSync(file, zipSync(Object.fromEntries(entries), { level }));
}

/** Modes are set here and not read from the disk, as Windows keeps none. */
export function writeTarball(folder: string, file: string, level: Level, programs: string[]): void {
  const top = basename(folder);
  const executable = new Set(programs.map((name) => `${top}/${name}`));
  create(
    {
      file,
      sync: true,
      cwd: dirname(folder),
      gzip: { level },
      portable: true,
      onWriteEntry({ stat, path }) {
        if (stat)
          stat.mode = (stat.mode & ~0o777) | (stat.isDirectory() || executable.has(path) ? 0o755 : 0o644);
      },
    },
    [top],
  );
}
