import { readFileSync, readdirSync } from 'node:fs';
import { PROJECT_VERSION, readNativeProject } from '@rigwire/project';
import { expect, it } from 'vitest';
import { checkProject } from './check';

const root = new URL('../../../', import.meta.url);
const read = (path: string) => readFileSync(new URL(path, root), 'utf8');
const projectsIn = (folder: string) =>
  readdirSync(new URL(folder, root)).flatMap((name) => (name.endsWith('.rigwire.json') ? folder + name : []));
const recipes = projectsIn('examples/cookbook/');

it.each([...projectsIn('examples/'), ...recipes])(
  '%s has a title, a description, its version and no problems',
  (path) => {
    const project = readNativeProject(read(path));
    expect(project.info).toMatchObject({ name: expect.any(String), comments: expect.any(String) });
    expect(JSON.parse(read(path)).version).toBe(PROJECT_VERSION);
    expect(checkProject(project)).toEqual([]);
  },
);

it.each(projectsIn('examples/'))('%s is in the README', (path) => {
  expect(read('examples/README.md')).toContain(`\`${/([^/.]+)\./.exec(path)[1]}\``);
});

it.each(recipes)('%s has no rules, and the cookbook quotes it truly', (path) => {
  const { info, presets } = JSON.parse(read(path));
  const translators = presets
    .flatMap(({ translators = [], links = [] }) => [...translators, ...links])
    .map(({ name, ...parts }) => parts);
  const section = read('docs/cookbook.md')
    .split('\n## ')
    .find((text) => text.startsWith(`${info.name}\n`));
  expect(section).toContain(`(../${path})`);
  expect(translators).toEqual(
    expect.arrayContaining([JSON.parse(/```json([^`]+)```/.exec(section)[1])].flat()),
  );
  expect(translators.filter(({ rules }) => rules)).toEqual([]);
});
