// `node tools/sort-tests.js FOLDER` loads every test file without running it, and fails if one cannot be loaded.
// It lists the files in FOLDER: `PROJECT.whole` has those that skip no test on this machine, `PROJECT.skipping` the rest.
import { appendFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { createVitest } from 'vitest/node';

const [, , folder = '.'] = process.argv;
const vitest = await createVitest('test', { watch: false, reporters: [{}] });
const { testModules, unhandledErrors } = await vitest.collect();
await vitest.close();

const errors = [...unhandledErrors, ...testModules.flatMap((file) => file.errors())];
if (errors.length > 0) throw new AggregateError(errors, 'Some test files could not be loaded.');

for (const { children, moduleId, project } of testModules) {
  const skips = [...children.allSuites(), ...children.allTests()].some(
    ({ options }) => options.mode === 'skip',
  );
  appendFileSync(
    join(folder, `${project.name}.${skips ? 'skipping' : 'whole'}`),
    `${relative('.', moduleId)}\n`,
  );
}
