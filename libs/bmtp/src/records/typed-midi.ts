import {
  MIDI_TRIGGER_TYPES,
  MIDI_TYPES,
  STATUS,
  conditionsOf,
  isIn,
  type ActionOf,
  type Match,
  type MatchConditions,
  type MidiFieldName,
  type MidiTriggerType,
  type MidiType,
  type TriggerOf,
  type Value,
} from '@rigwire/kinds';
import { writeRawMidi, type RawMidi } from './raw-midi';
import { NotUnderstood, toValue, toVariable, type RecordReader } from './reader';
import { hex, lacks, unconfirmed, unknownForm, variable, type Warn } from './writer';
import { element, meaningOf, readXmlAction, textElement, type Element, type Side } from './xml';

interface Layout {
  type: MidiType;
  /** What the slots hold, in their order. */
  fields: MidiFieldName[];
  /** Its name comes from a report, not from a file. */
  reported?: true;
}

const SLOTS = ['Channel', 'Value1', 'Value2'];
const NEWER_SYNTAX = 'New Version Required';

const LAYOUTS: Record<string, Layout> = {
  NoteOn: { type: 'note-on', fields: ['channel', 'note', 'velocity'] },
  NoteOff: { type: 'note-off', fields: ['channel', 'note', 'velocity'] },
  ControlChange: { type: 'cc', fields: ['channel', 'controller', 'value'] },
  ControlChange14: { type: 'cc14', fields: ['channel', 'controller', 'value'] },
  PolyphonicKeyPressure: { type: 'poly-pressure', fields: ['channel', 'note', 'pressure'] },
  PitchBend: { type: 'pitch-bend', fields: ['channel', 'bend'] },
  ProgramChange: { type: 'program', fields: ['channel', 'program'], reported: true },
  ChannelPressure: { type: 'channel-pressure', fields: ['channel', 'pressure'], reported: true },
};

type Typed<Field> = Omit<RawMidi, 'kind' | 'bytes'> & { kind: 'midi'; type: MidiType } & Partial<
    Record<MidiFieldName, Field>
  >;

/** A constant channel counts from 0 in the file, and from 1 in a project. */
function readOperand(slot: Element, field: MidiFieldName): Value | undefined {
  const number = slot.attribute('num');
  const name = slot.attribute('var');
  if (name !== undefined) return toVariable(name);
  const value = number === undefined ? undefined : toValue(number);
  return typeof value === 'number' && field === 'channel' ? value + 1 : value;
}

function readMatch(slot: Element, field: MidiFieldName): number | MatchConditions | undefined {
  const uses = { '': 'match', [NEWER_SYNTAX]: 'match', Any: 'any', SetVar: 'store' };
  const use = meaningOf(uses, slot.attribute('Type') ?? '', 'kind of value');
  const operand = readOperand(slot, field);
  const target = slot.attribute('setvar') ?? (use === 'store' ? String(operand ?? '') : undefined);
  const is = use === 'match' ? operand : undefined;
  if (target !== undefined) return { ...(is !== undefined && { is }), store: toVariable(target) };
  return typeof is === 'string' ? { is } : is;
}

function readTyped<Field>(
  reader: RecordReader,
  side: Side,
  readSlot: (slot: Element, field: MidiFieldName) => Field | undefined,
): Typed<Field> | RawMidi {
  return readXmlAction(reader, side, 'MIDI', (root) => {
    const description = root.child('Description')?.text;
    const ports =
      root
        .child('Ports')
        ?.children('Port')
        .map((port) => port.text) ?? [];
    const common = { ...(ports.length > 0 && { ports }), ...(description && { description }) };
    const simple = root.required('Simple');
    const name = simple.attribute('Type');
    if (name === '') {
      reader.keep = true;
      return { kind: 'raw-midi', bytes: '', ...common };
    }
    const { type, fields, reported = false } = meaningOf(LAYOUTS, name, 'MIDI type');
    reader.keep = reported;
    const message: Typed<Field> = { kind: 'midi', type, ...common };
    for (const [index, field] of fields.entries()) {
      const slot = simple.child(SLOTS[index] ?? '');
      if (!slot && side === 'Outgoing') throw new NotUnderstood(`<${SLOTS[index]}> is missing`);
      const value = slot && readSlot(slot, field);
      if (value !== undefined) message[field] = value;
    }
    return message;
  });
}

export function readMidiTrigger(reader: RecordReader): TriggerOf<'midi'> | RawMidi {
  return readTyped(reader, 'Incoming', readMatch);
}

export function readMidiAction(reader: RecordReader): ActionOf<'midi'> | RawMidi {
  return readTyped(reader, 'Outgoing', readOperand);
}

type Attributes = Record<string, string | undefined>;

function operandAttributes(value: Value, field: MidiFieldName): Attributes {
  if (typeof value === 'string') return { var: variable(value) };
  return { num: field === 'channel' ? String((value - 1) | 0) : `0x${hex(value >>> 0, 2)}` };
}

function matchAttributes(match: Match | undefined, field: MidiFieldName): Attributes {
  const { is, min, max, store, fromZero } = conditionsOf(match);
  if ((min ?? max) !== undefined) lacks('ranges');
  if (field === 'channel' && typeof is === 'string' && !fromZero)
    lacks('way to match a channel counted from 1');
  if (is === undefined) return store ? { var: variable(store), Type: 'SetVar' } : { num: '0', Type: 'Any' };
  if (typeof is === 'number' && !store) return operandAttributes(is, field);
  return { ...operandAttributes(is, field), setvar: store && variable(store), Type: NEWER_SYNTAX };
}

function writeTyped(
  message: Omit<RawMidi, 'kind' | 'bytes'> & { type: MidiTriggerType },
  side: Side,
  forms: { slot: (field: MidiFieldName) => Attributes; raw: () => string | undefined },
  warn: Warn,
): string {
  const { type, ports = [], description } = message;
  const { label } = MIDI_TRIGGER_TYPES[type];
  const [name, layout] = Object.entries(LAYOUTS).find(([, candidate]) => candidate.type === type) ?? [];
  if (!layout || layout.reported) {
    const bytes = forms.raw();
    if (bytes) return writeRawMidi({ kind: 'raw-midi', bytes, ports, description }, warn);
    if (!layout) return unknownForm(`${label}, and raw bytes would not do exactly the same`);
    warn(unconfirmed(label));
  }
  const slots = layout.fields.map((field, index) => element(SLOTS[index] ?? '', forms.slot(field)));
  return `MID3${element(
    side,
    { Action: 'MIDI' },
    textElement('Description', description || undefined),
    ports.length > 0 ? element('Ports', {}, ...ports.map((port) => textElement('Port', port))) : '',
    element('Simple', { Type: name }, ...slots),
  )}`;
}

export function writeMidiTrigger(trigger: TriggerOf<'midi'>, warn: Warn): string {
  if (trigger.encoder) lacks('encoder triggers');
  if (trigger.takeover) lacks('soft takeover');
  if (trigger.swallowParts) lacks('option to swallow every part of a value');
  if (trigger.loneMsb) lacks('option to fire on a lone high half');
  if (trigger.lsbFirst) lacks('option to take the low half first');
  if (trigger.type === 'zone') lacks('keyboard zones');
  if (trigger.type === 'channel-message' || trigger.type === 'any-message')
    lacks('trigger for a whole channel');
  const slot = (field: MidiFieldName) => matchAttributes(trigger[field], field);
  return writeTyped(trigger, 'Incoming', { slot, raw: () => triggerAsRaw(trigger) }, warn);
}

export function writeMidiAction(action: ActionOf<'midi'>, warn: Warn): string {
  // What the runtime sends for a field that is left out.
  const usual: Partial<Record<MidiFieldName, number>> = {
    channel: 1,
    velocity: action.type === 'note-on' ? 127 : 0,
  };
  const slot = (field: MidiFieldName) => operandAttributes(action[field] ?? usual[field] ?? 0, field);
  return writeTyped(action, 'Outgoing', { slot, raw: () => actionAsRaw(action) }, warn);
}

/** A byte as pattern text. Undefined stands for one that raw MIDI cannot express exactly. */
type Byte = string | undefined;

/** For a type that is a status byte alone. */
function bareStatus(type: MidiTriggerType): Byte {
  return isIn(STATUS, type) && Object.keys(MIDI_TYPES[type].fields).length === 0
    ? hex(STATUS[type], 2)
    : undefined;
}

/** The types that are a status and one data byte. */
const ONE_FIELD: Record<string, [status: number, field: MidiFieldName]> = {
  program: [0xc0, 'program'],
  'channel-pressure': [0xd0, 'pressure'],
  'time-code': [0xf1, 'value'],
  'song-select': [0xf3, 'song'],
};

function within(value: Value | undefined, min: number, max: number): value is number {
  return typeof value === 'number' && value >= min && value <= max;
}

function status(base: number, channel: Value | undefined): Byte {
  if (base >= 0xf0) return hex(base, 2);
  return within(channel, 1, 16) ? hex(base + channel - 1, 2) : undefined;
}

function data(value: Value = 0): Byte {
  if (typeof value === 'string') return variable(value);
  return within(value, 0, 127) ? hex(value, 2) : undefined;
}

/** Splitting a variable would take rules, and a spare variable that another translator might be using. */
function halves(value: Value = 0): [msb: Byte, lsb: Byte] {
  return within(value, 0, 16383) ? [data(value >> 7), data(value & 0x7f)] : [undefined, undefined];
}

function joined(bytes: Byte[]): string | undefined {
  return bytes.includes(undefined) ? undefined : bytes.join(' ');
}

function actionBytes(action: ActionOf<'midi'>): Byte[] {
  const { type, channel = 1 } = action;
  const cc = (controller: number, value: Byte) => [status(0xb0, channel), hex(controller, 2), value];
  const [base, field] = ONE_FIELD[type] ?? [];
  if (base && field) return [status(base, channel), data(action[field])];
  if (type === 'song-position') return ['F2', ...halves(action.position).reverse()];
  if (type === 'bank-program') {
    const split = action.bankMsb !== undefined || action.bankLsb !== undefined;
    if (split && action.bank !== undefined) return [undefined];
    const [msb, lsb] = split ? [data(action.bankMsb), data(action.bankLsb)] : halves(action.bank);
    return [...cc(0, msb), ...cc(32, lsb), status(0xc0, channel), data(action.program)];
  }
  if (!('parameter' in MIDI_TYPES[type].fields)) return [bareStatus(type)];
  const select = type.startsWith('nrpn') ? 99 : 101;
  const [msb, lsb] = halves(action.parameter);
  const [coarse, fine] = halves(action.value);
  const entry = type.endsWith('14') ? [...cc(6, coarse), ...cc(38, fine)] : cc(6, data(action.value));
  return [...cc(select, msb), ...cc(select - 1, lsb), ...entry];
}

/** The raw bytes that send exactly what the action does, if there are any. */
function actionAsRaw(action: ActionOf<'midi'>): string | undefined {
  return joined(actionBytes(action));
}

function constant(match: Match | undefined): number | undefined {
  const { is, min, max, store } = conditionsOf(match);
  return typeof is === 'number' && (min ?? max ?? store) === undefined ? is : undefined;
}

/** A raw variable both matches anything and stores it, so it cannot stand for only one of the two. */
function matchByte(match: Match | undefined): Byte {
  const { is, min, max, store } = conditionsOf(match);
  const operand = (is ?? min ?? max) === undefined ? store : constant(match);
  return operand === undefined ? undefined : data(operand);
}

/** The raw pattern that fires exactly when the trigger does, if there is one. */
function triggerAsRaw(trigger: TriggerOf<'midi'>): string | undefined {
  const [base, field] = ONE_FIELD[trigger.type] ?? [];
  if (base && field) return joined([status(base, constant(trigger.channel)), matchByte(trigger[field])]);
  const position = constant(trigger.position);
  return position === undefined ? bareStatus(trigger.type) : joined(['F2', ...halves(position).reverse()]);
}
