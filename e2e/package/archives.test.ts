import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { parseXml } from '@rgrove/parse-xml';
import {
  ARCHIVE_TOOLS,
  REPOSITORY,
  lacksRoot,
  lacksTools,
  lacks,
  natsServerPath,
  tempFolder,
  testEnvironment,
  unpackedArchive,
} from '@rigwire/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { DOCKER_TOOLS } from '../containers/support/docker';
import { EMULATION_TOOLS, expectNoteUnderEmulation } from './emulation';
import { expectNoteInBareContainer } from './container';

const LIMIT_MS = 10 * 60_000;
const CONTENTS = 'Rigwire.app/Contents';

/** How `file` describes each target's machine code. */
const TARGETS = {
  'win-x64': { code: /^PE32\+ executable .*x86-64.*, for MS Windows/, start: 'Rigwire.exe' },
  'darwin-arm64': { code: /^Mach-O 64-bit arm64 /, start: 'Rigwire.app' },
  'darwin-x64': { code: /^Mach-O 64-bit x86_64 /, start: 'Rigwire.app' },
  'linux-x64': { code: /^ELF 64-bit .*x86-64/, start: 'Start Rigwire.sh' },
  'linux-arm64': { code: /^ELF 64-bit .*ARM aarch64/, start: 'Start Rigwire.sh' },
};

const archives = new Map();
const archiveOf = (target) =>
  archives.get(target) ?? archives.set(target, unpackedArchive(target)).get(target);

/** Every file that `file` takes for machine code, with its description. */
function binariesIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  const descriptions = execFileSync('file', ['--brief', '--exclude=ascii', '--files-from', '-'], {
    cwd: folder,
    input: files.join('\n'),
    encoding: 'utf8',
  }).split('\n');
  expect(descriptions).toHaveLength(files.length + 1);
  return files
    .map((path, index) => ({ path, description: descriptions[index] }))
    .filter(
      ({ path, description }) =>
        /\.(node|dll|exe|so|dylib)$/.test(path) || /^(ELF|Mach-O|PE32)|COFF|ar archive/.test(description),
    );
}

/** A property list's `dict` as an object. */
function dictionary({ children }) {
  const parts = children.filter(({ name }) => name);
  const valueOf = (part) => (part.name === 'dict' ? dictionary(part) : part.text || part.name === 'true');
  return Object.fromEntries(
    parts.flatMap((part, at) => (part.name === 'key' ? [[part.text, valueOf(parts[at + 1])]] : [])),
  );
}
const infoOf = (folder) =>
  dictionary(
    parseXml(readFileSync(join(folder, CONTENTS, 'Info.plist'), 'utf8')).root.children.find(
      ({ name }) => name,
    ),
  );

describe.skipIf(lacksTools(...ARCHIVE_TOOLS, 'file'))('the archives', { timeout: LIMIT_MS }, () => {
  it.each(Object.keys(TARGETS))(
    '%s holds Node, its licences, and only its own machine code',
    async (target) => {
      const { code, start } = TARGETS[target];
      const folder = await archiveOf(target);
      const isMac = target.startsWith('darwin');
      const node = isMac ? `${CONTENTS}/MacOS/Rigwire` : target === 'win-x64' ? 'node.exe' : 'node';
      const app = isMac ? `${CONTENTS}/Resources/app` : 'app';
      const binaries = binariesIn(folder);
      expect(binaries.filter(({ description }) => !code.test(description))).toEqual([]);
      for (const part of [`^${node}$`, /@julusian\/midi/, /@serialport/, /koffi/]) {
        expect(binaries.map(({ path }) => path)).toContainEqual(expect.stringMatching(part));
      }
      expect(readFileSync(join(folder, 'licences/Node.js.txt'), 'utf8')).toMatch(/^Node\.js is licensed/);
      expect(readFileSync(join(folder, 'Read me.txt'), 'utf8')).toContain(start);
      for (const file of [start, `${app}/dist/studio/index.html`, 'licences/Bundled packages.txt']) {
        expect(existsSync(join(folder, file)), file).toBe(true);
      }
      if (target === 'win-x64') {
        expect(binaries).toContainEqual({ path: start, description: expect.stringContaining('(GUI)') });
      } else {
        for (const file of [start, 'rigwire', node])
          expect(statSync(join(folder, file)).mode & 0o100, file).toBe(0o100);
      }
    },
  );

  it('has a macOS app with its own name, icon and reasons for each permission', async () => {
    const folder = await archiveOf('darwin-arm64');
    const info = infoOf(folder);
    const reason = expect.stringMatching(/^Rigwire .+\.$/);
    expect(info).toMatchObject({
      ...{ CFBundleName: 'Rigwire', CFBundlePackageType: 'APPL', CFBundleIdentifier: 'org.rigwire.Rigwire' },
      ...{ LSUIElement: true, LSMinimumSystemVersion: '12.0' },
      ...{ NSLocalNetworkUsageDescription: reason, NSAppleEventsUsageDescription: reason },
      ...{ NSDocumentsFolderUsageDescription: reason, NSDownloadsFolderUsageDescription: reason },
    });
    const kindOf = (...path) => execFileSync('file', ['--brief', join(folder, CONTENTS, ...path)]).toString();
    expect(kindOf('MacOS', info.CFBundleExecutable)).toMatch(/^Mach-O 64-bit arm64 executable/);
    expect(kindOf('Resources', info.CFBundleIconFile)).toMatch(/^Mac OS X icon/);
    expect(readdirSync(join(folder, CONTENTS)).sort()).toEqual(['Info.plist', 'MacOS', 'Resources']);
  });

  it.skipIf(lacks('Linux on x64', process.platform === 'linux' && process.arch === 'x64'))(
    "starts a rig from the macOS app's layout and environment alone, with the same Node built for Linux",
    async () => {
      const folder = await archiveOf('darwin-x64');
      const { CFBundleExecutable, LSEnvironment } = infoOf(folder);
      const program = join(folder, CONTENTS, 'MacOS', CFBundleExecutable);
      copyFileSync(join(await archiveOf('linux-x64'), 'node'), program);
      const env = testEnvironment({
        RIGWIRE_HOME: tempFolder(),
        PATH: `${dirname(natsServerPath())}:/usr/bin:/bin`,
      });
      const app = spawn(program, {
        cwd: '/',
        env: { ...env, ...LSEnvironment },
        stdio: ['ignore', 'pipe', 'ignore'],
      });
      onTestFinished(() => void app.kill());
      const ended = once(app, 'exit');
      expect(String(await Promise.race([once(app.stdout, 'data'), ended]))).toMatch(/^ready http/);
      expect(execFileSync(join(folder, 'rigwire'), ['quit'], { env }).toString()).toBe('Rigwire has quit.\n');
      expect(await ended).toEqual([0, null]);
    },
  );

  it('fails, and leaves no archive, when nats-server cannot be had', () => {
    const out = tempFolder();
    const options = {
      cwd: REPOSITORY,
      encoding: 'utf8',
      env: testEnvironment({ RIGWIRE_NODE_MIRROR: 'off' }),
    };
    expect(
      spawnSync(process.execPath, ['tools/package.js', '--out', out, 'darwin-arm64'], options),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('the archive could not start offline'),
    });
    expect(readdirSync(out)).toEqual([]);
  });

  it('names the targets when given another', () => {
    expect(
      spawnSync(process.execPath, ['tools/package.js', 'win-arm'], { cwd: REPOSITORY, encoding: 'utf8' }),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('There is no target "win-arm". Choose from win-x64'),
    });
  });

  it.skipIf(lacksRoot() || lacksTools(...DOCKER_TOOLS))(
    'linux-x64 translates a note in a container with no Node and no network',
    async () => expectNoteInBareContainer(await archiveOf('linux-x64')),
  );

  it.skipIf(lacksRoot() || lacksTools(...EMULATION_TOOLS))(
    'linux-arm64 translates a note on a serial port, under emulation',
    async () => expectNoteUnderEmulation(await archiveOf('linux-arm64')),
  );
});
