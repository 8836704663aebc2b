import { idSchema, nameSchema } from '@rigwire/kinds';
import { z } from 'zod';

export const MAX_SHOW_PAGES = 32;
export const MAX_SHOW_CONTROLS = 128;
export const SHOW_COLORS = ['blue', 'green', 'amber', 'red', 'violet'] as const;

const look = {
  id: idSchema,
  /** With `%…%` formats. */
  label: z.string().max(80),
  color: z.enum(SHOW_COLORS).optional(),
  /** Twice the usual width. */
  wide: z.boolean().optional(),
};
/** Script lines, such as `perform "go"`. */
const lines = z.array(z.string().max(1024)).max(16);
/** A global, or an element such as `held[60]`. */
const variable = nameSchema;
/** The translator that it fires: its id. A hand-written file may give its name, or its place such as `0.2`. */
const translator = z.string().max(1024).optional();

export const showControlSchema = z.discriminatedUnion('kind', [
  /** It is lit while the variable `lit`, or else its translator's toggle, is not 0. */
  z
    .strictObject({
      kind: z.literal('button'),
      ...look,
      translator,
      press: lines.optional(),
      release: lines.optional(),
      lit: variable.optional(),
    })
    .refine(
      ({ translator, press, release }) => (translator === undefined ? press : !press && !release),
      'A button has either "translator", or script lines in "press" and "release".',
    ),
  z.strictObject({ kind: z.literal('toggle'), ...look, variable }),
  /** Switches the preset of that name or number. */
  z.strictObject({ kind: z.literal('preset'), ...look, preset: z.union([z.string(), z.int32().min(0)]) }),
  z
    .strictObject({
      kind: z.literal('fader'),
      ...look,
      translator,
      variable: variable.optional(),
      min: z.int32(),
      max: z.int32(),
    })
    .refine(
      ({ translator, variable }) => (translator === undefined) !== (variable === undefined),
      'A fader has either "translator" or "variable".',
    ),
  /** A fader that acts as a controller on one of the project's inputs, and follows it. */
  z.strictObject({
    kind: z.literal('cc'),
    ...look,
    port: nameSchema,
    channel: z.int32().min(1).max(16),
    controller: z.int32().min(0).max(127),
  }),
  /** The drawing of a port's profile. It fills the width of its page. */
  z.strictObject({ kind: z.literal('surface'), ...look, port: nameSchema }),
  z.strictObject({ kind: z.literal('readout'), ...look, variable }),
]);
export type ShowControl = z.infer<typeof showControlSchema>;

const pageSchema = z.strictObject({
  id: idSchema,
  name: z.string().max(80),
  controls: z.array(showControlSchema).max(MAX_SHOW_CONTROLS),
});
export type ShowPage = z.infer<typeof pageSchema>;

/** The pages of the show view. */
export const showSchema = z.strictObject({ pages: z.array(pageSchema).max(MAX_SHOW_PAGES) });
