import {
  ALL_DEVICES,
  MMC_COMMANDS,
  decodeMachineControl,
  encodeMachineControl,
  type MmcCommand,
} from '@rigwire/midi';
import type { VariableStore } from '@rigwire/rules';
import { z } from 'zod';
import type { CompiledAction } from '../common/action';
import { give, joinWords, labelled, portsPhrase, storesPhrase } from '../common/phrases';
import { computedSchema, namesOf, portsSchema, toggleSchema } from '../common/schema';
import { CompileError } from '../common/values';
import type { ActionKind, MidiLine, TriggerKind } from '../kind';
import { midiEvents } from '../midi/play';
import {
  ANY_SYSEX,
  NOT_FIXED,
  atRate,
  cueTemplate,
  fieldWriter,
  heardDevice,
  isFixed,
  isForDevice,
  numberField,
  rateSchema,
  readDevice,
  readTime,
  timeField,
  timeStore,
  warningOfBadValues,
  type MidiTrigger,
} from '../show-control/shared';
import type { ActionOf, TriggerOf } from '../table';

const mmcCommand = z.enum(Object.keys(MMC_COMMANDS) as MmcCommand[]);

/** MIDI Machine Control. */
const triggerFields = z.strictObject({
  kind: z.literal('mmc'),
  command: mmcCommand.optional(),
  device: heardDevice,
  /** For `locate`. */
  store: timeStore,
  toggle: toggleSchema,
  ports: portsSchema,
});

const actionFields = z.strictObject({
  kind: z.literal('mmc'),
  command: mmcCommand,
  /** All devices when absent. */
  device: computedSchema.optional(),
  /** For `locate`. */
  time: cueTemplate,
  rate: rateSchema,
  ports: portsSchema,
});

function mmcPhrase(message: TriggerOf<'mmc'> | ActionOf<'mmc'>): string {
  const { command, device } = message;
  return joinWords(
    'MMC',
    command && MMC_COMMANDS[command].label,
    'time' in message && message.time,
    labelled('device', device),
  );
}

function compileMmcTrigger(trigger: TriggerOf<'mmc'>, store: VariableStore): MidiTrigger {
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

function compileMmcAction(action: ActionOf<'mmc'>, store: VariableStore): CompiledAction {
  const { command } = action;
  if (action.time !== undefined && command !== 'locate')
    throw new CompileError('Only MMC Locate has a time.');
  const device = numberField('device', action.device ?? ALL_DEVICES, ALL_DEVICES, store);
  const time = timeField('time', action.time, store);
  return warningOfBadValues(({ locals }, destination, { host, sender }) => {
    const position = atRate(time(locals, host), action.rate);
    sender.midi(destination, encodeMachineControl({ command, device: device(locals, host), position }));
  });
}

export const trigger: TriggerKind<typeof triggerFields> = {
  schema: triggerFields,
  label: 'Machine Control (MMC)',
  group: 'MIDI',
  blank: { kind: 'mmc', command: 'play' },
  words: (trigger) => joinWords(mmcPhrase(trigger), portsPhrase('from', trigger.ports)),
  details: (trigger) => [storesPhrase(trigger.store ?? {})],
  compile: compileMmcTrigger,
  play: ({ command = 'play', device = ALL_DEVICES }, { down, port }) =>
    midiEvents(port, down ? [encodeMachineControl({ command, device })] : []),
};

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Machine Control (MMC)',
  group: 'MIDI',
  blank: { kind: 'mmc', command: 'play' },
  words: mmcPhrase,
  details: (action) => [action.rate !== undefined && `${action.rate} fps`],
  compile: compileMmcAction,
  fixedMidi: ({ command, device = ALL_DEVICES }) =>
    command !== 'locate' && isFixed(device, ALL_DEVICES)
      ? encodeMachineControl({ command, device })
      : undefined,
  mtProLacks: NOT_FIXED,
  unfinished: ({ device }) => (device === undefined ? give('device ID', 'Send to all devices') : undefined),
};

export const midiLine: MidiLine = (reader) => {
  const command = reader.choose(namesOf<MmcCommand>(MMC_COMMANDS));
  const position = command === 'locate' ? readTime(reader) : undefined;
  return encodeMachineControl({ command, position, device: readDevice(reader) });
};
