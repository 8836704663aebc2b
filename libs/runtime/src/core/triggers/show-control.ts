import {
  ALL_DEVICES,
  CUE_NUMBER,
  MSC_FORMATS,
  QUARTER_FRAME,
  decodeMachineControl,
  decodeShowControl,
} from '@rigwire/midi';
import { formatName, fromFrame, hasReached, parseTimeCode, sameCue, type ShowControl } from '@rigwire/midi';
import type { TriggerOf } from '@rigwire/project';
import type { Locals, VariableStore } from '@rigwire/rules';
import { SYSEX_START } from '../bytes';
import { CompileError } from '../compile-error';
import type { SignalOf } from '../signal';
import { refuseLost } from './captures';
import type { CompiledTrigger } from './context';

type MidiTrigger = CompiledTrigger<SignalOf<'midi'>>;

const ANY_SYSEX: MidiTrigger['midiRange'] = { statuses: [SYSEX_START], first: [0, 0x7f] };

/** Stores the named fields of a value. One that it lacks is 0. */
function fieldWriter<Field extends string>(
  targets: { [Name in Field]?: string | undefined } | undefined,
  store: VariableStore,
) {
  const writers = Object.entries<string | undefined>(targets ?? {}).flatMap(([field, name]) =>
    name === undefined ? [] : { field: field as Field, write: store.writer(name) },
  );
  return (locals: Locals, values: { [Name in Field]?: number | undefined } | undefined): undefined => {
    for (const { field, write } of writers) write(locals, values?.[field] ?? 0);
  };
}

/** Many cues can wait for one message, which is then decoded once. */
function decodingOnce<Result>(decode: (bytes: Uint8Array) => Result): (bytes: Uint8Array) => Result {
  const known = new WeakMap<Uint8Array, { result: Result }>();
  return (bytes) => {
    const found = known.get(bytes) ?? { result: decode(bytes) };
    known.set(bytes, found);
    return found.result;
  };
}

const showControlIn = decodingOnce(decodeShowControl);

const isForDevice = (wanted: number | undefined, device: number) =>
  wanted === undefined || wanted === ALL_DEVICES || device === wanted || device === ALL_DEVICES;

/** The fields in which a message is not what the trigger wants. */
export function mscDifferences(trigger: TriggerOf<'msc'>, message: ShowControl) {
  const { format = 'all' } = trigger;
  return [
    ...(['command', 'control', 'macro'] as const).filter(
      (field) => (trigger[field] ?? message[field]) !== message[field],
    ),
    ...(['cue', 'list', 'path'] as const).filter(
      (field) => trigger[field] && !sameCue(trigger[field], message[field] ?? ''),
    ),
    ...(isForDevice(trigger.device, message.device) ? [] : (['device'] as const)),
    ...(format === 'all' || message.format === MSC_FORMATS.all || formatName(message.format) === format
      ? []
      : (['format'] as const)),
  ];
}

/** MA consoles send 37.2 as `37.200`. */
const withoutPadding = (cue = '') => (/^\d+\.\d{3}$/.test(cue) ? cue.replace(/0+$/, '') : cue);

function numbersOf({ cue, list = '', control, value, macro }: ShowControl) {
  const [whole = 0, point = 0] = withoutPadding(cue)
    .split('.')
    .map((part) => parseInt(part, 10) || 0);
  return { cue: whole, point, list: parseInt(list, 10) || 0, control, value, macro };
}

export function compileMscTrigger(trigger: TriggerOf<'msc'>, store: VariableStore): MidiTrigger {
  for (const field of ['cue', 'list', 'path'] as const) {
    const text = trigger[field];
    if (text && !CUE_NUMBER.test(text))
      throw new CompileError(`The ${field} is "${text}", but must be a number such as 55.6.`);
  }
  const write = fieldWriter(trigger.store, store);
  const texts = (['cue', 'list'] as const).flatMap((field) => {
    const name = trigger.store?.[field];
    return name !== undefined && store.texts.has(name) ? { field, write: store.textWriter({ name }) } : [];
  });
  return {
    kind: 'midi',
    midiRange: ANY_SYSEX,
    matches({ bytes }) {
      const message = bytes[0] === SYSEX_START ? showControlIn(bytes) : undefined;
      return message !== undefined && mscDifferences(trigger, message).length === 0;
    },
    accept({ bytes }, { locals }, owner, context) {
      const message = showControlIn(bytes);
      if (!message) return undefined;
      const point = withoutPadding(message.cue).replace(/^\d*\.?/, '');
      if (trigger.store?.point !== undefined && /^0\d|\./.test(point))
        return refuseLost([{ lost: point }], owner, context);
      write(locals, numbersOf(message));
      for (const { field, write: writeText } of texts) writeText(locals, message[field] ?? '');
      return undefined;
    },
  };
}

export function compileMmcTrigger(trigger: TriggerOf<'mmc'>, store: VariableStore): MidiTrigger {
  const write = fieldWriter(trigger.store, store);
  return {
    kind: 'midi',
    midiRange: ANY_SYSEX,
    matches({ bytes }) {
      const message = decodeMachineControl(bytes);
      if (!message || (trigger.command ?? message.command) !== message.command) return false;
      return isForDevice(trigger.device, message.device);
    },
    accept: ({ bytes }, { locals }) => write(locals, decodeMachineControl(bytes)?.position?.time),
  };
}

export function compileMtcTrigger(
  { at, store: targets }: TriggerOf<'mtc'>,
  store: VariableStore,
): MidiTrigger {
  const time = at === undefined ? undefined : parseTimeCode(at);
  if (at !== undefined && !time) throw new CompileError(`"${at}" is not a time code, such as 01:02:03:04.`);
  const write = fieldWriter(targets, store);
  return {
    kind: 'midi',
    midiRange: { statuses: [QUARTER_FRAME, SYSEX_START], first: [0, 0x7f] },
    matches: ({ input: { position } }) => position !== undefined && (!time || hasReached(position, time)),
    accept: ({ input: { position } }, { locals }) =>
      write(locals, position && fromFrame(position.frame, position.rate)),
  };
}
