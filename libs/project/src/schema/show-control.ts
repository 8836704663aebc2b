import { FRAME_RATES, MMC_COMMANDS, MSC_COMMANDS, MSC_FORMATS } from '@rigwire/midi';
import type { MmcCommand, MscCommand, MscFormat } from '@rigwire/midi';
import { z } from 'zod';
import { computedSchema, portsSchema, toggleSchema, variableSchema } from './common';

const MAX_TEXT_LENGTH = 256;

const mscCommand = z.enum(Object.keys(MSC_COMMANDS) as MscCommand[]);
const mmcCommand = z.enum(Object.keys(MMC_COMMANDS) as MmcCommand[]);
const format = z.enum(Object.keys(MSC_FORMATS) as MscFormat[]).optional();
/** A cue number such as `55.6`, or a time such as `01:02:03:04`. In an action it takes `%…%` formats. */
const text = z.string().max(MAX_TEXT_LENGTH).optional();
/** 25 when absent. 29.97 is drop-frame. */
const rate = z.literal(FRAME_RATES).optional();
/** Any when absent. A message for all devices, 127, always matches. */
const heardDevice = z.int32().min(0).max(127).optional();
const variable = variableSchema.optional();
const timeStore = z
  .strictObject({ hours: variable, minutes: variable, seconds: variable, frames: variable })
  .optional();

/** MIDI Show Control. A field that is absent matches anything. */
export const mscTriggerSchema = z.strictObject({
  kind: z.literal('msc'),
  command: mscCommand.optional(),
  device: heardDevice,
  /** A message for all kinds of equipment always matches. */
  format,
  cue: text,
  list: text,
  path: text,
  control: z.int32().min(0).max(16_383).optional(),
  macro: z.int32().min(0).max(127).optional(),
  /**
   * For cue 55.6, `cue` gets 55 and `point` 6. What the message lacks is stored as 0.
   * A text variable gets a cue or a list exactly as it is written. */
  store: z
    .strictObject({
      cue: variable,
      point: variable,
      list: variable,
      control: variable,
      value: variable,
      macro: variable,
    })
    .optional(),
  toggle: toggleSchema,
  ports: portsSchema,
});

/** MIDI Machine Control. */
export const mmcTriggerSchema = z.strictObject({
  kind: z.literal('mmc'),
  command: mmcCommand.optional(),
  device: heardDevice,
  /** For `locate`. */
  store: timeStore,
  toggle: toggleSchema,
  ports: portsSchema,
});

/** MIDI Time Code. It never swallows, since a missing piece would spoil the time code on a route. */
export const mtcTriggerSchema = z.strictObject({
  kind: z.literal('mtc'),
  /** Fires when playing reaches this time, not on a jump to it or over it. When absent: at each frame and each jump. */
  at: text,
  store: timeStore,
  ports: portsSchema,
});

export const mscActionSchema = z.strictObject({
  kind: z.literal('msc'),
  command: mscCommand,
  /** All devices when absent. */
  device: computedSchema.optional(),
  /** All kinds when absent. */
  format,
  cue: text,
  list: text,
  path: text,
  /** For `timed-go`: how long the fade takes, as a time code. */
  fade: text,
  rate,
  /** For `set`. */
  control: computedSchema.optional(),
  value: computedSchema.optional(),
  /** For `fire`. */
  macro: computedSchema.optional(),
  ports: portsSchema,
});

export const mmcActionSchema = z.strictObject({
  kind: z.literal('mmc'),
  command: mmcCommand,
  /** All devices when absent. */
  device: computedSchema.optional(),
  /** For `locate`. */
  time: text,
  rate,
  ports: portsSchema,
});

/** A named time code generator. `continue` runs from where it stopped or was located. */
export const mtcActionSchema = z.strictObject({
  kind: z.literal('mtc'),
  do: z.enum(['start', 'continue', 'locate', 'stop']),
  name: z.string().optional(),
  /** For `start` and `locate`; 00:00:00:00 when absent. */
  time: text,
  /** When absent: the rate that it had, or 25. */
  rate,
  ports: portsSchema,
});
