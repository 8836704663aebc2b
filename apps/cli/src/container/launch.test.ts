import { closeSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';
import { openRecord } from './launch';

it.skipIf(process.platform !== 'linux')(
  "keeps a service's record through a restart, and not into a new run",
  async () => {
    const folder = tempFolder();
    const path = join(folder, 'midi-gateway');
    const reopened = async () => (
      closeSync(await openRecord('midi-gateway', folder)),
      readFileSync(path, 'utf8')
    );
    const fd = await openRecord('midi-gateway', folder);
    writeSync(fd, 'a note');
    closeSync(fd);
    expect(await reopened()).toBe('a note');
    writeFileSync(`${path}.run`, 'another container');
    expect(await reopened()).toBe('');
  },
);
