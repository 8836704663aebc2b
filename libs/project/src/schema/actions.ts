import { z } from 'zod';
import {
  MAX_PERFORM_PARAMETERS,
  directionSchema,
  hostSchema,
  nameSchema,
  portsSchema,
  serialFormatSchema,
  unknownRecordSchema,
  computedSchema,
  durationSchema,
  expressionSchema,
  variableSchema,
} from './common';
import { MIDI_TYPES, forEachMidiField, refuseForeignFields, type MidiType } from './midi-types';
import { dmxActionSchema, httpActionSchema, oscActionSchema } from './network';
import { releaseField as release, sendAsField as sendAs } from './sorts';
import { mmcActionSchema, mscActionSchema, mtcActionSchema } from './show-control';

const midi = z
  .strictObject({
    kind: z.literal('midi'),
    type: z.enum(Object.keys(MIDI_TYPES) as MidiType[]),
    ...forEachMidiField(computedSchema.optional()),
    /** Sends the low bits of a value that is out of range, as MT Pro does. Otherwise it is held to its range. */
    lowBits: z.boolean().optional(),
    release,
    sendAs,
    ports: portsSchema,
    description: z.string().optional(),
  })
  .superRefine(refuseForeignFields);

const rawMidi = z.strictObject({
  kind: z.literal('raw-midi'),
  /** See `parseMidiPattern`. */
  bytes: z.string(),
  release,
  sendAs,
  ports: portsSchema,
  description: z.string().optional(),
});

/** Sends on the message that fired the trigger. System messages pass unchanged. */
const forward = z.strictObject({
  kind: z.literal('forward'),
  channel: computedSchema.optional(),
  /** Semitones, for notes and poly pressure. */
  transpose: computedSchema.optional(),
  release,
  ports: portsSchema,
});

/** A named MIDI clock at 24 pulses a beat. */
const clock = z.strictObject({
  kind: z.literal('clock'),
  do: z.enum(['start', 'continue', 'tempo', 'stop']),
  name: z.string().optional(),
  /** A constant may have a fraction. */
  bpm: z.union([z.number().positive(), expressionSchema]).optional(),
  /** Divides `bpm`: with 100, a variable holding 12050 is 120.5 BPM. */
  divisor: z.int32().positive().optional(),
  /** False sends pulses alone, without Start, Continue and Stop. */
  transport: z.boolean().optional(),
  ports: portsSchema,
});

const keys = z.strictObject({
  kind: z.literal('keys'),
  /** `physical` presses positions; `shortcut` finds each letter where the current layout has it. */
  mode: z.enum(['text', 'physical', 'shortcut', 'down', 'up']),
  /** For `text`, characters with `%…%` formats; otherwise see `parseKeys`. */
  keys: z.string(),
  /** For `down`: auto-repeat until the matching `up`. */
  repeat: z.strictObject({ delayMs: z.int32().min(0), everyMs: z.int32().min(1) }).optional(),
  /** Slow mode: a pause between keys. */
  pauseMs: z.int32().min(0).max(10_000).optional(),
  /** Presses Command for Ctrl on macOS, and Ctrl for Command elsewhere. */
  portable: z.boolean().optional(),
  /** Sends to the window with this title or program name, not to the focused one. */
  window: z.string().optional(),
  release,
  host: hostSchema,
});

export { releaseSchema, type Release } from './sorts';

export const mouseButtonSchema = z.enum(['left', 'right', 'middle', 'button4', 'button5', 'button6']);
export type MouseButton = z.infer<typeof mouseButtonSchema>;

/** `remember` notes where the pointer is, and `return` puts it back there. */
export const mouseDoSchema = z.enum([
  'move',
  'position',
  'click',
  'double-click',
  'down',
  'up',
  'wheel',
  'remember',
  'return',
]);

/** A display counted from 1, which is the primary one and the default, or all of them as one surface. */
export const displaySchema = z.union([z.int32().min(1), z.literal('desktop')]);

const mouse = z.strictObject({
  kind: z.literal('mouse'),
  do: mouseDoSchema,
  /** Left when absent. */
  button: mouseButtonSchema.optional(),
  /** A distance for `move`; tenths of a notch for `wheel` (positive `y` is forward); else a place to go first. */
  x: computedSchema.optional(),
  y: computedSchema.optional(),
  display: displaySchema.optional(),
  window: z.string().optional(),
  release,
  host: hostSchema,
});

const timer = z.strictObject({
  kind: z.literal('timer'),
  do: z.enum(['start', 'kill']),
  name: z.string(),
  /** Once when absent. */
  times: z.union([computedSchema, z.strictObject({ forever: z.literal(true) })]).optional(),
  delayMs: durationSchema.optional(),
  everyMs: durationSchema.optional(),
  /** Divides both times: with 1000, a variable holding 20833 is 20.833 ms. */
  divisor: z.int32().positive().optional(),
  /** Read once, at the start, and given to the timer's triggers at each firing. */
  parameters: z.array(computedSchema).max(MAX_PERFORM_PARAMETERS).optional(),
});

const preset = z.strictObject({
  kind: z.literal('preset'),
  /** `switch` activates the preset and deactivates the others, except those that are always active. */
  do: z.enum(['activate', 'deactivate', 'toggle', 'switch', 'next', 'previous']),
  preset: z
    .union([z.strictObject({ name: z.string() }), z.strictObject({ number: computedSchema })])
    .optional(),
});

const port = z.strictObject({
  kind: z.literal('port'),
  /** `restart` closes the port and opens it again. */
  do: z.enum(['open', 'close', 'assign', 'restart']),
  direction: directionSchema,
  port: nameSchema,
  /** For `assign`: a MIDI device's name. */
  device: nameSchema.optional(),
});

/** MT Pro's variable storage. */
const storage = z.strictObject({
  kind: z.literal('storage'),
  do: z.enum(['save', 'load']),
  /** Every global when absent. */
  variable: variableSchema.optional(),
  /** Names a separate store within the project's persistent state. It is never used as a path. */
  file: z.string().optional(),
  /** The entry in the store; the variable's own name when absent. */
  name: z.string().optional(),
});

export const actionSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('none') }),
  midi,
  rawMidi,
  forward,
  clock,
  mscActionSchema,
  mmcActionSchema,
  mtcActionSchema,
  oscActionSchema,
  dmxActionSchema,
  httpActionSchema,
  keys,
  mouse,
  z.strictObject({
    kind: z.literal('serial'),
    port: nameSchema,
    format: serialFormatSchema,
    data: z.string(),
    release,
    /** For `with-key`: what ends it, in the same format. */
    releaseData: z.string().optional(),
    sendAs,
  }),
  timer,
  z.strictObject({
    kind: z.literal('perform'),
    name: z.string(),
    parameters: z.array(computedSchema).max(MAX_PERFORM_PARAMETERS).optional(),
  }),
  preset,
  z.strictObject({ kind: z.literal('processing'), do: z.enum(['enable', 'disable']) }),
  port,
  z.strictObject({
    kind: z.literal('route'),
    do: z.enum(['create', 'remove', 'enable', 'disable']),
    from: nameSchema,
    to: nameSchema,
  }),
  z.strictObject({ kind: z.literal('panic') }),
  /** Both texts take `%…%` formats. `arguments` is split at spaces outside quotes before they are filled in. */
  z.strictObject({
    kind: z.literal('execute'),
    file: z.string(),
    arguments: z.string().optional(),
    host: hostSchema,
  }),
  z.strictObject({
    kind: z.literal('applescript'),
    script: z.string(),
    parameters: z.array(variableSchema).optional(),
    /** Lets other scripts call this one. */
    handler: z.string().optional(),
    description: z.string().optional(),
    host: hostSchema,
  }),
  z.strictObject({ kind: z.literal('focus'), application: z.string(), host: hostSchema }),
  storage,
  /** Pauses a list of actions. */
  z.strictObject({ kind: z.literal('wait'), ms: durationSchema }),
  unknownRecordSchema,
]);
export type Action = z.infer<typeof actionSchema>;
export type ActionOf<Kind extends Action['kind']> = Extract<Action, { kind: Kind }>;
