// Other people's descriptions of devices, from Debian's qlcplus-data and ardour-data.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ProfileError, compileProfile, findProfile, importProfile, valueText } from '@rigwire/profiles';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/tiers';

const QLC = '/usr/share/qlcplus/inputprofiles';
const MIDNAM = [7, 8, 9].map((version) => `/usr/share/ardour${version}/patchfiles`).find(existsSync) ?? '';

const read = (folder, file) => readFileSync(join(folder, file), 'utf8');

/** The files that import, and for each cause of refusal its files. */
function importAll(folder, ending) {
  const imported = new Map();
  const refused = {};
  for (const file of readdirSync(folder).filter((name) => name.endsWith(ending))) {
    try {
      imported.set(file, importProfile(read(folder, file)).controls.length);
    } catch (error) {
      if (!(error instanceof ProfileError)) throw error;
      (refused[error.message] ??= []).push(file);
    }
  }
  return { imported, refused };
}

/** A QLC+ profile's inputs as the messages that they stand for, read without the importer. */
function qlcInputs(file) {
  const channels = read(QLC, file).matchAll(/Number="(\d+)">\s*<Name>([^<]*)<\/Name>\s*<Type>([^<]*)/g);
  return [...channels].map(([, text, name, type]) => {
    const [channel, input] = [Math.floor(text / 4096), text % 4096];
    const bytes =
      input === 513 ? [0xe0 + channel, 0, 64] : [(input < 128 ? 0xb0 : 0x90) + channel, input % 128, 1];
    return { name, type, bytes: Uint8Array.from(bytes) };
  });
}

function controlFor(profile, bytes) {
  let found;
  profile.decode(bytes, (control) => (found = control));
  return found;
}

describe.skipIf(lacks('qlcplus-data', existsSync(QLC)))('QLC+ input profiles', () => {
  it('imports every control of every MIDI profile, and says why it refuses the others', () => {
    const { imported, refused } = importAll(QLC, '.qxi');
    const midi = readdirSync(QLC).filter((file) => read(QLC, file).includes('<Type>MIDI</Type>'));
    expect(midi.length).toBeGreaterThanOrEqual(25);
    expect([...imported]).toEqual(midi.map((file) => [file, read(QLC, file).split('<Channel ').length - 1]));
    for (const cause of Object.keys(refused)) expect(cause).toMatch(/is for (OSC|HID|Enttec) input/);
  });

  // The last column gives our path for QLC+'s name, where the name says which control it is.
  it.each([
    [
      'akai-apc-mini',
      'Akai-APCMini.qxi',
      /./,
      90,
      [
        [/^Button (\d)-(\d)$/, (column, row) => `pad/${row * 8 - 8 + column}`],
        [/^Slider ([1-8])/, (n) => `fader/${n}`],
      ],
    ],
    [
      'korg-nanokontrol2',
      'KORG-nanoKONTROL2.qxi',
      /./,
      51,
      [
        [/^Slider (\d)/, (n) => `fader/${n}`],
        [/^Mute (\d)/, (n) => `mute/${n}`],
        [/^Solo (\d)/, (n) => `solo/${n}`],
        [/Play/, () => 'play'],
      ],
    ],
    [
      'novation-launchpad-mini-mk3',
      'Novation-LaunchPadMiniMK3.qxi',
      /^(?!Logo)/,
      80,
      [
        [/^Pad (\d)-(\d)/, (row, column) => `pad/${64 - row * 8 + column}`],
        [/^Drums/, () => 'drums'],
      ],
    ],
    [
      'novation-launch-control-xl',
      'Novation-LaunchControlXL.qxi',
      /^Factory 1/,
      56,
      [
        [/(\d): Slider/, (n) => `fader/${n}`],
        [/(\d): Knob C/, (n) => `pan/${n}`],
        [/(\d): Button B/, (n) => `control/${n}`],
      ],
    ],
    [
      'mackie-control',
      'Behringer-BCF2000inMackieControlMode.qxi',
      /./,
      107,
      [
        [/^Slider (\d)/, (n) => `fader/${n}`],
        [/^Top ([1-8])$/, (n) => `mute/${n}`],
        [/^Preset >$/, () => 'bank-right'],
      ],
    ],
  ])('%s agrees with %s', (id, file, wanted, count, paths) => {
    const profile = compileProfile(findProfile(id));
    const inputs = qlcInputs(file).filter(({ name }) => wanted.test(name));
    expect(inputs).toHaveLength(count);
    for (const { name, type, bytes } of inputs) {
      const sorts = { Slider: ['fader'], Knob: ['knob', 'encoder'], Button: ['button'] }[type];
      expect(sorts, name).toContain(controlFor(profile, bytes)?.sort);
    }
    for (const [pattern, path] of paths) {
      const named = inputs.filter(({ name }) => pattern.test(name));
      expect(named.length).toBeGreaterThan(0);
      for (const { name, bytes } of named) {
        expect(controlFor(profile, bytes).path, name).toBe(path(...pattern.exec(name).slice(1).map(Number)));
      }
    }
  });
});

describe.skipIf(lacks('ardour-data', MIDNAM !== ''))("Ardour's MIDNAM files", () => {
  it('imports each, or says why not', () => {
    const { imported, refused } = importAll(MIDNAM, '.midnam');
    expect(imported.size).toBeGreaterThanOrEqual(370);
    for (const [cause, files] of Object.entries(refused)) {
      expect(cause).toMatch(/only extends another|names no patches/);
      if (cause.includes('extends'))
        for (const file of files) expect(read(MIDNAM, file)).not.toContain('<MasterDeviceNames');
    }
  });

  it('selects a patch by its bank and program', () => {
    const profile = compileProfile(importProfile(read(MIDNAM, 'Roland_SC_88_Pro.midnam')));
    const patch = profile.control('channel/2/patch');
    // The SC-88 Pro's own map is fine bank 3, and a variation is the coarse bank.
    const value = (8 << 14) | (3 << 7) | 4;
    expect(valueText(patch, value)).toMatch(/Soft ?EP/i);
    expect(profile.encode(patch, value).map((bytes) => [...bytes])).toEqual([
      [0xb1, 0, 8],
      [0xb1, 32, 3],
      [0xc1, 4],
    ]);
  });
});
