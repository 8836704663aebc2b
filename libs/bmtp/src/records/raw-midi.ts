import { parseMidiPattern, type ActionOf, type MidiToken } from '@rigwire/kinds';
import type { RecordReader } from './reader';
import { faultless, hex, lacks, ports, string, variable, type Warn } from './writer';

/** The same for a trigger and an action. */
export type RawMidi = ActionOf<'raw-midi'>;

const BYTE = /[0-9A-Fa-f]{2}/y;
const VARIABLE = /[g-z][a-z0-9]/iy;

export function readRawMidi(reader: RecordReader, hasPorts: boolean): RawMidi {
  const readDescription = () => (reader.accept('MIDD') ? reader.string() : undefined);
  const early = readDescription();
  const names = hasPorts ? reader.ports() : [];
  const description = early ?? readDescription();
  const next = () => reader.match(BYTE)?.toUpperCase() ?? reader.match(VARIABLE)?.toLowerCase();
  const bytes: string[] = [];
  for (let byte = next(); byte; byte = next()) bytes.push(byte);
  return {
    kind: 'raw-midi',
    bytes: bytes.join(' '),
    ...(names.length > 0 && { ports: names }),
    ...(description && { description }),
  };
}

function writeToken(token: MidiToken): string {
  switch (token.kind) {
    case 'byte':
      return hex(token.value, 2);
    case 'variable':
      return token.index === undefined ? variable(token.name) : lacks(`arrays (${token.name})`);
    case 'digits':
      return lacks('digits in raw MIDI');
    case 'range':
      return lacks('ranges');
    case 'rest':
      return lacks('SysEx of any length (<rest>)');
  }
}

export function writeRawMidi(message: RawMidi, warn: Warn): string {
  const pattern = faultless(parseMidiPattern(message.bytes), 'its bytes have');
  const comments = message.bytes.match(/\/\/.*/g) ?? [];
  if (comments.length > 0) warn('The comments among the MIDI bytes were moved to the description.');
  const description = [message.description, ...comments].filter(Boolean).join(' ');
  return [
    message.ports?.length ? `MID2${ports(message.ports)}` : 'MID1',
    description && `MIDD${string(description)}`,
    pattern.tokens.map(writeToken).join(''),
  ].join('');
}
