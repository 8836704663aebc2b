import {
  MIDI_FIELD_NAMES,
  MIDI_TYPES,
  digitBytes,
  type Action,
  type ActionOf,
  type MidiFieldName,
  type MidiType,
  type Value,
} from '@rigwire/kinds';
import { messageLength, splitMessages } from '@rigwire/midi';
import {
  compileValue,
  parseValue,
  type Evaluate,
  type Locals,
  type RuleHost,
  type VariableStore,
} from '@rigwire/rules';
import { SYSTEM_TYPES, tokensOf } from './midi-in';

/** `message` is the one that fired the trigger. */
export type Build = (locals: Locals, host: RuleHost, message: Uint8Array) => Uint8Array[];

export function reader(value: Value, store: VariableStore): Evaluate {
  if (typeof value === 'number') return () => value;
  const result = parseValue(value);
  if ('error' in result) throw new Error(result.error);
  return compileValue(result.expression, store);
}

const high = (value: number) => (value >> 7) & 0x7f;
const low = (value: number) => value & 0x7f;

function encode(type: MidiType, field: (name: MidiFieldName) => number): number[][] {
  const channel = field('channel') & 0x0f;
  const cc = (controller: number, value: number) => [0xb0 + channel, controller, value];
  const value = field('value');
  switch (type) {
    case 'note-on':
    case 'note-off':
      return [[(type === 'note-on' ? 0x90 : 0x80) + channel, low(field('note')), low(field('velocity'))]];
    case 'cc':
      return [cc(low(field('controller')), low(value))];
    case 'cc14':
      return [cc(field('controller') & 31, high(value)), cc((field('controller') & 31) + 32, low(value))];
    case 'program':
      return [[0xc0 + channel, low(field('program'))]];
    case 'bank-program': {
      const bank = field('bank') + low(field('bankMsb')) * 128 + low(field('bankLsb'));
      return [cc(0, high(bank)), cc(32, low(bank)), ...encode('program', field)];
    }
    case 'pitch-bend':
      return [[0xe0 + channel, low(field('bend') + 8192), high(field('bend') + 8192)]];
    case 'poly-pressure':
      return [[0xa0 + channel, low(field('note')), low(field('pressure'))]];
    case 'channel-pressure':
      return [[0xd0 + channel, low(field('pressure'))]];
    case 'nrpn':
    case 'nrpn14':
    case 'rpn':
    case 'rpn14': {
      const selector = type.startsWith('n') ? 99 : 101;
      const data = type.endsWith('14') ? [cc(6, high(value)), cc(38, low(value))] : [cc(6, low(value))];
      return [cc(selector, high(field('parameter'))), cc(selector - 1, low(field('parameter'))), ...data];
    }
    case 'time-code':
      return [[0xf1, low(value)]];
    case 'song-position':
      return [[0xf2, low(field('position')), high(field('position'))]];
    case 'song-select':
      return [[0xf3, low(field('song'))]];
    default:
      return [...SYSTEM_TYPES].filter(([, name]) => name === type).map(([status]) => [status]);
  }
}

const within = (value: number, min: number, max: number) => Math.min(max, Math.max(min, value));

function simpleBuilder(action: ActionOf<'midi'>, store: VariableStore): Build {
  const readers = new Map(
    MIDI_FIELD_NAMES.flatMap((name) => {
      const value = action[name] ?? (name === 'velocity' && action.type === 'note-on' ? 127 : undefined);
      return value === undefined ? [] : [[name, reader(value, store)] as const];
    }),
  );
  const ranges: Partial<Record<MidiFieldName, readonly [number, number]>> = MIDI_TYPES[action.type].fields;
  return (locals, host, [status = 0, , hit = 0]) => {
    const values = new Map([...readers].map(([name, read]) => [name, read(locals, host)]));
    const note = values.get('note') ?? 0;
    if (!action.lowBits && note !== low(note)) return [];
    const field = (name: MidiFieldName) => {
      const [min, max] = ranges[name] ?? [0, 0];
      const given = values.get(name) ?? (name === 'channel' ? 1 : 0);
      const silent = name === 'velocity' && (given === 0 || status >> 4 !== 9 || hit === 0);
      return (action.lowBits ? given : within(given, silent ? 0 : min, max)) - (name === 'channel' ? 1 : 0);
    };
    return encode(action.type, field).map((bytes) => new Uint8Array(bytes));
  };
}

function rawBuilder(pattern: string, store: VariableStore): Build {
  const parts = tokensOf(pattern).map((token) => {
    if (token.kind === 'rest' || token.kind === 'range')
      throw new Error(`The reference sends no ${token.kind}.`);
    return { token, read: token.kind === 'byte' ? () => token.value : store.readerOf(token) };
  });
  return (locals) => {
    const bytes: number[] = [];
    let [start, end, running] = [0, 0, 0];
    for (const { token, read } of parts) {
      for (const value of token.kind === 'digits' ? digitBytes(read(locals), token) : [read(locals)]) {
        const inside = bytes.length < end;
        const byte = inside && token.kind === 'variable' ? value & 0x7f : value;
        const closes = end === Infinity && byte === 0xf7;
        if (!inside) start = bytes.length;
        if (byte < 0 || byte > 0xff || (inside && byte >= 0x80 && !closes))
          return splitMessages(new Uint8Array(bytes.slice(0, start))).messages;
        if (byte >= 0x80 && byte < 0xf8) running = byte < 0xf0 ? messageLength(byte) - 1 : 0;
        if (byte >= 0x80) end = byte === 0xf0 ? Infinity : bytes.length + messageLength(byte);
        else if (!inside) end = bytes.length + running;
        bytes.push(byte);
      }
    }
    return splitMessages(new Uint8Array(bytes)).messages;
  };
}

/** It knows the major and the minor scale on a white key. */
function chordOf(key: number, { chord = [0], scale }: ActionOf<'forward'>): number[] {
  const steps = scale?.name === 'major' ? 'x-x-xx-x-x-x' : 'x-xx-x-xx-x-';
  const inScale = (note: number): number =>
    !scale || steps[(note + 12 - 'C D EF G A B'.indexOf(scale.root)) % 12] === 'x' ? note : inScale(note - 1);
  return [...new Set(chord.map((interval) => inScale(inScale(key) + interval)))];
}

function forwardBuilder(action: ActionOf<'forward'>, store: VariableStore): Build {
  const channel = action.channel === undefined ? undefined : reader(action.channel, store);
  const transpose = reader(action.transpose ?? 0, store);
  return (locals, host, message) => {
    const [status = 0, first = 0, ...more] = message;
    if (status >= 0xf0) return [message];
    const moved = channel ? status - (status % 16) + within(channel(locals, host), 1, 16) - 1 : status;
    const number = status < 0xb0 ? first + transpose(locals, host) : first;
    if (status < 0xb0 && (action.chord ?? action.scale))
      return chordOf(number, action).map((note) => Uint8Array.of(moved, note, ...more));
    return number === low(number) ? [Uint8Array.of(moved, number, ...more)] : [];
  };
}

export function builderOf(action: Action, store: VariableStore): Build | undefined {
  if (action.kind === 'midi') return simpleBuilder(action, store);
  if (action.kind === 'forward') return forwardBuilder(action, store);
  return action.kind === 'raw-midi' ? rawBuilder(action.bytes, store) : undefined;
}
