import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { iconPng } from '../../apps/cli/src/desktop/icon';
import { findProgram } from '../../apps/cli/src/programs';
import { MAC_BUNDLE } from './mac-bundle';
import type { Target } from './targets';

const WINDOWS_COMMAND = String.raw`@"%~dp0node.exe" "%~dp0app\dist\rigwire.js" %*
`;

/** It follows links, so that it can be linked into a folder on PATH. The paths start at its own folder. */
function unixScript(node: string, script: string): string {
  return `#!/bin/sh
here=$(dirname "$(readlink -f "$0" 2>/dev/null || echo "$0")")
exec "$here/${node}" "$here/${script}" "$@"
`;
}

const COMMAND = 'app/dist/rigwire.js';

function readMe(startFile: string, firstStart: string): string {
  return `Double-click "${startFile}". The studio opens in your browser, and its Help menu has the manual.

${firstStart}

To stop, choose Quit Rigwire from its icon in the tray or menu bar, or in the studio's File menu.

Rigwire is free under the MIT licence, and is not affiliated with Bome. The licences folder has the terms of all its parts.
`;
}

/** The `rigwire` command and a page that says what to do, by path. On Linux, also the file to double-click. */
export function textFiles({ os }: Target): Record<string, string> {
  if (os === 'darwin') {
    return {
      rigwire: unixScript(MAC_BUNDLE.program, `${MAC_BUNDLE.resources}/${COMMAND}`),
      // For when the app has been moved.
      [`${MAC_BUNDLE.resources}/rigwire`]: unixScript('../MacOS/Rigwire', COMMAND),
      'Read me.txt': readMe(
        MAC_BUNDLE.app,
        'Move it to the Applications folder first. It needs macOS 12 or later. Apple has not checked Rigwire, so macOS\n' +
          'refuses it the first time. Open System Settings, then Privacy & Security, and choose Open Anyway.',
      ),
    };
  }
  if (os === 'linux') {
    return {
      rigwire: unixScript('node', COMMAND),
      'Start Rigwire.sh': unixScript('node', 'app/dist/rigwire.launcher.js'),
      'Read me.txt': readMe(
        'Start Rigwire.sh',
        'If it opens as text, right-click it and choose Run as a Program, or run "./rigwire launch" in a terminal.',
      ),
    };
  }
  const advice =
    'Rigwire is not signed, so Windows may say "Windows protected your PC". Choose More info, then Run anyway.';
  return {
    'rigwire.cmd': WINDOWS_COMMAND.replaceAll('\n', '\r\n'),
    'Read me.txt': readMe('Rigwire.exe', advice).replaceAll('\n', '\r\n'),
  };
}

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
