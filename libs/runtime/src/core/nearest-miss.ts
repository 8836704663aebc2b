import { decodeShowControl, formatName, toHex } from '@rigwire/midi';
import { MIDI_FIELD_NAMES, MIDI_TRIGGER_TYPES, conditionsOf, parseMidiPattern } from '@rigwire/project';
import type { MidiFieldName, MidiToken, MidiTriggerType, Trigger, TriggerOf, Value } from '@rigwire/project';
import { VariableStore, type Locals } from '@rigwire/rules';
import { describeOsc } from '@rigwire/venue';
import { SYSEX_START, statusOf } from './bytes';
import { fieldValue } from './fields';
import type { Signal, SignalOf } from './signal';
import { SimpleTrigger } from './triggers/midi';
import { fieldReader } from './triggers/midi-fields';
import { argumentFits } from './triggers/network';
import { compileAddress } from './triggers/osc-address';
import { mscDifferences } from './triggers/show-control';

/** One way in which an event is not what a trigger wants. */
interface Difference {
  text: string;
  weight: number;
}

/** These fields say which control it is. The right control on a wrong channel is a nearer miss than its neighbour. */
const IDENTIFYING = ['note', 'controller', 'parameter', 'program', 'cue', 'DMX channel'];
const MAX_NAMED_DIFFERENCES = 3;
/** The names of the data bytes of each kind of channel message. */
const DATA_NAMES: Partial<Record<number, string[]>> = {
  0x8: ['note', 'velocity'],
  0x9: ['note', 'velocity'],
  0xa: ['note', 'pressure'],
  0xb: ['controller', 'value'],
  0xc: ['program'],
  0xd: ['pressure'],
};
const OPPOSITES: Partial<Record<MidiTriggerType, MidiTriggerType>> = {
  'note-on': 'note-off',
  'note-off': 'note-on',
};

function differs(field: string, is: number | string, wants: number | string, gap = 0): Difference {
  const weight = IDENTIFYING.includes(field) ? 1.25 + Math.min(gap, 200) / 1000 : 1;
  return { text: `${field} is ${is}; it wants ${wants}`, weight };
}

function outside(field: string, value: number, min: number, max: number): Difference[] {
  if (value >= min && value <= max) return [];
  return [differs(field, value, min === max ? min : `${min} to ${max}`, Math.max(min - value, value - max))];
}

const typeTests = new Map<MidiTriggerType, SimpleTrigger>();

function isOfType(type: MidiTriggerType, signal: SignalOf<'midi'>, locals: Locals): boolean {
  const test = typeTests.get(type) ?? new SimpleTrigger({ kind: 'midi', type }, new VariableStore());
  typeTests.set(type, test);
  return test.matches(signal, locals);
}

function simpleDifferences(
  trigger: TriggerOf<'midi'>,
  signal: SignalOf<'midi'>,
  locals: Locals,
  store: VariableStore,
): Difference[] {
  const type = [trigger.type, OPPOSITES[trigger.type]].find((one) => one && isOfType(one, signal, locals));
  if (!type) return [];
  const wanted = MIDI_TRIGGER_TYPES[trigger.type];
  const inField = (name: MidiFieldName): Difference[] => {
    const { is, min, max, fromZero } = conditionsOf(trigger[name]);
    const ranges: Partial<Record<MidiFieldName, readonly [number, number]>> = wanted.fields;
    const [lowest, highest] = ranges[name] ?? [0, 0];
    // Channels are told as they are printed on instruments.
    const shift = name === 'channel' ? 1 : 0;
    const read = (bound: Value) =>
      store.reader(fieldValue(name, bound, wanted))(locals) +
      (typeof bound === 'number' || fromZero ? shift : 0);
    const value = fieldReader(type, name)(signal.bytes, signal.input) + shift;
    return (is ?? min ?? max) === undefined
      ? []
      : outside(name, value, read(is ?? min ?? lowest), read(is ?? max ?? highest));
  };
  const opposite =
    type === trigger.type ? [] : [differs('message', MIDI_TRIGGER_TYPES[type].label, wanted.label)];
  return [...opposite, ...MIDI_FIELD_NAMES.flatMap(inField)];
}

const patterns = new WeakMap<Trigger, readonly MidiToken[]>();

function tokensOf(trigger: TriggerOf<'raw-midi'>): readonly MidiToken[] {
  const known = patterns.get(trigger);
  if (known) return known;
  const result = parseMidiPattern(trigger.bytes);
  const tokens = 'tokens' in result ? result.tokens : [];
  patterns.set(trigger, tokens);
  return tokens;
}

function rawDifferences(trigger: TriggerOf<'raw-midi'>, bytes: Uint8Array): Difference[] {
  const tokens = tokensOf(trigger);
  const [first] = tokens;
  const status = statusOf(bytes);
  if (tokens.length !== bytes.length || tokens.some(({ kind }) => kind === 'rest')) return [];
  if (
    first?.kind === 'byte' &&
    (status < SYSEX_START ? first.value >> 4 !== status >> 4 : first.value !== status)
  )
    return [];
  return tokens.flatMap((token, at) => {
    if (token.kind !== 'byte' && token.kind !== 'range') return [];
    const byte = bytes[at] ?? 0;
    const [min, max] = token.kind === 'byte' ? [token.value, token.value] : [token.min, token.max];
    if (at === 0 && min === max) return outside('channel', (byte & 15) + 1, (min & 15) + 1, (min & 15) + 1);
    const name = DATA_NAMES[status >> 4]?.[at - 1];
    if (name) return outside(name, byte, min, max);
    const wants = [...new Set([min, max])].map((one) => toHex([one])).join(' to ');
    return byte >= min && byte <= max ? [] : differs(`byte ${at + 1}`, toHex([byte]), wants);
  });
}

function mscMisses(trigger: TriggerOf<'msc'>, bytes: Uint8Array): Difference[] {
  const message = decodeShowControl(bytes);
  if (!message) return [];
  const shown = { ...message, format: formatName(message.format) ?? message.format };
  return mscDifferences(trigger, message).map((field) =>
    differs(field, shown[field] ?? 'missing', trigger[field] ?? ''),
  );
}

function oscDifferences(
  trigger: TriggerOf<'osc'>,
  { message }: SignalOf<'osc'>,
  store: VariableStore,
): Difference[] {
  const { address, args } = message;
  if (!compileAddress(trigger.address, store).match(address)) {
    let same = 0;
    while (same < address.length && address[same] === trigger.address[same]) same++;
    return [{ ...differs('address', address, trigger.address), weight: 2 - same / (address.length + 1) / 2 }];
  }
  return (trigger.arguments ?? []).flatMap((match, index) => {
    const argument = args[index];
    if (argumentFits(match, argument)) return [];
    const is = argument ? describeOsc({ address: '', args: [argument] }).replace(/^OSC\s+/, '') : 'missing';
    const wants =
      match.equals === undefined ? (match.store ? 'a number' : 'one') : JSON.stringify(match.equals);
    return differs(`argument ${index + 1}`, is, wants);
  });
}

function differences(trigger: Trigger, signal: Signal, locals: Locals, store: VariableStore): Difference[] {
  if (signal.kind === 'gesture' && 'gesture' in trigger && trigger.gesture) {
    const { gesture } = signal.timing;
    const inPress = differences(trigger, signal.source, locals, store);
    const comparable = signal.source.kind === 'midi' || inPress.length > 0;
    return gesture === trigger.gesture || !comparable
      ? inPress
      : [differs('gesture', gesture, trigger.gesture), ...inPress];
  }
  if (signal.kind === 'midi' && trigger.kind === 'midi')
    return simpleDifferences(trigger, signal, locals, store);
  if (signal.kind === 'midi' && trigger.kind === 'raw-midi') return rawDifferences(trigger, signal.bytes);
  if (signal.kind === 'midi' && trigger.kind === 'msc') return mscMisses(trigger, signal.bytes);
  if (signal.kind === 'osc' && trigger.kind === 'osc') return oscDifferences(trigger, signal, store);
  if (signal.kind === 'dmx' && trigger.kind === 'dmx' && trigger.channel !== undefined)
    return outside('DMX channel', signal.message.channel, trigger.channel, trigger.channel);
  if (signal.kind === 'http' && trigger.kind === 'http' && trigger.status !== undefined)
    return outside('status', signal.message.status, trigger.status, trigger.status);
  return [];
}

/** How a trigger without errors misses an event; see `Verdict`. Undefined when it is for another kind of message. */
export function missOf(
  trigger: Trigger,
  signal: Signal,
  locals: Locals,
  store: VariableStore,
): { miss: string; distance: number } | undefined {
  const found = differences(trigger, signal, locals, store);
  if (found.length === 0) return undefined;
  const named = found.slice(0, MAX_NAMED_DIFFERENCES).map(({ text }) => text);
  const more = found.length > named.length ? [`${found.length - named.length} more differ`] : [];
  return {
    miss: [...named, ...more].join(', and '),
    distance: found.reduce((sum, { weight }) => sum + weight, 0),
  };
}
