import { NOTE_NAME, noteNumber } from '@rigwire/midi';
import { isVariableName, type Value } from '../common/schema';
import { CompileError } from '../common/values';
import { MIDI_FIELD_NAMES, type MidiFieldName, type MidiTypeInfo } from './types';

/** Refuses a field that this type of message does not have. */
export function checkFields(given: Partial<Record<MidiFieldName, unknown>>, type: MidiTypeInfo): void {
  const stray = MIDI_FIELD_NAMES.find((name) => given[name] !== undefined && !type.fields[name]);
  if (stray) throw new CompileError(`${type.label} has no ${stray}.`);
}

/** Checks a constant's range, and counts a constant channel from 0 as the wire does. */
export function fieldValue(name: MidiFieldName, value: Value, type: MidiTypeInfo): Value {
  if (typeof value === 'string') return name === 'note' ? noteValue(value) : value;
  const [lowest, max] = type.fields[name] ?? [0, 0];
  // Real projects send Note On with velocity 0 to switch a lamp off.
  const min = name === 'velocity' ? 0 : lowest;
  if (value < min || value > max) {
    throw new CompileError(`The ${name} is ${value}, but in ${type.label} it runs from ${min} to ${max}.`);
  }
  return name === 'channel' ? value - 1 : value;
}

/** `F#2` can only be a note. Whether `F2` is one depends on the project, and `resolveNoteNames` has settled that. */
function noteValue(text: string): Value {
  if (isVariableName(text) || !NOTE_NAME.test(text)) return text;
  const note = noteNumber(text);
  if (note === undefined) throw new CompileError(`There is no note ${text}. They run from C-1 to G9.`);
  return note;
}
