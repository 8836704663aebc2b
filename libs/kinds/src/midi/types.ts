import { z } from 'zod';
import { noteNameSchema, readSchema, storeSchema, valueSchema } from '../common/schema';

export const MIDI_FIELD_NAMES = [
  ...(['channel', 'note', 'velocity', 'controller', 'parameter', 'value', 'pressure'] as const),
  ...(['bank', 'bankMsb', 'bankLsb', 'program', 'bend', 'position', 'song'] as const),
] as const;
export type MidiFieldName = (typeof MIDI_FIELD_NAMES)[number];

export type Range = readonly [min: number, max: number];
export interface MidiTypeInfo {
  label: string;
  /** The range of a constant in each field that this type has. */
  fields: Partial<Record<MidiFieldName, Range>>;
}

/** As printed on instruments. */
const channel: Range = [1, 16];
const BITS_7: Range = [0, 127];
const BITS_14: Range = [0, 16383];

/** The messages that a trigger can hear and an action can send without writing bytes. */
export const MIDI_TYPES = {
  'note-on': { label: 'Note On', fields: { channel, note: BITS_7, velocity: [1, 127] } },
  'note-off': { label: 'Note Off', fields: { channel, note: BITS_7, velocity: BITS_7 } },
  cc: { label: 'Control Change', fields: { channel, controller: BITS_7, value: BITS_7 } },
  cc14: { label: '14-bit Control Change', fields: { channel, controller: [0, 31], value: BITS_14 } },
  program: { label: 'Program Change', fields: { channel, program: BITS_7 } },
  'bank-program': {
    label: 'Bank + Program Change',
    // Either `bank`, or its two halves.
    fields: { channel, bank: BITS_14, bankMsb: BITS_7, bankLsb: BITS_7, program: BITS_7 },
  },
  'pitch-bend': { label: 'Pitch Bend', fields: { channel, bend: [-8192, 8191] } },
  'poly-pressure': { label: 'Poly Pressure', fields: { channel, note: BITS_7, pressure: BITS_7 } },
  'channel-pressure': { label: 'Channel Pressure', fields: { channel, pressure: BITS_7 } },
  nrpn: { label: 'NRPN', fields: { channel, parameter: BITS_14, value: BITS_7 } },
  nrpn14: { label: '14-bit NRPN', fields: { channel, parameter: BITS_14, value: BITS_14 } },
  rpn: { label: 'RPN', fields: { channel, parameter: BITS_14, value: BITS_7 } },
  rpn14: { label: '14-bit RPN', fields: { channel, parameter: BITS_14, value: BITS_14 } },
  'time-code': { label: 'Time Code', fields: { value: BITS_7 } },
  'song-position': { label: 'Song Position', fields: { position: BITS_14 } },
  'song-select': { label: 'Song Select', fields: { song: BITS_7 } },
  'tune-request': { label: 'Tune Request', fields: {} },
  clock: { label: 'Clock', fields: {} },
  start: { label: 'Start', fields: {} },
  continue: { label: 'Continue', fields: {} },
  stop: { label: 'Stop', fields: {} },
  'active-sensing': { label: 'Active Sensing', fields: {} },
  reset: { label: 'System Reset', fields: {} },
} as const satisfies Record<string, MidiTypeInfo>;
export type MidiType = keyof typeof MIDI_TYPES;

/** Triggers can also hear a whole channel, or part of a keyboard. */
export const MIDI_TRIGGER_TYPES = {
  ...MIDI_TYPES,
  'channel-message': { label: 'Any channel message', fields: { channel } },
  // System messages have no channel, so they always match.
  'any-message': { label: 'Any message', fields: { channel } },
  // Note On, Note Off and poly pressure for the notes given, and the trigger's `controls`.
  zone: { label: 'Keyboard zone', fields: { channel, note: BITS_7 } },
} as const satisfies Record<string, MidiTypeInfo>;
export type MidiTriggerType = keyof typeof MIDI_TRIGGER_TYPES;

/** An object with one entry for each MIDI field. */
export function forEachMidiField<T>(entry: T): Record<MidiFieldName, T> {
  return Object.fromEntries(MIDI_FIELD_NAMES.map((name) => [name, entry])) as Record<MidiFieldName, T>;
}

type MidiFields = { type: MidiTriggerType } & Partial<Record<MidiFieldName, unknown>>;

/** Refuses a field that the message's type does not have, which would otherwise be ignored. */
export function refuseForeignFields(message: MidiFields, context: z.RefinementCtx): void {
  const { label, fields }: MidiTypeInfo = MIDI_TRIGGER_TYPES[message.type];
  for (const name of MIDI_FIELD_NAMES) {
    if (message[name] === undefined || name in fields) continue;
    const own = Object.keys(fields).join(', ') || 'no fields';
    context.addIssue({ code: 'custom', path: [name], message: `is not part of ${label}, which has ${own}` });
  }
}

const conditionsSchema = z.strictObject({
  is: valueSchema.optional(),
  min: valueSchema.optional(),
  max: valueSchema.optional(),
  store: storeSchema.optional(),
});
export const channelConditionsSchema = conditionsSchema.extend({
  /** Its variables count channels from 0, as MT Pro's do. Its constants still count from 1. */
  fromZero: z.boolean().optional(),
});
export type MatchConditions = z.infer<typeof channelConditionsSchema>;

/** What one field of a message must be, and where to store it. A number is short for `{ is }`; absent is "any". */
export const matchSchema = z.union([z.int32(), conditionsSchema]);

const noteValueSchema = z.union([z.int32(), readSchema, noteNameSchema]).optional();
/** The same, where a note name can stand for any number. */
export const noteMatchSchema = z.union([
  z.int32(),
  noteNameSchema,
  conditionsSchema.extend({ is: noteValueSchema, min: noteValueSchema, max: noteValueSchema }),
]);
export type Match = z.infer<typeof noteMatchSchema>;

export function conditionsOf(match: Match | undefined): MatchConditions {
  return typeof match === 'object' ? match : match === undefined ? {} : { is: match };
}

export const zoneControlSchema = z.enum(['pedals', 'bend', 'modulation', 'pressure']);
export type ZoneControl = z.infer<typeof zoneControlSchema>;
export const DEFAULT_ZONE_CONTROLS: readonly ZoneControl[] = ['pedals', 'bend'];
