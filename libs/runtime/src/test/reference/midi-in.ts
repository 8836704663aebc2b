import {
  MIDI_FIELD_NAMES,
  conditionsOf,
  parseMidiPattern,
  type MidiFieldName,
  type MidiToken,
  type MidiTriggerType,
  type TriggerOf,
  type Value,
} from '@rigwire/kinds';
import type { Locals, VariableStore } from '@rigwire/rules';

export type Fields = Partial<Record<MidiFieldName, number>>;

/** One message, with every simple type that it completes. */
export interface Heard {
  bytes: Uint8Array;
  /** The port's latest messages, ending with this one. */
  messages: Uint8Array[];
  types: Map<MidiTriggerType, Fields>;
}

/** For a match, a function that stores what it captured. */
export type Capture = (() => void) | undefined;
export type MidiTest = (heard: Heard, locals: Locals) => Capture;

const HISTORY = 64;

export const SYSTEM_TYPES = new Map<number, MidiTriggerType>([
  [0xf1, 'time-code'],
  [0xf2, 'song-position'],
  [0xf3, 'song-select'],
  [0xf6, 'tune-request'],
  [0xf8, 'clock'],
  [0xfa, 'start'],
  [0xfb, 'continue'],
  [0xfc, 'stop'],
  [0xfe, 'active-sensing'],
  [0xff, 'reset'],
]);

/** Decodes each message of one port once, for all the translators. */
export class PortReader {
  private readonly messages: Uint8Array[] = [];
  private readonly channels = Array.from({ length: 16 }, () => ({
    values: new Uint8Array(128),
    selected: '',
  }));

  hear(bytes: Uint8Array): Heard {
    if ((this.messages.at(-1)?.[0] ?? 0) >= 0xf8) this.messages.pop();
    if (this.messages.push(bytes) > HISTORY) this.messages.shift();
    return {
      bytes,
      messages: this.messages,
      types: new Map(this.decode(bytes[0] ?? 0, bytes[1] ?? 0, bytes[2] ?? 0)),
    };
  }

  private decode(status: number, a: number, b: number): [MidiTriggerType, Fields][] {
    const channel = status % 16;
    const state = this.channels[channel];
    if (status >= 0xf0 || !state) {
      const type = SYSTEM_TYPES.get(status) ?? 'any-message';
      return [
        [type, { value: a, song: a, position: b * 128 + a }],
        ['any-message', {}],
      ];
    }
    const types: [MidiTriggerType, Fields][] = [];
    const add = (type: MidiTriggerType, fields: Fields) => types.push([type, { channel, ...fields }]);
    const last = (controller: number) => state.values[controller] ?? 0;
    const kind = status - channel;
    add('any-message', {});
    add('channel-message', {});
    if (kind === 0x80) add('note-off', { note: a, velocity: b });
    if (kind === 0x90) add(b === 0 ? 'note-off' : 'note-on', { note: a, velocity: b || 64 });
    if (kind === 0xa0) add('poly-pressure', { note: a, pressure: b });
    if (kind <= 0xa0) add('zone', { note: a });
    if (kind === 0xd0) add('channel-pressure', { pressure: a });
    if (kind === 0xe0) add('pitch-bend', { bend: b * 128 + a - 8192 });
    if (kind === 0xc0) {
      add('program', { program: a });
      add('bank-program', {
        program: a,
        bank: last(0) * 128 + last(32),
        bankMsb: last(0),
        bankLsb: last(32),
      });
    }
    if (kind !== 0xb0) return types;

    state.values[a] = b;
    add('cc', { controller: a, value: b });
    if (a >= 32 && a < 64) add('cc14', { controller: a - 32, value: last(a - 32) * 128 + b });
    if (a >= 98 && a <= 101) state.selected = a < 100 ? 'nrpn' : 'rpn';
    const nrpn = state.selected === 'nrpn';
    const parameter = nrpn ? last(99) * 128 + last(98) : last(101) * 128 + last(100);
    if (!state.selected || parameter === 16383) return types;
    if (a === 6) add(nrpn ? 'nrpn' : 'rpn', { parameter, value: b });
    if (a === 38) add(nrpn ? 'nrpn14' : 'rpn14', { parameter, value: last(6) * 128 + b });
    return types;
  }
}

function zoneControlOf([status = 0, number]: Uint8Array): string | undefined {
  const controllers = { 1: 'modulation', 64: 'pedals', 66: 'pedals', 67: 'pedals', 69: 'pedals' };
  const named =
    status >> 4 === 0xb ? Object.entries(controllers).find(([key]) => Number(key) === number) : undefined;
  return status >> 4 === 0xe ? 'bend' : status >> 4 === 0xd ? 'pressure' : named?.[1];
}

export function simpleTest(trigger: TriggerOf<'midi'>, store: VariableStore): MidiTest {
  const fields = MIDI_FIELD_NAMES.filter((name) => trigger[name] !== undefined).map((name) => {
    const { is, min, max, store: target, fromZero } = conditionsOf(trigger[name]);
    const first = (value: Value) => (name === 'channel' && (typeof value === 'number' || !fromZero) ? 1 : 0);
    const read = (value: Value | undefined) =>
      value === undefined ? undefined : (locals: Locals) => store.reader(value)(locals) - first(value);
    const writer = target && store.writer(target);
    const write = writer && ((locals: Locals, value: number) => writer(locals, value + first(target)));
    return { name, is: read(is), min: read(min), max: read(max), write };
  });
  const controls: unknown[] | undefined =
    trigger.type === 'zone' ? (trigger.controls ?? ['pedals', 'bend']) : undefined;
  return ({ bytes, types }, locals) => {
    const values = types.get(controls?.includes(zoneControlOf(bytes)) ? 'channel-message' : trigger.type);
    if (!values) return undefined;
    for (const { name, is, min, max } of fields) {
      const value = values[name];
      if (value === undefined) continue;
      if ((is && value !== is(locals)) || (min && value < min(locals)) || (max && value > max(locals)))
        return undefined;
    }
    return () => {
      for (const { name, write } of fields) {
        const value = values[name];
        if (write && value !== undefined) write(locals, value);
      }
    };
  };
}

export function tokensOf(pattern: string): MidiToken[] {
  const result = parseMidiPattern(pattern);
  if ('error' in result) throw new Error(result.error);
  return result.tokens;
}

function fits(tokens: MidiToken[], bytes: Uint8Array | undefined): boolean {
  if (bytes?.length !== tokens.length) return false;
  return tokens.every((token, index) => {
    const byte = bytes[index] ?? 0;
    return token.kind === 'byte'
      ? byte === token.value
      : token.kind !== 'range' || (byte >= token.min && byte <= token.max);
  });
}

export function rawTest(pattern: string, store: VariableStore): MidiTest {
  const pieces: MidiToken[][] = [];
  for (const token of tokensOf(pattern)) {
    if (token.kind === 'rest') throw new Error('The reference interpreter has no <rest>.');
    const lowest = token.kind === 'byte' ? token.value : token.kind === 'range' ? token.min : 0;
    if (pieces.length === 0 || (lowest >= 0x80 && lowest !== 0xf7)) pieces.push([]);
    pieces.at(-1)?.push(token);
  }
  const writers = pieces.map((piece) =>
    piece.map((token) => 'name' in token && token.name && store.writerOf({ ...token, name: token.name })),
  );
  return ({ messages }, locals) => {
    const start = messages.length - pieces.length;
    if (pieces.length === 0 || !pieces.every((piece, index) => fits(piece, messages[start + index])))
      return undefined;
    return () =>
      writers.forEach((piece, index) =>
        piece.forEach((write, at) => write && write(locals, messages[start + index]?.[at] ?? 0)),
      );
  };
}
