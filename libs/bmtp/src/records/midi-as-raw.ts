import {
  MIDI_TYPES,
  STATUS,
  conditionsOf,
  isIn,
  type ActionOf,
  type Match,
  type MidiFieldName,
  type MidiTriggerType,
  type TriggerOf,
  type Value,
} from '@rigwire/kinds';
import { hex, variable } from './writer';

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
export function actionAsRaw(action: ActionOf<'midi'>): string | undefined {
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
export function triggerAsRaw(trigger: TriggerOf<'midi'>): string | undefined {
  const [base, field] = ONE_FIELD[trigger.type] ?? [];
  if (base && field) return joined([status(base, constant(trigger.channel)), matchByte(trigger[field])]);
  const position = constant(trigger.position);
  return position === undefined ? bareStatus(trigger.type) : joined(['F2', ...halves(position).reverse()]);
}
