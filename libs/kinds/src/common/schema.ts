import { NOTE_NAME } from '@rigwire/midi';
import { z } from 'zod';
import { withRole } from '../fields';

export const MAX_NAME_LENGTH = 1024;
export const MAX_PORTS_PER_LIST = 256;
export const MAX_PERFORM_PARAMETERS = 10;
export const MAX_EXPRESSION_LENGTH = 1000;

/** Stands for every open port where a project names none. */
export const ALL_PORTS = '*';

const VARIABLE_NAME = /^[\p{L}_][\p{L}\p{N}_]{0,63}$/u;

/** Tells a plain variable from an expression. */
export const isVariableName = (text: string): boolean => VARIABLE_NAME.test(text);

/** A variable: `pp`, `g0` or a name such as `cutoff`. Case is ignored. */
export const variableSchema = z
  .string()
  .regex(VARIABLE_NAME, 'must be a variable name, such as pp, g0 or cutoff');

export const readSchema = withRole(variableSchema, 'read');
export const storeSchema = withRole(variableSchema, 'store');
export const updateSchema = withRole(variableSchema, 'update');

/** Text with `%…%` formats. */
export const templateSchema = (maxLength?: number) =>
  withRole(maxLength ? z.string().max(maxLength) : z.string(), 'template');

/** A 32-bit number, or the variable to read it from. */
export const valueSchema = z.union([z.int32(), readSchema]);
export type Value = z.infer<typeof valueSchema>;

/** A variable, or an expression as in rules, such as `scale(pp, 0, 127, 20, 100)`. It is parsed when compiled. */
export const expressionSchema = withRole(z.string().min(1).max(MAX_EXPRESSION_LENGTH), 'expression');

/** A number in an action: a 32-bit constant, a variable or an expression. */
export const computedSchema = z.union([z.int32(), expressionSchema]);

/** The same for a time. A constant may have a fraction. */
export const durationSchema = z.union([
  z
    .number()
    .min(-(2 ** 31))
    .max(2 ** 31 - 1),
  expressionSchema,
]);

/** Such as `C4` (60), `F#2` or `Bb-1`. See `resolveNoteNames`. */
export const noteNameSchema = z
  .string()
  .regex(NOTE_NAME, 'must be a note number, or a name such as C4 or F#2');

/** A global that flips between 0 and 1 at each match, before the rules run. */
export const toggleSchema = updateSchema.optional();

/**
 * Measures beats a minute from the times of the matches: 24 to a beat for MIDI clock, otherwise one, as in tap
 * tempo. With `divisor` 100, 120.5 BPM is stored as 12050.
 */
export const tempoSchema = z
  .strictObject({ store: storeSchema, divisor: z.int32().min(1).max(1000).optional() })
  .optional();

/** Names an item of a list for as long as it exists. A file may leave it out; see `withIds`. */
export const idSchema = z
  .string()
  .regex(/^[\w-]{1,64}$/, 'must be up to 64 letters, digits, - and _')
  .optional();

export const nameSchema = z.string().max(MAX_NAME_LENGTH);

/** Absent or empty means "use the next broader level": translator, then preset, then project. */
export const portsSchema = withRole(z.array(nameSchema).max(MAX_PORTS_PER_LIST), 'ports').optional();

export const portSchema = withRole(nameSchema, 'port');

/** Absent means the machine that runs the engine for an action, and any machine for a trigger. */
export const hostSchema = withRole(nameSchema, 'host').optional();

/** A preset's name, its number from 0, or the variable that holds its number. */
export const presetRefSchema = withRole(
  z.union([z.strictObject({ name: z.string() }), z.strictObject({ number: valueSchema })]),
  'preset',
);
export type PresetRef = z.infer<typeof presetRefSchema>;

export const directionSchema = z.enum(['input', 'output']);
export type Direction = z.infer<typeof directionSchema>;

export const serialFormatSchema = z.enum(['text', 'numbers', 'hexdump']);
export type SerialFormat = z.infer<typeof serialFormatSchema>;

/** An MT Pro record that was not understood. It disables its translator and is written back as it came. */
export const unknownRecordSchema = z.strictObject({
  kind: z.literal('unknown'),
  record: z.string(),
  reason: z.string(),
});

/** Something wrong with a project. `where` is `preset.translator`, a preset's number, `project` or `line N`. */
export const problemSchema = z.object({
  severity: z.enum(['error', 'warning']),
  where: z.string(),
  message: z.string(),
  /** For a problem in the rules: its place, both counted from 1. */
  line: z.int().optional(),
  column: z.int().optional(),
});
export type Problem = z.infer<typeof problemSchema>;

export const bytesSchema = z.array(z.int().min(0).max(0xff));
export const namesSchema = z.array(z.string());

export const parametersSchema = z.array(storeSchema).max(MAX_PERFORM_PARAMETERS).optional();

export const MAX_TEXT_LENGTH = 2048;

/** Fires for a button's press, and not for the 0 of its release. A toggle and `with-key` imply it. */
export const pressOnlySchema = z.boolean().optional();

export const namesOf = <Name extends string>(table: Record<Name, unknown>) => Object.keys(table) as Name[];

export const isIn = <Name extends string>(table: Record<Name, unknown>, name: string): name is Name =>
  name in table;

export const destinationSchema = z.object({ from: z.string(), outputs: namesSchema.readonly() });
export const dueSchema = z.int().min(0);
