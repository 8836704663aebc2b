import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';
import { LogFile, MAX_LOG_BYTES } from './log';

it('keeps the newest lines and one older file, however long the rig runs', async () => {
  const home = tempFolder();
  const log = new LogFile(home);
  for (const line of [...['a', 'b', 'c'].map((letter) => letter.repeat(MAX_LOG_BYTES)), 'last \x1b[2J']) {
    log.write(line);
    await log.flushed();
  }
  const starts = readdirSync(home).map((name) => [name, readFileSync(join(home, name), 'utf8').slice(0, 14)]);
  expect(Object.fromEntries(starts)).toEqual({
    'rigwire.log': 'last \\u001b[2J',
    'rigwire.log.old': 'c'.repeat(14),
  });
});
