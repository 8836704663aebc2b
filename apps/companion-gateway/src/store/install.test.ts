import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { create } from 'tar';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { MAX_MODULE_BYTES, foundInCompanion, install, modulesIn, uninstall } from './install';
import { readInstalled } from './installed';

let cwd;
let home;
beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'rigwire-'));
  home = join(cwd, 'home');
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(cwd, { recursive: true });
});

function write(path, text) {
  mkdirSync(dirname(join(cwd, path)), { recursive: true });
  writeFileSync(join(cwd, path), text);
}

function folder(path, { runtime, ...manifest } = {}) {
  const whole = { type: 'node22', apiVersion: '1.14.1', entrypoint: '../main.js', ...runtime };
  write(
    `${path}/companion/manifest.json`,
    JSON.stringify({ id: 'box', name: 'Box', version: '1.0.0', ...manifest, runtime: whole }),
  );
  write(`${path}/main.js`, path);
  return join(cwd, path);
}

async function packed(paths, options = {}) {
  const file = join(cwd, 'package.tgz');
  await create({ file, cwd, gzip: true, ...options }, paths);
  return file;
}

const entries = async () =>
  (await readInstalled(home)).map(({ folder, entry }) =>
    readFileSync(join(home, 'modules', folder, entry), 'utf8'),
  );

it('takes only the chosen modules of a bundle, each in its newest version', async () => {
  folder('box-1.9.0', { version: '1.9.0' });
  folder('box-1.10.0', { version: '1.10.0' });
  folder('other', { id: 'other' });
  folder('deck', { id: 'deck', type: 'surface' });
  const bundle = await packed(['box-1.10.0', 'box-1.9.0', 'other', 'deck']);
  expect((await modulesIn(bundle)).map(({ id }) => id).sort()).toEqual(['box', 'other']);
  await install(home, bundle, ['box']);
  expect(await entries()).toEqual(['box-1.10.0']);
});

it('copies a folder that was never packaged, with its own API version and a Windows entry point', async () => {
  const path = folder('work', { runtime: { apiVersion: '0.0.0', entrypoint: '..\\main.js' } });
  write('work/node_modules/@companion-module/base/package.json', '{ "version": "2.0.4" }');
  await install(home, path, ['box']);
  rmSync(path, { recursive: true });
  expect(await readInstalled(home)).toMatchObject([{ api: '2.0.4' }]);
  expect(await entries()).toEqual(['work']);
  await uninstall(home, 'box');
  expect(readdirSync(join(home, 'modules'))).toEqual(['installed.json']);
});

it('takes native code in a module from before permissions as asking for it', async () => {
  const permissionsOn = async (apiVersion) =>
    (await modulesIn(folder('pkg', { runtime: { apiVersion } })))[0].permissions;
  write('pkg/prebuilds/image.node', '');
  expect([await permissionsOn('1.10.0'), await permissionsOn('1.12.1')]).toEqual([['native-addons'], []]);
});

const REFUSED = {
  'would write outside its folder': () => (
    folder('pkg'),
    write('stray', ''),
    packed(['pkg', 'pkg/../stray'], { preservePaths: true })
  ),
  'is a link': () => (symlinkSync(cwd, join(folder('pkg'), 'out'), 'junction'), packed(['pkg'])),
  'may have 256 MB': () => (
    truncateSync(join(folder('pkg'), 'main.js'), MAX_MODULE_BYTES + 1),
    join(cwd, 'pkg')
  ),
  'letters, digits': () => folder('pkg', { id: '../box' }),
  'is outside its folder': () => folder('pkg', { runtime: { entrypoint: '../../main.js' } }),
  'lacks its entry point': () => folder('pkg', { runtime: { entrypoint: '../dist/main.js' } }),
  'runs versions 1 and 2': () => folder('pkg', { runtime: { apiVersion: '3.0.0' } }),
  'not a Companion module': () => (write('pkg/readme', ''), packed(['pkg'])),
  'not a whole .tgz': async () => {
    folder('pkg');
    const file = await packed(['pkg']);
    truncateSync(file, 100);
    return file;
  },
};

it.each(Object.entries(REFUSED))(
  'refuses with "%s", and keeps the installed version',
  async (cause, make) => {
    await install(home, folder('old'), ['box']);
    await expect(install(home, await make(), ['box'])).rejects.toThrow(cause);
    expect(await entries()).toEqual(['old']);
    expect(readdirSync(join(home, 'modules'))).toHaveLength(2);
    expect(existsSync(join(home, 'modules', 'stray'))).toBe(false);
  },
);

it.runIf(process.platform === 'linux')('finds the modules that Companion has', async () => {
  vi.stubEnv('XDG_CONFIG_HOME', cwd);
  const path = folder('companion/modules/box-1.0.0');
  write('companion/modules/notes.txt', '');
  expect(await foundInCompanion()).toContainEqual(expect.objectContaining({ id: 'box', path }));
});
