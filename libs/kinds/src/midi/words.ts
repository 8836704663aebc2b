import { noteName } from '@rigwire/midi';
import { joinWords, shortened } from '../common/phrases';
import { parseMidiPattern, type MidiToken } from '../raw-midi/pattern';
import {
  MIDI_FIELD_NAMES,
  MIDI_TRIGGER_TYPES,
  conditionsOf,
  type Match,
  type MidiFieldName,
  type MidiTriggerType,
} from './types';

type Message = { type: MidiTriggerType } & Partial<Record<MidiFieldName, Match>>;

const SHORT_LABELS: Partial<Record<MidiTriggerType, string>> = { cc: 'CC', cc14: '14-bit CC' };
const FIELD_LABELS: Partial<Record<MidiFieldName, string>> = { bankMsb: 'bank MSB', bankLsb: 'bank LSB' };

/** The field that says which control it is, and so follows the type's name directly. */
const SUBJECTS: readonly MidiFieldName[] = ['note', 'controller', 'parameter', 'song'];

/** By status byte on channel 1: the type, and then the names of its data bytes. */
export const RAW_TYPES = new Map<number, [MidiTriggerType, ...MidiFieldName[]]>([
  [0x80, ['note-off', 'note', 'velocity']],
  [0x90, ['note-on', 'note', 'velocity']],
  [0xa0, ['poly-pressure', 'note', 'pressure']],
  [0xb0, ['cc', 'controller', 'value']],
  [0xc0, ['program', 'program']],
  [0xd0, ['channel-pressure', 'pressure']],
  [0xf3, ['song-select', 'song']],
  [0xf8, ['clock']],
  [0xfa, ['start']],
  [0xfb, ['continue']],
  [0xfc, ['stop']],
]);

/** Undefined when the field may be anything. Where it is stored is left to the editor. */
function fieldText(name: MidiFieldName, field: Match | undefined): string | undefined {
  if (typeof field === 'string') return field;
  const { is, min, max } = conditionsOf(field);
  if (name === 'note' && typeof is === 'number' && is >= 0 && is < 128) return `${noteName(is)} (${is})`;
  if (is !== undefined) return `${is}`;
  if (min !== undefined) return max === undefined ? `${min} and up` : `${min} to ${max}`;
  return max === undefined ? undefined : `up to ${max}`;
}

/** "CC 7 value pp on channel 1" */
export function midiPhrase(message: Message): string {
  const { type } = message;
  const details = MIDI_FIELD_NAMES.filter((name) => name !== 'channel').map((name) => {
    const text = fieldText(name, message[name]);
    const isSubject = SUBJECTS.includes(name) || type === 'program' || type === 'pitch-bend';
    return text && (isSubject ? text : `${FIELD_LABELS[name] ?? name} ${text}`);
  });
  const channel = fieldText('channel', message.channel);
  return joinWords(
    SHORT_LABELS[type] ?? MIDI_TRIGGER_TYPES[type].label,
    ...details,
    channel && `on channel ${channel}`,
  );
}

function simpleMessage([status, ...data]: MidiToken[], incoming: boolean): Message | undefined {
  if (status?.kind !== 'byte') return undefined;
  const isSystem = status.value >= 0xf0;
  const [type, ...names] = RAW_TYPES.get(isSystem ? status.value : status.value & 0xf0) ?? [];
  if (!type || names.length !== data.length) return undefined;
  const message: Message = isSystem ? { type } : { type, channel: (status.value & 0x0f) + 1 };
  for (const [index, name] of names.entries()) {
    const token = data[index];
    if (token?.kind === 'byte' && token.value < 0x80) message[name] = token.value;
    else if (token?.kind === 'range') message[name] = { min: token.min, max: token.max };
    else if (token?.kind !== 'variable') return undefined;
    else if (!incoming)
      message[name] = token.index === undefined ? token.name : `${token.name}[${token.index}]`;
  }
  return message;
}

/** One ordinary message reads like its typed form. The rest shows as bytes. */
export function rawPhrase(bytes: string, incoming: boolean): string {
  const pattern = parseMidiPattern(bytes);
  if ('error' in pattern) return `MIDI ${shortened(bytes)}`;
  const [first] = pattern.tokens;
  if (!first) return 'MIDI (not set)';
  const message = simpleMessage(pattern.tokens, incoming);
  if (message) return midiPhrase(message);
  const shown = shortened(
    bytes
      .replace(/\/\/.*/g, '')
      .replace(/\s+/g, ' ')
      .trim(),
  );
  return `${first.kind === 'byte' && first.value === 0xf0 ? 'SysEx' : 'MIDI'} ${shown}`;
}
