import { z } from 'zod';
import {
  MAX_PERFORM_PARAMETERS,
  directionSchema,
  hostSchema,
  nameSchema,
  noteNameSchema,
  portsSchema,
  presetRefSchema,
  serialFormatSchema,
  tempoSchema as tempo,
  toggleSchema as toggle,
  unknownRecordSchema,
  valueSchema,
  variableSchema,
} from './common';
import {
  MIDI_TRIGGER_TYPES,
  forEachMidiField,
  refuseForeignFields,
  type MidiTriggerType,
} from './midi-types';
import { dmxTriggerSchema, httpTriggerSchema, oscTriggerSchema } from './network';
import { mmcTriggerSchema, mscTriggerSchema, mtcTriggerSchema } from './show-control';

const conditionsSchema = z.strictObject({
  is: valueSchema.optional(),
  min: valueSchema.optional(),
  max: valueSchema.optional(),
  store: variableSchema.optional(),
});
const channelConditionsSchema = conditionsSchema.extend({
  /** Its variables count channels from 0, as MT Pro's do. Its constants still count from 1. */
  fromZero: z.boolean().optional(),
});
export type MatchConditions = z.infer<typeof channelConditionsSchema>;

/** What one field of a message must be, and where to store it. A number is short for `{ is }`; absent is "any". */
export const matchSchema = z.union([z.int32(), conditionsSchema]);

const noteValueSchema = z.union([z.int32(), variableSchema, noteNameSchema]).optional();
/** The same, where a note name can stand for any number. */
const noteMatchSchema = z.union([
  z.int32(),
  noteNameSchema,
  conditionsSchema.extend({ is: noteValueSchema, min: noteValueSchema, max: noteValueSchema }),
]);
export type Match = z.infer<typeof noteMatchSchema>;

export function conditionsOf(match: Match | undefined): MatchConditions {
  return typeof match === 'object' ? match : match === undefined ? {} : { is: match };
}

export const GESTURE_DEFAULTS = { holdMs: 500, doubleMs: 300, repeatMs: 100 } as const;
export const MAX_GESTURE_MS = 600_000;

export const gestureSchema = z.enum(['short', 'long', 'double', 'repeat']);
export type Gesture = z.infer<typeof gestureSchema>;

const gestureMs = z.int32().min(1).max(MAX_GESTURE_MS).optional();

/** For a Note On, a Control Change that is a button, or a key going down. The rest of the trigger tests the press. */
const gestureFields = {
  gesture: gestureSchema.optional(),
  /** For `long`: how long to hold. For `repeat`: the time from the press to the first repeat. */
  holdMs: gestureMs,
  /** For `double`: the longest time from the release to the second press. */
  doubleMs: gestureMs,
  /** For `repeat`: the time between repeats. */
  repeatMs: gestureMs,
};

export const zoneControlSchema = z.enum(['pedals', 'bend', 'modulation', 'pressure']);
export type ZoneControl = z.infer<typeof zoneControlSchema>;
export const DEFAULT_ZONE_CONTROLS: readonly ZoneControl[] = ['pedals', 'bend'];

const parameters = z.array(variableSchema).max(MAX_PERFORM_PARAMETERS).optional();

const lightValue = z.int32().min(0).max(127).optional();

const midi = z
  .strictObject({
    kind: z.literal('midi'),
    type: z.enum(Object.keys(MIDI_TRIGGER_TYPES) as MidiTriggerType[]),
    ...forEachMidiField(matchSchema.optional()),
    channel: z.union([z.int32(), channelConditionsSchema]).optional(),
    note: noteMatchSchema.optional(),
    /** Reads `value` as an endless encoder's step: `value.store` gets the signed step, and `position` adds it up. */
    encoder: z
      .strictObject({
        mode: z.enum(['twos-complement', 'offset', 'sign-bit']),
        position: variableSchema.optional(),
        /** Where `position` stops; 0 and 127 when absent. */
        min: valueSchema.optional(),
        max: valueSchema.optional(),
      })
      .optional(),
    /** Soft takeover: silent until the control reaches or crosses this variable, which then follows it. */
    takeover: variableSchema.optional(),
    /** For `zone`: what it hears besides notes. Pedals and bend when absent. */
    controls: z.array(zoneControlSchema).max(zoneControlSchema.options.length).optional(),
    /** For 14-bit CC, NRPN and RPN: `swallow` covers every message of the value, not only the last. */
    swallowParts: z.boolean().optional(),
    /** For 14-bit values: a high half that no low half follows fires too, with a low half of 0. */
    loneMsb: z.boolean().optional(),
    /** For 14-bit values: the device sends the low half first, so the high half fires. */
    lsbFirst: z.boolean().optional(),
    ...gestureFields,
    toggle,
    /** For a toggle on one note or controller: shows its state on that control. See `lightOf`. */
    light: z.strictObject({ on: lightValue, off: lightValue }).optional(),
    tempo,
    ports: portsSchema,
    description: z.string().optional(),
  })
  .superRefine(refuseForeignFields);

const rawMidi = z.strictObject({
  kind: z.literal('raw-midi'),
  /** See `parseMidiPattern`. */
  bytes: z.string(),
  toggle,
  tempo,
  ports: portsSchema,
  description: z.string().optional(),
});

const keys = z.strictObject({
  kind: z.literal('keys'),
  mode: z.enum(['text', 'physical', 'down', 'up']),
  /** The characters for `text`; otherwise see `parseKeys`. */
  keys: z.string(),
  /** Other programs do not get the key while this trigger listens. */
  block: z.boolean().optional(),
  ...gestureFields,
  toggle,
  tempo,
  host: hostSchema,
});

const serial = z.strictObject({
  kind: z.literal('serial'),
  port: nameSchema,
  format: serialFormatSchema,
  /** See `parseSerialPattern`. */
  data: z.string(),
  toggle,
  tempo,
});

const preset = z.strictObject({
  kind: z.literal('preset'),
  change: z.enum(['activated', 'deactivated']),
  preset: z.union([z.enum(['this', 'any']), presetRefSchema]),
  /** Receives the preset's number. */
  store: variableSchema.optional(),
});

export const portChangeSchema = z.enum(['plugged', 'unplugged', 'opened', 'closed', 'failed']);
export type PortChange = z.infer<typeof portChangeSchema>;

export const triggerSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('none') }),
  midi,
  rawMidi,
  mscTriggerSchema,
  mmcTriggerSchema,
  mtcTriggerSchema,
  keys,
  serial,
  oscTriggerSchema,
  dmxTriggerSchema,
  httpTriggerSchema,
  z.strictObject({
    kind: z.literal('timer'),
    name: z.string(),
    parameters,
    /** Receives the number of the firing, from 0 at each start. */
    counter: variableSchema.optional(),
    toggle,
  }),
  z.strictObject({
    kind: z.literal('perform'),
    name: z.string(),
    parameters,
    toggle,
    tempo,
  }),
  /** Fires when a global's value has changed, whatever changed it. */
  z.strictObject({
    kind: z.literal('variable'),
    name: variableSchema,
    /** Receives the new value. */
    store: variableSchema.optional(),
    /** For an array, which fires once for each element that has changed: receives its index. */
    storeIndex: variableSchema.optional(),
    /** Whether its messages are lamps, which are sent again when their port comes back. When absent, each decides. */
    resend: z.boolean().optional(),
  }),
  preset,
  z.strictObject({ kind: z.literal('project'), event: z.enum(['opened', 'initialised', 'closing']) }),
  z.strictObject({ kind: z.literal('processing'), event: z.enum(['enabled', 'disabled']) }),
  /** An empty `port` is any port. */
  z.strictObject({
    kind: z.literal('port'),
    change: portChangeSchema,
    direction: directionSchema,
    port: nameSchema,
  }),
  /** An empty `application` is any program. */
  z.strictObject({
    kind: z.literal('focus'),
    change: z.enum(['gained', 'lost']),
    application: z.string(),
    host: hostSchema,
  }),
  unknownRecordSchema,
]);
export type Trigger = z.infer<typeof triggerSchema>;
export type TriggerOf<Kind extends Trigger['kind']> = Extract<Trigger, { kind: Kind }>;
