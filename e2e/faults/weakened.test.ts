import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DISPLAY_TOOLS, REPOSITORY, lacksNamespaces, lacksTools, tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';
import { FAULTS, playThrough } from './faults';
import { startVenue } from './venue';

/** A copy of the build in which these functions return `undefined` or the value given. */
function weakenedBuild(functions) {
  const folder = tempFolder();
  cpSync(join(REPOSITORY, 'dist'), join(folder, 'dist'), { recursive: true });
  cpSync(join(REPOSITORY, 'package.json'), join(folder, 'package.json'));
  symlinkSync(join(REPOSITORY, 'node_modules'), join(folder, 'node_modules'));
  for (const [file, name, result] of functions) {
    const path = join(folder, 'dist', file);
    const text = readFileSync(path, 'utf8');
    const weakened = text.replace(
      new RegExp(`function\\s+${name}\\d*\\([^)]*\\)\\s*\\{`),
      `$&return ${result};`,
    );
    expect(weakened).not.toBe(text);
    writeFileSync(path, weakened);
  }
  return join(folder, 'dist', 'rigwire.js');
}

it.skipIf(lacksNamespaces() || lacksTools(...DISPLAY_TOOLS))(
  'the fault run fails on a rig that lacks its guarantees',
  async () => {
    const venue = await startVenue(
      weakenedBuild([
        ['engine.js', 'lostEvents', '[]'],
        ['engine.js', 'slotOf', 'String(Math.random())'],
        ['serial-gateway.js', 'slotOf', 'String(Math.random())'],
      ]),
    );
    const verdictAfter = async (name) =>
      (
        await playThrough(
          venue,
          FAULTS.find((fault) => fault.name === name),
          0.9,
        )
      ).verdict;
    try {
      expect((await verdictAfter('cut off video')).late).toBeGreaterThan(0);
      expect((await verdictAfter('kill -9 the serial-gateway on stage')).stuck).toBeGreaterThan(0);
    } finally {
      await venue.close();
    }
  },
);
