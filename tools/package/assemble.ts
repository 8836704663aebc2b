import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { errorMessage } from '@rigwire/home';
import { fetchServer } from '../../apps/cli/src/nats-server/fetch';
import { serverFileName } from '../../apps/cli/src/nats-server/installed';
import { binariesIn, binaryFor } from './binaries';
import { buildWindowsLauncher, textFiles } from './launchers';
import { MAC_BUNDLE, finishMacBundle } from './mac-bundle';
import { installNativePackages } from './native-packages';
import { fetchNode } from './node';
import type { Target } from './targets';

const APP_FILES = ['package.json', 'README.md', 'CHANGELOG.md', 'LICENSE', 'dist', 'docs', 'examples'];

/** Always fetched afresh: a cached copy may be an old release. */
async function natsServerFor(platform: Target, scratch: string): Promise<Buffer> {
  try {
    return readFileSync(
      await fetchServer({ platform, path: join(scratch, 'server'), report: console.error }),
    );
  } catch (error) {
    const reasons = errorMessage(error).split('\n').slice(0, -1);
    throw new Error([...reasons, 'Without it, the archive could not start offline.'].join('\n'), {
      cause: error,
    });
  }
}

/** Lays out what an archive holds in `folder`, and gives the names of the files to mark as programs. */
export async function assemble(
  target: Target,
  paths: { repository: string; folder: string; scratch: string },
  withServer: boolean,
): Promise<string[]> {
  const { repository, folder, scratch } = paths;
  const isMac = target.os === 'darwin';
  const resources = isMac ? MAC_BUNDLE.resources : '';
  const [app, licences] = [join(folder, resources, 'app'), join(folder, 'licences')];
  mkdirSync(licences, { recursive: true });

  const programs: string[] = [];
  function addProgram(name: string, bytes: Buffer): void {
    if (!binaryFor(target, binariesIn(bytes)))
      throw new Error(`${name} is not for ${target.os} on ${target.arch}.`);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes, { mode: 0o755 });
    programs.push(name);
  }

  if (withServer) {
    addProgram(posix.join(resources, serverFileName(target)), await natsServerFor(target, scratch));
    // The server has the same licence as its client: Apache 2.0.
    copyFileSync(join(repository, 'node_modules/nats/LICENSE'), join(licences, 'nats-server.txt'));
  }
  const node = await fetchNode(target, scratch);
  addProgram(isMac ? MAC_BUNDLE.program : node.fileName, Buffer.from(node.program));
  writeFileSync(join(licences, 'Node.js.txt'), node.licence);
  if (target.os === 'win32') addProgram('Rigwire.exe', buildWindowsLauncher(repository, scratch));

  for (const name of APP_FILES) cpSync(join(repository, name), join(app, name), { recursive: true });
  installNativePackages(target, repository, app);
  copyFileSync(join(app, 'LICENSE'), join(licences, 'Rigwire.txt'));
  copyFileSync(join(app, 'dist/THIRD-PARTY-NOTICES.txt'), join(licences, 'Bundled packages.txt'));
  writeFileSync(
    join(licences, 'Other packages.txt'),
    'Each package in app/node_modules states its own licence, in its own folder.\n',
  );

  for (const [name, text] of Object.entries(textFiles(target))) {
    writeFileSync(join(folder, name), text);
    if (text.startsWith('#!')) programs.push(name);
  }
  if (isMac) finishMacBundle(folder);
  return programs;
}
