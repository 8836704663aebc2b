import {
  ALL_DEVICES,
  CUE_NUMBER,
  MSC_COMMANDS,
  MSC_FORMATS,
  decodeShowControl,
  encodeShowControl,
  formatName,
  sameCue,
  type ShowControl,
} from '@rigwire/midi';
import type { VariableStore } from '@rigwire/rules';
import type { CompiledAction } from '../common/action';
import { refuseLost } from '../common/captures';
import { differs, type Difference } from '../common/trigger';
import { CompileError, cached } from '../common/values';
import { SYSEX_START } from '../midi/bytes';
import {
  ANY_SYSEX,
  atRate,
  fieldWriter,
  isForDevice,
  numberField,
  textField,
  timeField,
  warningOfBadValues,
  type MidiTrigger,
  type ReadField,
} from '../show-control/shared';
import type { ActionOf, TriggerOf } from '../table';

/** Many cues can wait for one message, which is then decoded once. */
const showControlIn = cached(decodeShowControl);

/** The fields in which a message is not what the trigger wants. */
function mscDifferences(trigger: TriggerOf<'msc'>, message: ShowControl) {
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

export function mscMisses(trigger: TriggerOf<'msc'>, bytes: Uint8Array): Difference[] {
  const message = decodeShowControl(bytes);
  if (!message) return [];
  const shown = { ...message, format: formatName(message.format) ?? message.format };
  return mscDifferences(trigger, message).map((field) =>
    differs(field, shown[field] ?? 'missing', trigger[field] ?? ''),
  );
}

function cueField(
  name: string,
  text: string | undefined,
  store: VariableStore,
): ReadField<string | undefined> {
  if (!text) return () => undefined;
  return textField([name, 'a number such as 55.6'], text, (value) => CUE_NUMBER.exec(value)?.[0], store);
}

const MSC_FIELDS = {
  cue: ['cue', 'list', 'path'],
  'time and cue': ['cue', 'list', 'path', 'fade'],
  'control and value': ['control', 'value'],
  macro: ['macro'],
  nothing: [],
} as const;

export function compileMscAction(action: ActionOf<'msc'>, store: VariableStore): CompiledAction {
  const { command } = action;
  const { label, takes } = MSC_COMMANDS[command];
  const own: readonly string[] = MSC_FIELDS[takes];
  const stray = Object.values(MSC_FIELDS)
    .flat()
    .find((field) => action[field] !== undefined && !own.includes(field));
  if (stray) throw new CompileError(`MSC ${label} has no ${stray}.`);
  if ((action.list && !action.cue) || (action.path && !action.list)) {
    throw new CompileError('MSC sends a list only with a cue, and a path only with a list.');
  }
  const device = numberField('device', action.device ?? ALL_DEVICES, ALL_DEVICES, store);
  const cue = cueField('cue', action.cue, store);
  const list = cueField('list', action.list, store);
  const path = cueField('path', action.path, store);
  const fade = timeField('fade', action.fade, store);
  const control = numberField('control', action.control ?? 0, 0x3fff, store);
  const value = numberField('value', action.value ?? 0, 0x3fff, store);
  const macro = numberField('macro', action.macro ?? 0, 0x7f, store);
  return warningOfBadValues(({ locals }, destination, { host, sender }) => {
    const bytes = encodeShowControl({
      command,
      device: device(locals, host),
      format: MSC_FORMATS[action.format ?? 'all'],
      cue: cue(locals, host),
      list: list(locals, host),
      path: path(locals, host),
      fade: atRate(fade(locals, host), action.rate),
      control: control(locals, host),
      value: value(locals, host),
      macro: macro(locals, host),
    });
    sender.midi(destination, bytes);
  });
}
