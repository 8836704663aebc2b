import {
  ALL_DEVICES,
  MSC_COMMANDS,
  MSC_FORMATS,
  encodeShowControl,
  type MscCommand,
  type MscFormat,
} from '@rigwire/midi';
import { z } from 'zod';
import { give, giveOrCapture, joinWords, labelled, portsPhrase, storesPhrase } from '../common/phrases';
import { computedSchema, portsSchema, storeSchema, toggleSchema } from '../common/schema';
import type { ActionKind, MidiLine, TriggerKind } from '../kind';
import { midiEvents } from '../midi/play';
import { NOT_FIXED, cueTemplate, cueText, heardDevice, rateSchema } from '../show-control/shared';
import type { ActionOf, TriggerOf } from '../table';
import { fixedMsc, readMsc } from './message';
import { compileMscAction, compileMscTrigger, mscMisses } from './run';

const mscCommand = z.enum(Object.keys(MSC_COMMANDS) as MscCommand[]);
const format = z.enum(Object.keys(MSC_FORMATS) as MscFormat[]).optional();

/** MIDI Show Control. A field that is absent matches anything. */
const triggerFields = z.strictObject({
  kind: z.literal('msc'),
  command: mscCommand.optional(),
  device: heardDevice,
  /** A message for all kinds of equipment always matches. */
  format,
  cue: cueText,
  list: cueText,
  path: cueText,
  control: z.int32().min(0).max(16_383).optional(),
  macro: z.int32().min(0).max(127).optional(),
  /**
   * For cue 55.6, `cue` gets 55 and `point` 6. What the message lacks is stored as 0.
   * A text variable gets a cue or a list exactly as it is written. */
  store: z
    .strictObject({
      cue: storeSchema.optional(),
      point: storeSchema.optional(),
      list: storeSchema.optional(),
      control: storeSchema.optional(),
      value: storeSchema.optional(),
      macro: storeSchema.optional(),
    })
    .optional(),
  toggle: toggleSchema,
  ports: portsSchema,
});

const actionFields = z.strictObject({
  kind: z.literal('msc'),
  command: mscCommand,
  /** All devices when absent. */
  device: computedSchema.optional(),
  /** All kinds when absent. */
  format,
  cue: cueTemplate,
  list: cueTemplate,
  path: cueTemplate,
  /** For `timed-go`: how long the fade takes, as a time code. */
  fade: cueTemplate,
  rate: rateSchema,
  /** For `set`. */
  control: computedSchema.optional(),
  value: computedSchema.optional(),
  /** For `fire`. */
  macro: computedSchema.optional(),
  ports: portsSchema,
});

/** "MSC Go cue 55.6 list 10 lighting device 1" */
function mscPhrase(message: TriggerOf<'msc'> | ActionOf<'msc'>): string {
  return joinWords(
    'MSC',
    message.command && MSC_COMMANDS[message.command].label,
    ...(['cue', 'list', 'path', 'control', 'macro'] as const).map((field) => labelled(field, message[field])),
    'value' in message && labelled('value', message.value),
    'fade' in message && labelled('in', message.fade),
    message.format !== 'all' && message.format,
    labelled('device', message.device),
  );
}

const takesCue = (command: MscCommand = 'go') => MSC_COMMANDS[command].takes.includes('cue');

export const trigger: TriggerKind<typeof triggerFields> = {
  schema: triggerFields,
  label: 'Show Control (MSC)',
  group: 'MIDI',
  blank: { kind: 'msc', command: 'go' },
  words: (trigger) => joinWords(mscPhrase(trigger), portsPhrase('from', trigger.ports)),
  details: (trigger) => [storesPhrase(trigger.store ?? {})],
  compile: compileMscTrigger,
  misses: (trigger, signal) => (signal.kind === 'midi' ? mscMisses(trigger, signal.bytes) : []),
  play(
    { command = 'go', device = ALL_DEVICES, format = 'all', cue, list, path, control, macro },
    { down, value, port },
  ) {
    const message = { command, device, format: MSC_FORMATS[format], cue, list, path, control, macro, value };
    return midiEvents(port, down ? [encodeShowControl(message)] : []);
  },
  unfinished: ({ command, cue, store }) =>
    takesCue(command) && !cue && !store ? giveOrCapture('cue') : undefined,
  textStores: ({ store }) => (store?.point ? [] : [store?.cue]),
};

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Show Control (MSC)',
  group: 'MIDI',
  blank: { kind: 'msc', command: 'go' },
  words: mscPhrase,
  details: (action) => [action.rate !== undefined && `${action.rate} fps`],
  compile: compileMscAction,
  fixedMidi: fixedMsc,
  mtProLacks: NOT_FIXED,
  unfinished({ command, macro, control, value, cue }) {
    if (command === 'fire' && macro === undefined) return give('macro');
    if (command === 'set' && (control === undefined || value === undefined))
      return give('control and its value');
    return takesCue(command) && !cue ? give('cue', 'Send it with no cue') : undefined;
  },
};

export const midiLine: MidiLine = readMsc;
