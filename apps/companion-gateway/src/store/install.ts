import { randomUUID } from 'node:crypto';
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import type { OfferedModule } from '@rigwire/api';
import { errorMessage } from '@rigwire/home';
import envPaths from 'env-paths';
import { memoryPath, modulesFolder, readInstalled, writeInstalled, type InstalledModule } from './installed';
import { MANIFEST, readManifest, type Manifest } from './manifest';
import { readSource, type Source, type SourceFile } from './source';

export const MAX_MODULE_BYTES = 256 * 1024 * 1024;
const MAX_MODULE_FILES = 50_000;
/** A package has its module in one folder, and a bundle may have one more level. */
const MAX_ROOT_DEPTH = 2;
/** Companion began to restrict modules with API 1.12, on the next Node. */
const LAST_NODE_WITHOUT_PERMISSIONS = 18;

interface Packed {
  /** Its folder in the source, ending in a slash, or empty. */
  root: string;
  files: SourceFile[];
  manifest: Manifest;
}

function newestOfEach<T>(all: T[], manifestOf: (one: T) => Pick<Manifest, 'id' | 'version'>): T[] {
  const byVersion = all.toSorted((a, b) =>
    manifestOf(a).version.localeCompare(manifestOf(b).version, 'en', { numeric: true }),
  );
  return [...new Map(byVersion.map((one) => [manifestOf(one).id, one])).values()];
}

function checked(root: string, source: Source): Packed {
  const files = source.files.filter(({ path }) => path.startsWith(root));
  const find = (name: string): SourceFile | undefined => files.find(({ path }) => path === root + name);
  const manifest = readManifest((name) => find(name)?.text);
  const link = files.find(({ plain }) => !plain);
  if (link) throw new Error(`${link.path} is a link or a device. A module may hold only files and folders.`);
  if (files.length > MAX_MODULE_FILES || files.reduce((sum, { size }) => sum + size, 0) > MAX_MODULE_BYTES)
    throw new Error(`A module may have ${MAX_MODULE_BYTES / 1024 ** 2} MB in ${MAX_MODULE_FILES} files.`);
  if (!find(manifest.entry))
    throw new Error(`It lacks its entry point, ${manifest.entry}. Use the module's package, a .tgz file.`);
  // Older modules had no way to ask, so one that has native code is taken to ask for it.
  const canAsk = manifest.node > LAST_NODE_WITHOUT_PERMISSIONS && !/^1\.(\d|1[01])\./.test(manifest.api);
  if (!canAsk && files.some(({ path }) => path.endsWith('.node')))
    manifest.permissions = [...new Set([...manifest.permissions, 'native-addons' as const])];
  return { root, files, manifest };
}

/** A bundle's modules that cannot run here are left out. If that is all of them, the first says why. */
function packedIn(source: Source): Packed[] {
  const roots = source.files
    .filter(({ path }) => `/${path}`.endsWith(`/${MANIFEST}`) && !path.includes('node_modules/'))
    .map(({ path }) => path.slice(0, -MANIFEST.length))
    .filter((root) => root.split('/').length - 1 <= MAX_ROOT_DEPTH);
  const causes: string[] = [];
  const packed = roots
    .filter((root) => !roots.some((outer) => outer !== root && root.startsWith(outer)))
    .flatMap((root) => {
      try {
        return checked(root, source);
      } catch (error) {
        causes.push(errorMessage(error));
        return [];
      }
    });
  if (packed.length === 0)
    throw new Error(causes[0] ?? `It is not a Companion module: it has no ${MANIFEST}.`);
  return newestOfEach(packed, ({ manifest }) => manifest);
}

/** Reads a package, a bundle or a folder, and runs none of it. */
export async function modulesIn(path: string): Promise<OfferedModule[]> {
  return packedIn(await readSource(path)).map(({ manifest }) => ({ ...manifest, path }));
}

/** Windows cannot delete what a running module has open. That folder is then unused, and stays. */
async function deleteFolders(home: string, modules: readonly InstalledModule[]): Promise<void> {
  for (const { folder } of modules)
    await rm(join(modulesFolder(home), folder), { recursive: true, force: true }).catch(() => undefined);
}

/** Installs all of `ids` or none, each in place of any version that is there. */
export async function install(home: string, path: string, ids: readonly string[]): Promise<void> {
  const source = await readSource(path);
  const chosen = packedIn(source).filter(({ manifest }) => ids.includes(manifest.id));
  const absent = ids.find((id) => !chosen.some(({ manifest }) => manifest.id === id));
  if (absent !== undefined) throw new Error(`It has no module "${absent}".`);
  await mkdir(modulesFolder(home), { recursive: true, mode: 0o700 });
  const unpacked = await mkdtemp(join(modulesFolder(home), 'unpacking-'));
  const added: InstalledModule[] = [];
  try {
    await source.copy(
      chosen.flatMap(({ files }) => files),
      unpacked,
    );
    for (const { root, manifest } of chosen) {
      const folder = `${manifest.id}-${randomUUID().slice(0, 8)}`;
      await rename(join(unpacked, root), join(modulesFolder(home), folder));
      added.push({ ...manifest, folder });
    }
    const before = await readInstalled(home);
    await writeInstalled(home, [...before.filter(({ id }) => !ids.includes(id)), ...added]);
    await deleteFolders(
      home,
      before.filter(({ id }) => ids.includes(id)),
    );
  } catch (error) {
    await deleteFolders(home, added);
    throw error;
  } finally {
    await rm(unpacked, { recursive: true, force: true });
  }
}

export async function uninstall(home: string, id: string): Promise<void> {
  const installed = await readInstalled(home);
  const module = installed.find((some) => some.id === id);
  if (!module) throw new Error(`No module "${id}" is installed.`);
  await writeInstalled(
    home,
    installed.filter((other) => other !== module),
  );
  await deleteFolders(home, [module]);
  await rm(memoryPath(home, id), { force: true });
}

/** Companion keeps its settings in the first when it is a desktop program, and in the others when it is a server. */
function companionFolders(): string[] {
  const { config, data } = envPaths('companion', { suffix: '' });
  const desktop =
    process.platform === 'darwin' ? data : process.platform === 'win32' ? dirname(config) : config;
  return [desktop, envPaths('companion').config, join(homedir(), 'companion')];
}

/** The modules that Companion has installed for this user. */
export async function foundInCompanion(): Promise<OfferedModule[]> {
  const found: OfferedModule[] = [];
  for (const folder of companionFolders().map((settings) => join(settings, 'modules'))) {
    for (const name of await readdir(folder).catch(() => []))
      found.push(...(await modulesIn(join(folder, name)).catch(() => [])));
  }
  return newestOfEach(found, (module) => module);
}
