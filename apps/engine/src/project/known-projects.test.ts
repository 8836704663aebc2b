import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { tempFolder } from '@rigwire/testing';
import { describe, expect, it, vi } from 'vitest';
import { storedNameOf } from '../project-names';
import { writeProject } from './test/fakes';
import { startStore } from './test/store';

vi.mock('./file-watch');

const variablesFile = (home, path) => join(home, 'state', 'variables', `${storedNameOf(path)}.json`);

function setVariable(home, path, ga) {
  mkdirSync(dirname(variablesFile(home, path)), { recursive: true });
  writeFileSync(
    variablesFile(home, path),
    JSON.stringify({ version: 1, project: path, variables: { ga }, stores: {} }),
  );
}

/** A project that was left with a version, an unsaved edit and a persistent variable. */
async function leftProject() {
  const path = writeProject(join(tempFolder(), 'gig', 'show.rigwire.json'), 'first');
  const { store, home, rename } = await startStore({ project: path });
  await rename('saved');
  await store.save(undefined, false);
  await rename('unsaved');
  setVariable(home, path, 5);
  const elsewhere = join(tempFolder(), 'other');
  return { home, path, folder: dirname(path), elsewhere, there: join(elsewhere, 'show.rigwire.json') };
}

async function found(home, path) {
  const { name, versions } = await startStore({ home, project: path });
  const file = variablesFile(home, path);
  const ga = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).variables.ga : undefined;
  return { name: name(), ga, versions: await versions() };
}

const ALL = { name: 'unsaved', ga: 5, versions: ['first'] };
const NOTHING = { name: 'saved', ga: undefined, versions: [] };

describe.each([
  ['this version', () => undefined],
  ['a version that kept no list of projects', (home) => rmSync(join(home, 'state', 'projects.json'))],
])('what %s stored', (_, age) => {
  it('is found through a link, and again by the real path', async () => {
    const { home, path, folder, elsewhere, there } = await leftProject();
    age(home);
    symlinkSync(folder, elsewhere, 'junction');
    expect(await found(home, there)).toEqual(ALL);
    setVariable(home, there, 6);
    expect(await found(home, path)).toEqual({ ...ALL, ga: 6 });
  });

  it('is found after its folder is renamed, and after it is renamed back', async () => {
    const { home, path, folder, elsewhere, there } = await leftProject();
    age(home);
    renameSync(folder, elsewhere);
    expect(await found(home, there)).toEqual(ALL);
    setVariable(home, there, 6);
    renameSync(elsewhere, folder);
    expect(await found(home, path)).toMatchObject({ name: 'unsaved', ga: 6 });
  });

  it('is found after a move to another disk', async () => {
    const { home, folder, elsewhere, there } = await leftProject();
    age(home);
    cpSync(folder, elsewhere, { recursive: true });
    rmSync(folder, { recursive: true });
    expect(await found(home, there)).toEqual(ALL);
  });

  it('is not given to a copy', async () => {
    const { home, path, folder, elsewhere, there } = await leftProject();
    age(home);
    cpSync(folder, elsewhere, { recursive: true });
    expect(await found(home, there)).toEqual(NOTHING);
    expect(await found(home, path)).toEqual(ALL);
  });

  it('is named, and not given, to another project of the same name', async () => {
    const { home, path, folder, there } = await leftProject();
    age(home);
    writeProject(there, 'unrelated');
    rmSync(folder, { recursive: true });
    const { rig } = await startStore({ home, project: there });
    expect(rig.logged.join()).toContain(`${path}, which is no longer there`);
    expect(await found(home, there)).toEqual({ ...NOTHING, name: 'unrelated' });
  });
});

it('follows a renamed file', async () => {
  const { home, path, folder } = await leftProject();
  const renamed = join(folder, 'tour.rigwire.json');
  renameSync(path, renamed);
  expect(await found(home, renamed)).toEqual(ALL);
});

it('leaves its state with a drive that was only unplugged while a copy was opened', async () => {
  const { home, path, folder, elsewhere, there } = await leftProject();
  cpSync(folder, elsewhere, { recursive: true });
  renameSync(folder, `${folder} away`);
  await found(home, there);
  setVariable(home, there, 6);
  renameSync(`${folder} away`, folder);
  expect(await found(home, path)).toEqual(ALL);
});

it('loses neither side where a link and the real path each had edits of their own', async () => {
  const { home, path, folder, elsewhere, there } = await leftProject();
  cpSync(folder, elsewhere, { recursive: true });
  await (await startStore({ home, project: there })).rename('later');
  setVariable(home, there, 6);
  rmSync(elsewhere, { recursive: true });
  symlinkSync(folder, elsewhere, 'junction');
  expect(await found(home, path)).toEqual({ name: 'later', ga: 6, versions: ['unsaved', 'first'] });
  expect(readFileSync(`${variablesFile(home, path)}.replaced`, 'utf8')).toContain('"ga":5');
});
