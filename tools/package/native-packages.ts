import { copyFileSync, readFileSync, readdirSync, rmSync, rmdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { binariesIn, binaryFor } from './binaries';
import { filesBelow } from './compress';
import { npm } from './node';
import type { Target } from './targets';

/** Without one of these, a gateway cannot reach its devices. */
const REQUIRED = ['@julusian/midi', '@serialport/bindings-cpp', 'koffi'];
/** Linker files, ELF binaries for systems other than glibc Linux, and documents. */
const NEVER_LOADED = /\.(lib|exp)$|(musl|bsd|android|loong).*\.node$|^koffi\/doc\/|^\.package-lock\.json$/;

/** The optional packages hold no code for Linux on ARM, where keys go through evdev and uinput. */
function hasOptionalPackages({ os, arch }: Target): boolean {
  return os !== 'linux' || arch === 'x64';
}

function remove(path: string): void {
  rmSync(path);
  for (let folder = dirname(path); readdirSync(folder).length === 0; folder = dirname(folder))
    rmdirSync(folder);
}

/** Removes other targets' machine code, and gives the paths of what is left. */
function keepOnlyCodeFor(target: Target, modules: string): string[] {
  return filesBelow(modules).filter((file) => {
    const path = join(modules, file);
    const binaries = binariesIn(readFileSync(path));
    const mislabelled = target.arch === 'x64' && /linux-arm64/.test(file);
    const own = binaryFor(target, binaries);
    if (NEVER_LOADED.test(file) || mislabelled || (binaries.length > 0 && !own)) {
      remove(path);
      return false;
    }
    if (own && binaries.length > 1) writeFileSync(path, own.bytes);
    return own !== undefined;
  });
}

/** Installs the packages that are not bundled, at their locked versions, into a folder that has package.json. */
export function installNativePackages(target: Target, repository: string, app: string): void {
  const lock = join(app, 'package-lock.json');
  copyFileSync(join(repository, 'package-lock.json'), lock);
  npm(
    app,
    ...['ci', `--os=${target.os}`, `--cpu=${target.arch}`, '--no-bin-links', '--no-audit', '--no-fund'],
    ...['--omit=dev', ...(hasOptionalPackages(target) ? [] : ['--omit=optional'])],
  );
  rmSync(lock);
  const kept = keepOnlyCodeFor(target, join(app, 'node_modules'));
  const missing = REQUIRED.find((name) => !kept.some((file) => file.startsWith(`${name}/`)));
  if (missing) throw new Error(`${missing} holds no code for ${target.os} on ${target.arch}.`);
}
