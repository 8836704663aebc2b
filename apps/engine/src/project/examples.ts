import { readdir, realpath } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Example } from '@rigwire/api';
import { readProjectFile, unlessMissing } from '@rigwire/home';
import { projectName } from '../project-names';
import { Refusal } from '../refusal';

/** Beside the folder that the engine is bundled into. */
export const EXAMPLES_FOLDER = fileURLToPath(new URL('../examples', import.meta.url));
const FIRST_EXAMPLE = 'first-note.rigwire.json';

async function describe(path: string): Promise<Example> {
  const { project } = await readProjectFile(path);
  const [description = ''] = (project.info.comments ?? '').split(/\r?\n\s*\n/);
  return { path, title: projectName(project, path), description };
}

/** The example to begin with, then the rest by title. One that has been damaged is left out. */
export async function listExamples(folder = EXAMPLES_FOLDER): Promise<Example[]> {
  const names = (await readdir(folder, { recursive: true }).catch(unlessMissing)) ?? [];
  const read = await Promise.allSettled(
    names.filter((name) => name.endsWith('.rigwire.json')).map((name) => describe(join(folder, name))),
  );
  const rank = ({ path }: Example) => (basename(path) === FIRST_EXAMPLE ? 0 : 1);
  return read
    .flatMap((result) => (result.status === 'fulfilled' ? result.value : []))
    .sort((a, b) => rank(a) - rank(b) || a.title.localeCompare(b.title));
}

/** The installed examples stay as they came. A plain Save is answered as for a project that has no file yet. */
export async function refuseIfExample(path: string, plainSave: boolean): Promise<void> {
  const real = (some: string) => realpath(some).catch(() => some);
  const [folder, examples] = await Promise.all([real(dirname(await real(path))), real(EXAMPLES_FOLDER)]);
  if (`${folder}${sep}`.startsWith(`${examples}${sep}`))
    throw new Refusal(
      plainSave ? 'needs-path' : 'invalid',
      'The examples are part of Rigwire. Save your copy in another folder.',
    );
}
