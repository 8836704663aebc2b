import {
  PROJECT_SECTIONS,
  actionSchema,
  conditionSchema,
  durationSchema,
  idSchema,
  linksSchema,
  nameSchema,
  portsSchema,
  songSchema,
  triggerSchema,
  variableSchema,
  type Action,
} from '@rigwire/kinds';
import { z } from 'zod';
import { showSchema } from './show';
import { lineSettingsSchema } from './settings';

/** The version of every project in memory, and of every file written. `PROJECT_MIGRATIONS` read the older ones. */
export const PROJECT_VERSION = 3;
export const MAX_ACTIONS = 256;
export const MAX_ECHO_GUARDS = 256;
export const MAX_ARRAY_SIZE = 65_536;

/** What a `.bmtp` held that means nothing to Rigwire, kept so that an export gives it back. */
const keptSchema = z.record(z.string(), z.string()).optional();

export const translatorSchema = z.strictObject({
  id: idSchema,
  name: z.string().default(''),
  active: z.boolean().default(true),
  /** It is active only while this holds, and then takes its control over from translators with less of a condition. */
  when: conditionSchema.optional(),
  stop: z.boolean().default(false),
  swallow: z.boolean().default(true),
  incoming: triggerSchema.default({ kind: 'none' }),
  /** Rule text, a line each. */
  rules: z.array(z.string()).default([]),
  /** One action, or several in order. Read it with `actionsOf`. */
  outgoing: z.union([actionSchema, z.array(actionSchema).min(1).max(MAX_ACTIONS)]).default({ kind: 'none' }),
  /** What firing does while an earlier run of its actions is still waiting. `overlap` when absent. */
  whileRunning: z.enum(['overlap', 'restart', 'ignore']).optional(),
  delay: z.strictObject({ amount: durationSchema, unit: z.enum(['ms', 's']) }).optional(),
  /** An `Options` record that was not understood. It disables the translator and is written back as it came. */
  unknownOptions: z.strictObject({ record: z.string(), reason: z.string() }).optional(),
  mtpro: keptSchema,
});
export type Translator = z.infer<typeof translatorSchema>;

export const presetSchema = z.strictObject({
  id: idSchema,
  name: z.string().default(''),
  active: z.boolean().default(true),
  alwaysActive: z.boolean().default(false),
  /** Makes it a layer, which is on exactly while this holds. No action switches it, and `active: false` keeps it off. */
  when: conditionSchema.optional(),
  /** Of the presets with the same `group`, exactly one is on. */
  group: nameSchema.optional(),
  /** Its notes, tempo and parts, for when a set list names it. */
  song: songSchema.optional(),
  comments: z.string().optional(),
  inputs: portsSchema,
  outputs: portsSchema,
  mtpro: keptSchema,
  links: linksSchema,
  translators: z.array(translatorSchema).default([]),
});
export type Preset = z.infer<typeof presetSchema>;

export const routeSchema = z.strictObject({
  id: idSchema,
  from: nameSchema,
  to: nameSchema,
  enabled: z.boolean().default(true),
});
export type Route = z.infer<typeof routeSchema>;

/** Variables need no declaring; this gives one a type, a size, a lasting value or a note. */
export const variableDeclarationSchema = z.strictObject({
  id: idSchema,
  name: variableSchema,
  /** A whole number when absent. */
  type: z.enum(['number', 'text']).optional(),
  size: z.int32().min(1).max(MAX_ARRAY_SIZE).optional(),
  persistent: z.boolean().optional(),
  comment: z.string().optional(),
});
export type VariableDeclaration = z.infer<typeof variableDeclarationSchema>;

const guardMsSchema = z.int32().min(0).max(1000);

/** Ignores a message on `input` that repeats one sent to `output` within `ms`. */
export const echoGuardSchema = z.strictObject({
  id: idSchema,
  output: nameSchema,
  input: nameSchema,
  ms: guardMsSchema,
});
export type EchoGuard = z.infer<typeof echoGuardSchema>;

export const projectSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal('rigwire-project'),
  version: z.literal(PROJECT_VERSION),
  info: z
    .strictObject({
      name: z.string().optional(),
      author: z.string().optional(),
      contact: z.string().optional(),
      website: z.string().optional(),
      copyright: z.string().optional(),
      comments: z.string().optional(),
      properties: z.record(z.string(), z.string()).optional(),
    })
    .default({}),
  options: z
    .strictObject({
      /** Notes and pedals end with the key that started them, unless their action has a `release`. */
      followNotes: z.boolean().optional(),
      /** Ignores input that repeats what was sent this recently. */
      echoGuardMs: guardMsSchema.optional(),
      /** The same for single pairs of ports. */
      echoGuards: z.array(echoGuardSchema).max(MAX_ECHO_GUARDS).optional(),
      /** Starts the sequence of `random`. */
      seed: z.int32().optional(),
    })
    .default({}),
  inputs: portsSchema,
  outputs: portsSchema,
  routes: z.array(routeSchema).default([]),
  serialPorts: z
    .array(z.strictObject({ id: idSchema, name: nameSchema, ...lineSettingsSchema.shape }))
    .default([]),
  variables: z.array(variableDeclarationSchema).default([]),
  show: showSchema.optional(),
  ...PROJECT_SECTIONS,
  mtpro: keptSchema,
  presets: z.array(presetSchema).default([]),
});

/** Treat as immutable: an edit makes new objects along its path and shares the rest, so caches can key on identity. */
export type Project = z.infer<typeof projectSchema>;

export function createProject(parts: Partial<z.input<typeof projectSchema>> = {}): Project {
  return projectSchema.parse({ format: 'rigwire-project', version: PROJECT_VERSION, ...parts });
}

export function createPreset(parts: z.input<typeof presetSchema> = {}): Preset {
  return presetSchema.parse(parts);
}

export function createTranslator(parts: z.input<typeof translatorSchema> = {}): Translator {
  return translatorSchema.parse(parts);
}

/** A translator's actions in order, however they are stored. Never empty. */
export function actionsOf({ outgoing }: Pick<Translator, 'outgoing'>): readonly Action[] {
  return Array.isArray(outgoing) ? outgoing : [outgoing];
}

/** The value of `outgoing` for these actions. One action is stored by itself, as format version 1 has it. */
export function outgoingOf(actions: readonly Action[]): Translator['outgoing'] {
  return actions.length > 1 ? [...actions] : (actions[0] ?? { kind: 'none' });
}
