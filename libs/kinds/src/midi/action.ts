import type { VariableStore } from '@rigwire/rules';
import {
  eachPort,
  type ActionContext,
  type CompiledAction,
  type Destination,
  type EventData,
} from '../common/action';
import { CompileError, compileNumber } from '../common/values';
import { Latches, latchName } from '../forward/latches';
import { voicing } from '../forward/notes';
import type { ActionOf } from '../table';
import {
  BANK_MSB,
  BEND_CENTRE,
  CONTROL_CHANGE,
  DATA_MSB,
  LSB_OFFSET,
  NRPN_MSB,
  POLY_PRESSURE,
  RPN_MSB,
  STATUS,
  SYSEX_START,
  firstOf,
  isNoteOff,
  isNoteOn,
  channelAndNumber,
  secondOf,
  statusOf,
  threeBytes,
} from './bytes';
import { checkFields, fieldValue } from './field-values';
import { MIDI_TYPES, type MidiFieldName, type MidiTypeInfo } from './types';

/** Gives a field as it goes on the wire: from 0, and within its bits. */
type ReadValue = (data: EventData, destination: Destination, context: ActionContext) => number;
type Message = (channel: number, data: EventData, destination: Destination, context: ActionContext) => void;

const FULL_VELOCITY = 127;
const SEVERAL_MESSAGES = ['cc14', 'bank-program', 'nrpn', 'nrpn14', 'rpn', 'rpn14'];

/** What a note that is out of range gives. Nothing is sent for it. */
const NO_NOTE = -1;

/** A value out of range is held to it, or with `lowBits` keeps its low bits. */
function compileField(
  name: MidiFieldName,
  given: number | string,
  type: MidiTypeInfo,
  store: VariableStore,
  lowBits = false,
): ReadValue {
  const value = fieldValue(name, given, type);
  if (typeof value === 'number') {
    const constant = name === 'bend' ? value + BEND_CENTRE : value;
    return () => constant;
  }
  const read = compileNumber(value, store);
  const offset = name === 'bend' ? BEND_CENTRE : name === 'channel' ? -1 : 0;
  const [lowest, highest] = type.fields[name] ?? [0, 0];
  const max = highest + offset;
  return ({ locals, message }, destination, context) => {
    const wanted = read(locals, context.host) + offset;
    if (wanted >= 0 && wanted <= max) return wanted;
    // Velocity 0 is a Note Off, which a soft hit must not become.
    const min = name === 'velocity' && isNoteOn(message) ? lowest : 0;
    const sent = lowBits ? wanted & max : name === 'note' ? NO_NOTE : wanted < 0 ? min : max;
    const result = sent === NO_NOTE ? 'nothing' : sent - offset;
    const range = `${0 - offset} to ${highest}`;
    const text = `The ${name} in ${value} is ${wanted - offset}, outside ${range}, so ${result} was sent.`;
    context.sender.warn(destination.from, name, text);
    return sent;
  };
}

function compileMessage(action: ActionOf<'midi'>, field: (name: MidiFieldName) => ReadValue): Message {
  const status = STATUS[action.type];
  const two =
    (first: ReadValue): Message =>
    (channel, data, destination, context) =>
      context.sender.midi(destination, Uint8Array.of(status | channel, first(data, destination, context)));
  const three =
    (first: ReadValue, second: ReadValue): Message =>
    (channel, data, destination, context) => {
      const number = first(data, destination, context);
      const value = second(data, destination, context);
      if (number !== NO_NOTE) context.sender.midi(destination, threeBytes(status | channel, number, value));
    };
  const button =
    (controller: ReadValue, value: ReadValue): Message =>
    (channel, data, destination, context) =>
      context.sender.button(
        destination,
        threeBytes(
          status | channel,
          controller(data, destination, context),
          value(data, destination, context),
        ),
      );
  const wide =
    (value: ReadValue): Message =>
    (channel, data, destination, context) => {
      const bits = value(data, destination, context);
      context.sender.midi(destination, threeBytes(status | channel, bits & 0x7f, bits >> 7));
    };
  const paired =
    (controller: ReadValue, value: ReadValue, lowOffset = LSB_OFFSET): Message =>
    (channel, data, destination, context) => {
      const high = controller(data, destination, context);
      const bits = value(data, destination, context);
      context.sender.midi(destination, threeBytes(CONTROL_CHANGE | channel, high, bits >> 7));
      context.sender.midi(destination, threeBytes(CONTROL_CHANGE | channel, high + lowOffset, bits & 0x7f));
    };
  const selector = action.type.startsWith('nrpn') ? NRPN_MSB : RPN_MSB;
  const parameter = (data: Message) =>
    both(
      paired(() => selector, field('parameter'), -1),
      data,
    );

  switch (action.type) {
    case 'note-on':
    case 'note-off':
      return three(field('note'), field('velocity'));
    case 'cc':
      return (action.release === 'with-key' ? button : three)(field('controller'), field('value'));
    case 'cc14':
      return paired(field('controller'), field('value'));
    case 'program':
      return two(field('program'));
    case 'bank-program':
      return both(
        paired(() => BANK_MSB, compileBank(action, field)),
        two(field('program')),
      );
    case 'pitch-bend':
      return wide(field('bend'));
    case 'poly-pressure':
      return three(field('note'), field('pressure'));
    case 'channel-pressure':
      return two(field('pressure'));
    case 'nrpn':
    case 'rpn':
      return parameter(three(() => DATA_MSB, field('value')));
    case 'nrpn14':
    case 'rpn14':
      return parameter(paired(() => DATA_MSB, field('value')));
    case 'time-code':
      return two(field('value'));
    case 'song-position':
      return wide(field('position'));
    case 'song-select':
      return two(field('song'));
    case 'tune-request':
    case 'clock':
    case 'start':
    case 'continue':
    case 'stop':
    case 'active-sensing':
    case 'reset':
      return (_channel, _frame, destination, context) =>
        context.sender.midi(destination, Uint8Array.of(status));
  }
}

function both(first: Message, second: Message): Message {
  return (channel, data, destination, context) => {
    first(channel, data, destination, context);
    second(channel, data, destination, context);
  };
}

function compileBank(action: ActionOf<'midi'>, field: (name: MidiFieldName) => ReadValue): ReadValue {
  if (action.bankMsb === undefined && action.bankLsb === undefined) return field('bank');
  if (action.bank !== undefined) throw new CompileError('Give either the bank, or its MSB and LSB.');
  const [high, low] = [field('bankMsb'), field('bankLsb')];
  return (data, destination, context) =>
    (high(data, destination, context) << 7) | low(data, destination, context);
}

export function compileMidiAction(action: ActionOf<'midi'>, store: VariableStore): CompiledAction {
  const type: MidiTypeInfo = MIDI_TYPES[action.type];
  checkFields(action, type);
  const fallback = (name: MidiFieldName) =>
    name === 'velocity' && action.type === 'note-on' ? FULL_VELOCITY : name === 'channel' ? 1 : 0;
  const field = (name: MidiFieldName) =>
    compileField(name, action[name] ?? fallback(name), type, store, action.lowBits);
  const channel: ReadValue = type.fields.channel ? field('channel') : () => 0;
  const send = compileMessage(action, field);
  const act: CompiledAction = (data, destination, context) =>
    send(channel(data, destination, context), data, destination, context);
  if (!SEVERAL_MESSAGES.includes(action.type)) return act;
  return (data, destination, context) => eachPort(destination).forEach((one) => act(data, one, context));
}

/** Plays one key's message as a chord, in a scale or latched. `status` and `note` are after the channel and the transposing. */
function compileVoices(action: ActionOf<'forward'>) {
  const notesOf = voicing(action.chord, action.scale);
  const { latch } = action;
  const name = latchName(action);
  return (
    status: number,
    note: number,
    message: Uint8Array,
    destination: Destination,
    context: ActionContext,
  ) => {
    const notes = notesOf(note);
    if (latch && isNoteOff(message))
      return context.state(Latches).lift(name, channelAndNumber(message), destination);
    if (latch && isNoteOn(message)) {
      const played = notes.map((one) => ((status & 0x0f) << 7) | one);
      const key = {
        action: name,
        key: channelAndNumber(message),
        notes: played,
        velocity: secondOf(message),
      };
      const { hint } = context.moment;
      context.state(Latches).press(latch, key, destination, context);
      return void (context.moment.hint = hint);
    }
    for (const one of notes) context.sender.midi(destination, threeBytes(status, one, secondOf(message)));
  };
}

export function compileForward(action: ActionOf<'forward'>, store: VariableStore): CompiledAction {
  const type = { label: 'a forwarded message', fields: { channel: MIDI_TYPES.cc.fields.channel } };
  const channel =
    action.channel === undefined ? undefined : compileField('channel', action.channel, type, store);
  const transpose = compileNumber(action.transpose ?? 0, store);
  const play = (action.chord ?? action.scale ?? action.latch) && compileVoices(action);
  return (data, destination, context) => {
    const { message } = data;
    const status = statusOf(message);
    if (status >= SYSEX_START) return context.sender.midi(destination, message);
    const bytes = new Uint8Array(message);
    if (channel) bytes[0] = (status & 0xf0) | channel(data, destination, context);
    if ((status & 0xf0) <= POLY_PRESSURE) {
      const note = firstOf(message) + transpose(data.locals, context.host);
      if (play) return play(statusOf(bytes), note, message, destination, context);
      if (note < 0 || note > 127) {
        return context.sender.warn(
          destination.from,
          'note',
          `Transposing gives note ${note}, so nothing was sent.`,
        );
      }
      bytes[1] = note;
    }
    context.sender.midi(destination, bytes);
  };
}
