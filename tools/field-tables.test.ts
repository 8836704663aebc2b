import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY, tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';

it("has the fields of today's kinds in docs/fields.md", { timeout: 120_000 }, () => {
  const fresh = join(tempFolder(), 'fields.md');
  execFileSync(process.execPath, ['tools/field-tables.js', fresh], { cwd: REPOSITORY });
  expect(readFileSync(join(REPOSITORY, 'docs/fields.md'), 'utf8'), 'Run: node tools/field-tables.js').toBe(
    readFileSync(fresh, 'utf8'),
  );
});
