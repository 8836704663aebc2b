import { mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { errorMessage } from '@rigwire/home';
import { program } from 'commander';
import manifest from '../../package.json';
import { assemble } from './assemble';
import { writeTarball, writeZip, type Level } from './compress';
import { TARGETS, isTargetName, type TargetName } from './targets';

/** npm runs its scripts in the package's folder. */
const REPOSITORY = process.cwd();
const NAMES = Object.keys(TARGETS).join(', ');

/** Resolves with the archive's path. A failed build leaves no file of that name. */
async function buildArchive(
  name: TargetName,
  out: string,
  level: Level,
  withServer: boolean,
): Promise<string> {
  const target = TARGETS[name];
  const stem = `rigwire-${manifest.version}-${name}`;
  const file = join(out, `${stem}.${target.os === 'win32' ? 'zip' : 'tar.gz'}`);
  const partial = `${file}.partial`;
  const scratch = mkdtempSync(join(tmpdir(), 'rigwire-package-'));
  try {
    const folder = join(scratch, stem);
    const programs = await assemble(target, { repository: REPOSITORY, folder, scratch }, withServer);
    mkdirSync(out, { recursive: true });
    if (target.os === 'win32') writeZip(folder, partial, level);
    else writeTarball(folder, partial, level, programs);
    renameSync(partial, file);
    return file;
  } finally {
    for (const path of [scratch, partial]) rmSync(path, { recursive: true, force: true });
  }
}

const { out, quick, server } = program
  .name('npm run package --')
  .description('Builds archives that run with no Node installed, and prints their paths.')
  .argument('<target...>', NAMES)
  .option('--out <folder>', 'where to put them', 'archives')
  .option('--quick', 'compress less, and take less time')
  .option('--no-server', 'leave out nats-server, for a test: the archive cannot start offline')
  .parse()
  .opts<{ out: string; quick?: boolean; server: boolean }>();

const unknown = program.args.find((name) => !isTargetName(name));
if (unknown) program.error(`There is no target "${unknown}". Choose from ${NAMES}.`, { exitCode: 2 });

for (const name of program.args.filter(isTargetName)) {
  console.error(`Packing ${name}.`);
  console.log(
    await buildArchive(name, resolve(out), quick ? 1 : 6, server).catch((error: unknown) =>
      program.error(`${name} could not be packed: ${errorMessage(error)}`),
    ),
  );
}
