// An OSC message with a place for a value: `/ch/{n:2}/mix/fader float`, `/meters "/meters/1"`, `/cue/$cue/start`.
import { isOscAddress, oscAddressPart, type OscArgument, type OscMessage } from '@rigwire/venue';
import { METER_FLOOR_DB, clamp, type OptionValues } from './control';
import { fill, type Counters } from './ranges';

/**
 * `float` spreads the control's range over 0 to 1. `amplitude@N` is a little-endian float at byte N of a blob,
 * and `decibels@N` a little-endian 16-bit count of 1/256 dB; both are read as whole dB.
 */
type Slot =
  { slot: 'int' | 'float' | 'string' | 'bool' | 'any' } | { slot: 'amplitude' | 'decibels'; offset: number };

export interface OscPattern {
  address: string;
  args: (OscArgument | Slot)[];
}

interface Range {
  min: number;
  max: number;
}

const OPTION = /\$([a-z]\w*)/gi;
const MAX_BLOB_OFFSET = 8000;

function parseArgument(word: string): OscArgument | Slot {
  if (word === 'int' || word === 'float' || word === 'string' || word === 'bool' || word === 'any')
    return { slot: word };
  if (/^".*"$/.test(word)) return { type: 'string', value: word.slice(1, -1) };
  if (/^-?\d+(\.\d+)?$/.test(word))
    return { type: word.includes('.') ? 'float' : 'int', value: Number(word) };
  const [, slot, offset] = /^(amplitude|decibels)@(\d+)$/.exec(word) ?? [];
  if ((slot === 'amplitude' || slot === 'decibels') && Number(offset) <= MAX_BLOB_OFFSET)
    return { slot, offset: Number(offset) };
  throw new Error(
    `"${word}" is not a number, "text", int, float, string, bool, any, amplitude@N or decibels@N`,
  );
}

/** Throws the cause if the text is not a message. */
export function parseOscPattern(
  text: string,
  counters: Counters,
  options: readonly string[] = [],
): OscPattern {
  const [address = '', ...words] = fill(text, counters).match(/"[^"]*"|\S+/g) ?? [];
  if (!address.startsWith('/') || !isOscAddress(address))
    throw new Error(`"${text}" does not begin with an OSC address`);
  for (const [, id = ''] of address.includes('$') ? address.matchAll(OPTION) : []) {
    if (!options.includes(id)) throw new Error(`there is no option "${id}"`);
  }
  return { address, args: words.map(parseArgument) };
}

function writeSlot(argument: Slot, value: number | string, { min, max }: Range): OscArgument {
  const number = typeof value === 'number' ? value : 0;
  switch (argument.slot) {
    case 'any':
      return { type: 'int', value: 0 };
    case 'int':
      return { type: 'int', value: number };
    case 'float':
      return { type: 'float', value: (number - min) / (max - min) };
    case 'bool':
      return { type: 'bool', value: number !== 0 };
    case 'string':
      return { type: 'string', value: String(value) };
    default: {
      const blob = new Uint8Array(argument.offset + 4);
      const view = new DataView(blob.buffer);
      if (argument.slot === 'amplitude') view.setFloat32(argument.offset, 10 ** (number / 20), true);
      else view.setInt16(argument.offset, number * 256, true);
      return { type: 'blob', value: blob };
    }
  }
}

export function writeOsc(
  { address, args }: OscPattern,
  value: number | string,
  range: Range,
  options?: OptionValues,
): OscMessage {
  return {
    address: options
      ? address.replace(OPTION, (_, id: string) => oscAddressPart(String(options[id] ?? '')))
      : address,
    args: args.map((argument) => ('slot' in argument ? writeSlot(argument, value, range) : argument)),
  };
}

/** Shared by every read of a blob, so that 32 meters make no views. */
const scratch = new DataView(new ArrayBuffer(4));

function readSlot(slot: Slot, argument: OscArgument, { min, max }: Range): number | string | undefined {
  if (slot.slot === 'string') return argument.type === 'string' ? argument.value : undefined;
  if ('offset' in slot) {
    const size = slot.slot === 'amplitude' ? 4 : 2;
    if (argument.type !== 'blob' || slot.offset + size > argument.value.length) return undefined;
    for (let at = 0; at < size; at++) scratch.setUint8(at, argument.value[slot.offset + at] ?? 0);
    const decibels =
      size === 4 ? 20 * Math.log10(scratch.getFloat32(0, true)) : scratch.getInt16(0, true) / 256;
    return clamp(Math.round(decibels), METER_FLOOR_DB, 0) + 0;
  }
  if (argument.type !== 'int' && argument.type !== 'float' && argument.type !== 'bool') return undefined;
  const number = Number(argument.value);
  return slot.slot === 'float' ? min + Math.round(clamp(number, 0, 1) * (max - min)) : Math.round(number);
}

/** The value in a message with the pattern's address, or undefined. A pattern with no value gives `fixed`. */
export function readOsc(
  { args }: OscPattern,
  message: OscMessage,
  range: Range,
  fixed: number,
): number | string | undefined {
  let value: number | string | undefined = fixed;
  let at = 0;
  for (const wanted of args) {
    const argument = message.args[at++];
    if (!argument) return undefined;
    if (!('slot' in wanted)) {
      if (!('value' in wanted && 'value' in argument) || wanted.value !== argument.value) return undefined;
    } else if (wanted.slot !== 'any') value = readSlot(wanted, argument, range);
  }
  return value;
}
