import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isProgram } from './programs';

export const MAC_BUNDLE_ID = 'org.rigwire.Rigwire';

/** The parts of the download that this runs from. */
export interface Archive {
  /** Holds `app`, nats-server and the `rigwire` command. On macOS it is the bundle's `Resources`. */
  folder: string;
  /** On Windows: starts `launcher.entry.ts` with no console. */
  windowsLauncher: string | undefined;
  isMacBundle: boolean;
}

/** Undefined unless this file is in a download's `app/dist`, with Node where a download has it. */
export function thisArchive(): Archive | undefined {
  const app = dirname(dirname(fileURLToPath(import.meta.url)));
  const folder = dirname(app);
  const [windows, isMacBundle] = [process.platform === 'win32', process.platform === 'darwin'];
  const node = join(folder, windows ? 'node.exe' : isMacBundle ? '../MacOS/Rigwire' : 'node');
  if (basename(app) !== 'app' || !isProgram(node)) return undefined;
  return { folder, windowsLauncher: windows ? join(folder, 'Rigwire.exe') : undefined, isMacBundle };
}

/** The path of the `rigwire` command's bundle, or of one of its `NAME.entry.ts`. */
export function bundlePath(name?: 'launcher' | 'tray'): string {
  return fileURLToPath(new URL(name ? `rigwire.${name}.js` : 'rigwire.js', import.meta.url));
}
