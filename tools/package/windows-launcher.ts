import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { iconPng } from '../../apps/cli/src/desktop/icon';
import { findProgram } from '../../apps/cli/src/programs';

const TOOLS = 'x86_64-w64-mingw32-';
const ICON_SIZES = [16, 32, 48, 256];
const ICO = { headerBytes: 6, entryBytes: 16 };

/** An .ico file of PNG images. A size of 256 is written as 0. */
function windowsIcon(): Buffer {
  const images = ICON_SIZES.map((size) => ({ size, png: iconPng(size) }));
  let offset = ICO.headerBytes + images.length * ICO.entryBytes;
  const entries = images.map(({ size, png }) => {
    const entry = Buffer.from([size, size, 0, 0, 1, 0, 32, 0, ...Buffer.alloc(8)]);
    entry.writeUInt32LE(png.length, 8);
    entry.writeUInt32LE(offset, 12);
    offset += png.length;
    return entry;
  });
  return Buffer.concat([
    Buffer.of(0, 0, 1, 0, images.length, 0),
    ...entries,
    ...images.map(({ png }) => png),
  ]);
}

/** Compiles `launcher.c`, with Rigwire's icon. */
export function buildWindowsLauncher(repository: string, scratch: string): Buffer {
  if (!findProgram(`${TOOLS}gcc`))
    throw new Error(
      `Rigwire.exe is built with ${TOOLS}gcc. Install it with: sudo apt install gcc-mingw-w64-x86-64`,
    );
  writeFileSync(join(scratch, 'icon.ico'), windowsIcon());
  writeFileSync(join(scratch, 'icon.rc'), '1 ICON "icon.ico"\n');
  const run = (tool: string, ...args: string[]) => execFileSync(tool, args, { cwd: scratch, stdio: 'pipe' });
  run(findProgram(`${TOOLS}windres`) ?? 'windres', 'icon.rc', 'icon.o');
  const source = join(repository, 'tools/package/launcher.c');
  run(
    `${TOOLS}gcc`,
    '-Os',
    '-s',
    '-mwindows',
    '-municode',
    '-o',
    'Rigwire.exe',
    source,
    'icon.o',
    '-lshlwapi',
  );
  return readFileSync(join(scratch, 'Rigwire.exe'));
}
