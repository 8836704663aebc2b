import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSettings } from '@rigwire/project';
import { tempFolder } from '@rigwire/testing';
import { describe, expect, it, vi } from 'vitest';
import { SettingsStore } from './settings-store';

const alias = (name, device) => ({ name, device: `midi:${device}` });
const adding = (added) => (settings) => ({ ...settings, aliases: [...settings.aliases, added] });
const open = (launch) => SettingsStore.open({ launch, log: { warn: vi.fn() } });

async function editedByHand(text) {
  const home = tempFolder();
  const file = join(home, 'settings.json');
  writeFileSync(file, JSON.stringify(createSettings({ aliases: [alias('Keys', 'A'), alias('Old', 'B')] })));
  const store = await open({ home });
  writeFileSync(file, text);
  return { store, file, stored: () => JSON.parse(readFileSync(file, 'utf8')) };
}

describe('a hand edit of the settings', () => {
  const edit = JSON.stringify(createSettings({ cutWindowMs: 900, aliases: [alias('Keys', 'C')] }));

  it('is kept, and takes effect, when a port is assigned', async () => {
    const { store, stored } = await editedByHand(edit);
    await store.change(adding(alias('Synth', 'D')));
    expect(stored()).toMatchObject({ cutWindowMs: 900, aliases: [alias('Keys', 'C'), alias('Synth', 'D')] });
    expect(store.current).toEqual(stored());
  });

  it('is kept when the studio sends all the settings with another one changed', async () => {
    const { store, stored } = await editedByHand(edit);
    await store.replace({ ...store.current, virtualPorts: 2 });
    expect(stored()).toMatchObject({ cutWindowMs: 900, virtualPorts: 2, aliases: [alias('Keys', 'C')] });
  });

  it('stops an assignment if it cannot be read, and is copied before the settings are replaced', async () => {
    const { store, file, stored } = await editedByHand('{ oops');
    await expect(store.change(adding(alias('Synth', 'D')))).rejects.toThrow(file);
    expect(readFileSync(file, 'utf8')).toBe('{ oops');
    await store.replace(createSettings());
    expect([stored().aliases, readFileSync(`${file}.unreadable`, 'utf8')]).toEqual([[], '{ oops']);
  });
});

describe('a settings file that is named at the start', () => {
  it('must exist', async () => {
    const settingsFile = join(tempFolder(), 'typo.bmts');
    await expect(open({ settingsFile })).rejects.toThrow(`${settingsFile}: There is no such file`);
  });

  it('does not have its folder made again when that has gone', async () => {
    const folder = join(tempFolder(), 'stick');
    mkdirSync(folder);
    writeFileSync(join(folder, 'rig.json'), JSON.stringify(createSettings()));
    const store = await open({ settingsFile: join(folder, 'rig.json') });
    rmSync(folder, { recursive: true });
    await expect(store.change(adding(alias('Synth', 'D')))).rejects.toThrow('rig.json');
    expect(store.current.aliases).toEqual([]);
  });
});

it('moves a stored password out of its address as the engine starts', async () => {
  const home = tempFolder();
  const file = join(home, 'settings.json');
  const aliases = [{ name: 'Cam', device: 'http://admin:hunter2@cam' }];
  writeFileSync(file, JSON.stringify({ format: 'rigwire-settings', version: 1, aliases }));
  await open({ home });
  expect(JSON.parse(readFileSync(file, 'utf8')).aliases).toEqual([
    { name: 'Cam', device: 'http://cam', password: 'admin:hunter2' },
  ]);
});
