import {
  ALL_DEVICES,
  MSC_FORMATS,
  encodeMachineControl,
  encodeShowControl,
  splitMessages,
} from '@rigwire/midi';
import {
  MIDI_FIELD_NAMES,
  MIDI_TRIGGER_TYPES,
  conditionsOf,
  parseKeys,
  parseMidiPattern,
  type MidiFieldName,
  type MidiType,
  type MidiTypeInfo,
  type Trigger,
  type TriggerOf,
  type Value,
} from '@rigwire/project';
import type { VariableStore } from '@rigwire/rules';
import { MAX_DMX_LEVEL, encodeDmx, encodeOsc, type OscArgument } from '@rigwire/venue';
import type { RigEvent } from '../contract';
import { BANK_MSB, BEND_CENTRE, CONTROL_CHANGE, DATA_MSB, LSB_OFFSET, NOTE_OFF, NOTE_ON } from './bytes';
import { NRPN_MSB, RPN_MSB, STATUS, SYSEX_START, isNoteOn, statusOf } from './bytes';
import type { Core } from './core';
import { fieldValue } from './fields';
import { stateOf } from './state/translator-state';
import { compileTrigger } from './triggers';

/** What stands in for a field that the trigger leaves open. */
const USUAL: Partial<Record<MidiFieldName, number>> = { channel: 1, note: 60, velocity: 100, controller: 1 };
/** The fields that a fader moves, best first. */
const MOVING = ['value', 'bend', 'pressure', 'velocity', 'program', 'position', 'song'] as const;
/** The fields that are at their highest for a press, and at 0 for its release. */
const SPRUNG: readonly MidiFieldName[] = ['value', 'bend', 'pressure'];
/** The input that a translator is fired from when it hears them all. */
const ON_SCREEN = 'On screen';
const USUAL_BYTE = 64;
const NO_LOCALS = new Int32Array(0);

/** How a translator is fired: as a press, as the release of one, or with a fader's value. */
interface Firing {
  down: boolean;
  value: number | undefined;
}

/** The trigger without the options that wait for more than one message. */
function immediate(trigger: Trigger): Trigger {
  if (trigger.kind === 'keys') return { ...trigger, gesture: undefined };
  if (trigger.kind !== 'midi') return trigger;
  const { gesture, takeover, swallowParts, loneMsb, lsbFirst, ...plain } = trigger;
  return plain;
}

function encoderByte(
  { mode, position }: NonNullable<TriggerOf<'midi'>['encoder']>,
  value: number | undefined,
  store: VariableStore,
) {
  const wanted = value === undefined ? 1 : value - store.reader(position ?? 0)(NO_LOCALS);
  const step = Math.max(-63, Math.min(63, wanted));
  if (mode === 'offset') return 64 + step;
  return step >= 0 ? step : mode === 'sign-bit' ? 64 - step : 128 + step;
}

/** The messages that carry these fields. */
function midiMessages(type: MidiType, fields: Partial<Record<MidiFieldName, number>>): Uint8Array[] {
  const { channel = 1, controller = 0, parameter = 0, value = 0, program = 0 } = fields;
  const cc = (number: number, byte: number) => Uint8Array.of(CONTROL_CHANGE + channel - 1, number, byte);
  const pair = (high: number, low: number, bits: number) => [cc(high, bits >> 7), cc(low, bits & 0x7f)];
  if (type === 'cc14') return pair(controller, controller + LSB_OFFSET, value);
  if (type === 'bank-program') {
    const { bankMsb = 0, bankLsb = 0, bank = (bankMsb << 7) | bankLsb } = fields;
    return [...pair(BANK_MSB, BANK_MSB + LSB_OFFSET, bank), ...midiMessages('program', { channel, program })];
  }
  if (type.includes('rpn')) {
    const selector = type.startsWith('n') ? NRPN_MSB : RPN_MSB;
    const data = type.endsWith('14') ? pair(DATA_MSB, DATA_MSB + LSB_OFFSET, value) : [cc(DATA_MSB, value)];
    return [...pair(selector, selector - 1, parameter), ...data];
  }
  const wide = fields.bend === undefined ? fields.position : fields.bend + BEND_CENTRE;
  const names = MIDI_FIELD_NAMES.filter((name) => name !== 'channel' && fields[name] !== undefined);
  const data = wide === undefined ? names.map((name) => fields[name] ?? 0) : [wide & 0x7f, wide >> 7];
  return [Uint8Array.of(STATUS[type] + (STATUS[type] < SYSEX_START ? channel - 1 : 0), ...data)];
}

function typedMessages(
  trigger: TriggerOf<'midi'>,
  { down, value }: Firing,
  store: VariableStore,
): Uint8Array[] {
  const type =
    trigger.type === 'zone' || trigger.type === 'any-message' || trigger.type === 'channel-message'
      ? 'note-on'
      : trigger.type;
  const info: MidiTypeInfo = MIDI_TRIGGER_TYPES[type];
  const moving = MOVING.find((name) => info.fields[name]);
  const fields: Partial<Record<MidiFieldName, number>> = {};
  for (const name of MIDI_FIELD_NAMES) {
    const range = info.fields[name];
    // A bank is given whole or in halves.
    if (!range || (name.startsWith('bank') && trigger[name] === undefined)) continue;
    const { is, min = range[0], max = range[1], fromZero } = conditionsOf(trigger[name]);
    const read = (bound: Value) =>
      typeof bound === 'number'
        ? bound
        : store.reader(fieldValue(name, bound, info))(NO_LOCALS) + (fromZero ? 1 : 0);
    const pressed = USUAL[name] ?? (SPRUNG.includes(name) ? range[1] : 0);
    const wanted = name === moving ? (value ?? pressed) : pressed;
    fields[name] = Math.max(read(is ?? min), Math.min(read(is ?? max), wanted));
  }
  if (trigger.encoder)
    return down ? midiMessages(type, { ...fields, value: encoderByte(trigger.encoder, value, store) }) : [];
  if (down) return midiMessages(type, fields);
  if (type === 'note-on') return midiMessages('note-off', { ...fields, velocity: 0 });
  return moving && SPRUNG.includes(moving) ? midiMessages(type, { ...fields, [moving]: 0 }) : [];
}

function rawMessages(pattern: string, { down, value }: Firing): Uint8Array[] {
  const parsed = parseMidiPattern(pattern);
  const tokens = 'tokens' in parsed ? parsed.tokens.filter(({ kind }) => kind !== 'rest') : [];
  const moving = tokens.findLastIndex(({ kind }) => kind !== 'byte');
  const bytes = tokens.map((token, index) => {
    if (token.kind === 'byte') return token.value;
    const wanted = index === 0 ? NOTE_ON : index === moving ? (value ?? 0x7f) & 0x7f : USUAL_BYTE;
    return token.kind === 'range' ? Math.max(token.min, Math.min(token.max, wanted)) : wanted;
  });
  const { messages } = splitMessages(Uint8Array.from(bytes));
  if (down) return messages;
  return messages.flatMap((message) => {
    const [status, number = 0] = [statusOf(message), message[1]];
    if (isNoteOn(message)) return Uint8Array.of(NOTE_OFF | (status & 0x0f), number, 0);
    return status >> 4 === 0xb ? Uint8Array.of(status, number, 0) : [];
  });
}

function midiOf(trigger: Trigger, firing: Firing, store: VariableStore): Uint8Array[] | undefined {
  if (trigger.kind === 'midi') return typedMessages(trigger, firing, store);
  if (trigger.kind === 'raw-midi') return rawMessages(trigger.bytes, firing);
  if (trigger.kind !== 'msc' && trigger.kind !== 'mmc') return undefined;
  if (!firing.down) return [];
  const { device = ALL_DEVICES } = trigger;
  if (trigger.kind === 'mmc') return [encodeMachineControl({ command: trigger.command ?? 'play', device })];
  const { command = 'go', format = 'all', cue, list, path, control, macro } = trigger;
  return [
    encodeShowControl({
      command,
      device,
      format: MSC_FORMATS[format],
      cue,
      list,
      path,
      control,
      macro,
      value: firing.value,
    }),
  ];
}

/** An address that the pattern matches. */
const addressIn = (pattern: string) =>
  pattern
    .replace(/%(\d*)(?:[dxXcs] )?[^%]+%/g, (_all, width: string) => '1'.padStart(Number(width), '0'))
    .replace(/\[([^!\]])[^\]]*\]|\{([^,}]*)[^}]*\}/g, '$1$2')
    .replace(/\[[^\]]*\]|[*?]/g, '_');

function oscMessages(
  { address, arguments: wanted = [] }: TriggerOf<'osc'>,
  { down, value }: Firing,
): Uint8Array[] {
  const moving = wanted.findLastIndex(({ equals }) => typeof equals !== 'string');
  if (!down && moving < 0) return [];
  const args = wanted.map(({ equals, scale = 1 }, index): OscArgument => {
    if (typeof equals === 'string') return { type: 'string', value: equals };
    const pressed = Number(equals ?? (value === undefined || index !== moving ? 1 : value / scale));
    return { type: 'float', value: down || index !== moving ? pressed : 0 };
  });
  return [encodeOsc({ address: addressIn(address), args })];
}

/**
 * What the trigger's own control would send. Undefined for a trigger that has no control: its translator is
 * run directly. `port` is the input that a MIDI message comes from.
 */
function eventsOf(
  trigger: Trigger,
  port: string,
  firing: Firing,
  store: VariableStore,
): RigEvent[] | undefined {
  const { down, value } = firing;
  switch (trigger.kind) {
    case 'osc':
      return oscMessages(trigger, firing).map((bytes) => ({ type: 'osc', port: trigger.port, bytes }));
    case 'dmx': {
      const level = { channel: trigger.channel ?? 1, value: down ? (value ?? MAX_DMX_LEVEL) : 0, fadeMs: 0 };
      return [{ type: 'dmx', port: trigger.port, bytes: encodeDmx(level) }];
    }
    case 'keys': {
      const parsed = parseKeys(trigger.keys);
      if (trigger.mode !== 'down' || !('steps' in parsed)) return undefined;
      const keys = parsed.steps.flatMap((step) => ('key' in step && step.down ? step.key : []));
      return (down ? keys : keys.toReversed()).map((key) => ({ type: 'key', key, down, host: trigger.host }));
    }
    default:
      return midiOf(trigger, firing, store)?.map((bytes) => ({ type: 'midi', port, bytes }));
  }
}

/** Handles a `fire` event. `take` handles one that its control would send. */
export function fire(
  { compiled, dispatcher, sender, store }: Core,
  { translator: wanted, down = true, value }: Extract<RigEvent, { type: 'fire' }>,
  take: (event: RigEvent) => void,
): void {
  const found = compiled.translators.find(
    ({ translator, from }) => translator.id === wanted || from === wanted,
  );
  if (!found) {
    if (down)
      sender.warn('project', 'fire', 'The translator to fire is gone, switched off or has a mistake.');
    return;
  }
  const { translator } = found;
  const { incoming } = translator;
  const trigger = immediate(incoming);
  const events = eventsOf(trigger, found.inputs?.[0] ?? ON_SCREEN, { down, value }, store);
  stateOf(found);
  if (!events) {
    if (!down) return;
    const toggle = 'toggle' in incoming ? incoming.toggle : undefined;
    const called = incoming.kind === 'perform' || incoming.kind === 'timer';
    if (toggle !== undefined && !called) store.set(toggle, store.get(toggle) ? 0 : 1);
    dispatcher.force(found, value === undefined ? [] : [value]);
    return dispatcher.drain();
  }
  if (incoming.kind === 'midi' && incoming.takeover !== undefined && value !== undefined)
    store.set(incoming.takeover, value);
  const loaded = { ...found, trigger: compileTrigger({ ...translator, incoming: trigger }, store) };
  dispatcher.firing = { loaded, down };
  try {
    for (const event of events) take(event);
  } finally {
    dispatcher.firing = undefined;
  }
}
