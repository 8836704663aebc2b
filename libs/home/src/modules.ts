// What the command, the engine and the Companion gateway share of a home folder's modules.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdir, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InTurn } from '@rigwire/bus/in-turn';
import { homePaths, writePrivateFile } from './home-folder';

/** The control of the level in which a gateway sends a module's profile to the engine. */
export const MODULE_PROFILE = 'profile';
const MAX_PROFILES_KEPT = 128;
const MAX_STORE_ANSWER_BYTES = 16 * 1024 * 1024;

/** Where the last profile of the module at an address is kept, for editing while its equipment is away. */
export function moduleProfilePath(home: string, device: string): string {
  const name = createHash('sha256').update(device).digest('hex').slice(0, 32);
  return join(homePaths(home).state, 'module-profiles', `${name}.json.gz`);
}

const writes = new InTurn();

/** Written in the order given. Beyond `MAX_PROFILES_KEPT`, the oldest go. */
export function keepModuleProfile(home: string, device: string, gzip: Uint8Array): Promise<void> {
  return writes.run(() => writeProfile(home, device, gzip));
}

async function writeProfile(home: string, device: string, gzip: Uint8Array): Promise<void> {
  const path = moduleProfilePath(home, device);
  await writePrivateFile(path, gzip);
  const files = (await readdir(dirname(path))).map((name) => join(dirname(path), name));
  if (files.length <= MAX_PROFILES_KEPT) return;
  const dated = await Promise.all(files.map(async (file) => ({ file, time: (await stat(file)).mtimeMs })));
  for (const { file } of dated.sort((a, b) => b.time - a.time).slice(MAX_PROFILES_KEPT)) await rm(file);
}

export type StoreRequest =
  | { do: 'list' }
  | { do: 'inspect'; path: string }
  | { do: 'add'; path: string; ids: string[] }
  | { do: 'remove'; id: string };

/** Runs in a process of its own, so that unpacking neither delays the caller nor stays in its memory. */
export function callModuleStore<Answer>(home: string, request: StoreRequest): Promise<Answer> {
  const program = fileURLToPath(new URL('companion-gateway.store.js', import.meta.url));
  const options = { maxBuffer: MAX_STORE_ANSWER_BYTES, windowsHide: true };
  return new Promise((resolve, reject) => {
    const child = execFile(process.execPath, [program, home], options, (error, stdout, stderr) =>
      error ? reject(new Error(stderr.trim() || error.message)) : resolve(JSON.parse(stdout) as Answer),
    );
    child.stdin?.on('error', () => undefined).end(JSON.stringify(request));
  });
}
