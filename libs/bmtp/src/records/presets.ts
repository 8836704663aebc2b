import type { ActionOf, PresetRef, TriggerOf } from '@rigwire/kinds';
import type { RecordReader } from './reader';
import { CannotHold, codeOf, string, unconfirmed, unknownForm, value, type Warn } from './writer';

const STEPS = { '00': 'next', '01': 'previous' } as const;
const BY_NAME = { '02': 'switch', '04': 'activate', '06': 'deactivate' } as const;
const BY_NUMBER = { '03': 'switch', '05': 'activate', '07': 'deactivate' } as const;
const HEARD_BY_NAME = { '04': 'activated', '06': 'deactivated' } as const;
const HEARD_BY_NUMBER = { '05': 'activated', '07': 'deactivated' } as const;
const HEARD_HERE = { '08': 'activated', '09': 'deactivated' } as const;

function accept<T>(reader: RecordReader, meanings: Record<string, T>): T | undefined {
  return Object.entries(meanings).find(([code]) => reader.accept(code))?.[1];
}

export function readPresetTrigger(reader: RecordReader): TriggerOf<'preset'> {
  const named = accept(reader, HEARD_BY_NAME);
  if (named) return { kind: 'preset', change: named, preset: { name: reader.string() } };
  const numbered = accept(reader, HEARD_BY_NUMBER);
  if (numbered) return { kind: 'preset', change: numbered, preset: { number: reader.value() } };
  const change = reader.choose(HEARD_HERE, 'a known preset change');
  reader.keep = reader.string() !== '';
  return { kind: 'preset', change, preset: 'this' };
}

export function readPresetAction(reader: RecordReader): ActionOf<'preset'> {
  const named = accept(reader, BY_NAME);
  if (named) return { kind: 'preset', do: named, preset: { name: reader.string() } };
  const numbered = accept(reader, BY_NUMBER);
  if (numbered) return { kind: 'preset', do: numbered, preset: { number: reader.value() } };
  const step = reader.choose(STEPS, 'a known preset change');
  reader.keep = !reader.done && reader.string() !== '';
  return { kind: 'preset', do: step };
}

function writeRef<T>(
  ref: PresetRef,
  meaning: T,
  byName: Record<string, T>,
  byNumber: Record<string, T>,
): string {
  return 'name' in ref
    ? `Pres${codeOf(byName, meaning)}${string(ref.name)}`
    : `Pres${codeOf(byNumber, meaning)}${value(ref.number)}`;
}

export function writePresetTrigger({ change, preset, store }: TriggerOf<'preset'>, warn: Warn): string {
  if (preset === 'any' || store)
    return unknownForm("a trigger for any preset, or one that stores the preset's number");
  if (change === 'deactivated' || (preset !== 'this' && 'number' in preset))
    warn(unconfirmed('this preset trigger'));
  if (preset === 'this') return `Pres${codeOf(HEARD_HERE, change)}0000`;
  return writeRef(preset, change, HEARD_BY_NAME, HEARD_BY_NUMBER);
}

export function writePresetAction({ do: change, preset }: ActionOf<'preset'>, warn: Warn): string {
  if (change === 'toggle') return unknownForm('toggling a preset');
  if (change === 'previous' || (change === 'activate' && preset && 'number' in preset))
    warn(unconfirmed('this preset change'));
  if (change === 'next' || change === 'previous') return `Pres${codeOf(STEPS, change)}0000`;
  if (!preset) throw new CannotHold('it names no preset');
  return writeRef(preset, change, BY_NAME, BY_NUMBER);
}
