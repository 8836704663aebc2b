// MIDNAM files, which name a synth's patches and controllers.
import type { XmlElement } from '@rgrove/parse-xml';
import { freePath, plainLabel, slug, type Wiring } from '../build';
import { ProfileError } from '../compile';
import type { ControlEntry, Profile } from '../schema';
import { child, children, leftOut, numberOf, textOf } from './xml';

const CHANNELS = 16;
/** Control Change on the channel that is `n` in a path. */
const CC = '{175+n}';

type Names = Record<string, string>;

/** A list that an element holds, or that it refers to by name with `Uses…`. */
function listOf(element: XmlElement | undefined, tag: string, devices: XmlElement[]): XmlElement | undefined {
  const name = child(element, `Uses${tag}`)?.attributes['Name'];
  if (name === undefined) return child(element, tag);
  return devices.flatMap((device) => children(device, tag)).find((list) => list.attributes['Name'] === name);
}

function bankByte(commands: (XmlElement | undefined)[], controller: number): XmlElement | undefined {
  return commands
    .flatMap((list) => children(list, 'ControlChange'))
    .find((change) => numberOf(change, 'Control', 127) === controller);
}

/** A patch's value is its bank's two bytes and then its program, seven bits each. */
function patches(set: XmlElement, devices: XmlElement[], skipped: string[]): { names: Names; out: string[] } {
  const names: Names = {};
  let [usesCoarse, usesFine] = [false, false];
  for (const bank of children(set, 'PatchBank')) {
    const list = listOf(bank, 'PatchNameList', devices);
    for (const patch of children(list, 'Patch')) {
      const own = child(patch, 'PatchMIDICommands');
      const commands = [own, child(bank, 'MIDICommands')];
      const changes = [bankByte(commands, 0), bankByte(commands, 32)];
      const [coarse, fine] = changes.map((change) => (change ? numberOf(change, 'Value', 127) : 0));
      const program =
        numberOf(child(own, 'ProgramChange'), 'Number', 127) ?? numberOf(patch, 'ProgramChange', 127);
      const name = plainLabel(patch.attributes['Name'] ?? '');
      if (program === undefined || coarse === undefined || fine === undefined) {
        skipped.push(name);
        continue;
      }
      usesCoarse ||= changes[0] !== undefined;
      usesFine ||= changes[1] !== undefined;
      names[(coarse << 14) | (fine << 7) | program] ??= name;
    }
  }
  const banks = [...(usesCoarse ? [`${CC} 00 value>>14`] : []), ...(usesFine ? [`${CC} 20 value>>7`] : [])];
  return { names, out: [...banks, 'program {n}'] };
}

function controller(control: XmlElement): Wiring | undefined {
  const type = control.attributes['Type'] ?? '7bit';
  const number = numberOf(control, 'Number', type.endsWith('RPN') ? 0x3fff : type === '14bit' ? 31 : 127);
  if (number === undefined) return undefined;
  if (type === '7bit') return { sort: 'knob', message: `cc {n} ${number}` };
  if (type === '14bit')
    return { sort: 'knob', out: [`${CC} {${number}} value>>7`, `${CC} {${number + 32}} value`] };
  if (type !== 'NRPN' && type !== 'RPN') return undefined;
  const select = type === 'NRPN' ? 99 : 101;
  const parameter = [`${CC} {${select}} {${number >> 7}}`, `${CC} {${select - 1}} {${number & 0x7f}}`];
  return { sort: 'knob', out: [...parameter, `${CC} 06 value>>7`, `${CC} 26 value`] };
}

/** The name set of each channel, in the device's first mode. */
function channelSets(master: XmlElement): (XmlElement | undefined)[] {
  const sets = children(master, 'ChannelNameSet');
  const assigned = children(
    child(child(master, 'CustomDeviceMode'), 'ChannelNameSetAssignments'),
    'ChannelNameSetAssign',
  );
  return Array.from({ length: CHANNELS }, (_, at) => {
    const name = assigned.find((each) => numberOf(each, 'Channel', CHANNELS) === at + 1)?.attributes[
      'NameSet'
    ];
    return sets.find((set) => set.attributes['Name'] === name) ?? sets[0];
  });
}

export function importMidnam(root: XmlElement): Profile {
  const master = child(root, 'MasterDeviceNames');
  if (!master) {
    throw new ProfileError(
      [],
      "This MIDNAM file only extends another synth's file, and does not say how to select its patches.",
    );
  }
  const devices = [master, ...children(root, 'ExtendingDeviceNames')];
  const sets = channelSets(master);
  const names: Record<string, Names> = {};
  const controls: ControlEntry[] = [];
  const skipped: string[] = [];

  for (const [index, set] of [...new Set(sets)].entries()) {
    if (!set) continue;
    const entries: ControlEntry[] = [];
    const found = patches(set, devices, skipped);
    const values = Object.keys(found.names).map(Number);
    if (values.length > 0) {
      const list = `patches-${index + 1}`;
      names[list] = found.names;
      const max = values.reduce((most, value) => Math.max(most, value), 127);
      entries.push({
        path: 'patch',
        label: 'patch',
        sort: 'command',
        type: 'number',
        max,
        names: list,
        out: found.out,
      });
    }
    const taken = new Set(['patch']);
    for (const control of children(listOf(set, 'ControlNameList', devices), 'Control')) {
      const label = plainLabel(control.attributes['Name'] ?? '');
      const wiring = controller(control);
      if (wiring) entries.push({ path: freePath(label, taken), label, ...wiring });
      else skipped.push(label);
    }
    // One range for each run of channels that use this set.
    sets.forEach((each, first) => {
      if (each !== set || sets[first - 1] === set) return;
      const after = sets.findIndex((other, at) => at > first && other !== set);
      const range = `channel/${first + 1}..${after < 0 ? CHANNELS : after}`;
      for (const entry of entries)
        controls.push({ ...entry, path: `${range}/${entry.path}`, label: `Channel {n} ${entry.label}` });
    });
  }
  if (controls.length === 0)
    throw new ProfileError([], 'This MIDNAM file names no patches or controllers that can be selected.');
  const name = `${textOf(master, 'Manufacturer')} ${textOf(master, 'Model')}`.trim() || 'Synth';
  const help = `Imported from a MIDNAM file. ${leftOut(skipped)}`.trim();
  return { id: slug(name, 'synth'), name, protocol: 'midi', device: 'synth', help, names, controls };
}
