// Companion modules: what is installed, and what a running one offers.
import { z } from 'zod';

/** What a manifest may ask for, as it is put to the person who installs the module. */
export const MODULE_PERMISSIONS = {
  filesystem: "read and write all your files, Rigwire's passwords included",
  'child-process': 'start other programs, which can do all that you can',
  'native-addons': 'run native code, which can do all that you can',
  'worker-threads': "run threads, which Node's restrictions do not hold",
  'insecure-algorithms': 'use outdated encryption',
} as const;
export type ModulePermission = keyof typeof MODULE_PERMISSIONS;

export const MODULE_WARNING =
  "A module is somebody else's program. It runs on this computer and can use its network, " +
  'so install only one that you trust.';

export const MODULE_DOWNLOADS = 'https://bitfocus.io/connections';

export const moduleSchema = z.object({
  id: z.string(),
  name: z.string(),
  version: z.string(),
  /** The version of Companion's module API that it was built on. */
  api: z.string(),
  /** The major version of Node that it was written for. */
  node: z.int(),
  permissions: z.array(z.enum(Object.keys(MODULE_PERMISSIONS) as ModulePermission[])),
});
export type Module = z.infer<typeof moduleSchema>;

/** A module in the package, bundle or folder at `path`. */
export const offeredModuleSchema = moduleSchema.extend({ path: z.string() });
export type OfferedModule = z.infer<typeof offeredModuleSchema>;

/** Beside a module's own options: the number of the last of its upgrade scripts when they were written. */
export const REVISION_OPTION = '$revision';
/** Beside a feedback's own options: true swaps on and off. */
export const INVERT_OPTION = '$invert';
/** Beside an action's own options: which of them a fader sets. */
export const VALUE_OPTION = '$value';

const optionsSchema = z.record(z.string(), z.json());
export type ModuleOptions = z.infer<typeof optionsSchema>;

const fieldSchema = z.object({
  id: z.string(),
  label: z.string(),
  type: z.enum(['text', 'secret', 'number', 'switch', 'choice', 'choices', 'color', 'note']),
  help: z.string().optional(),
  default: z.json().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
  step: z.number().optional(),
  /** Its place in the profile's `lists`. */
  list: z.int().optional(),
  /** A choice may also be typed. */
  custom: z.boolean().optional(),
});
export type ModuleField = z.infer<typeof fieldSchema>;

const useSchema = z.object({ path: z.string(), options: optionsSchema });
export type ModuleUse = z.infer<typeof useSchema>;

const buttonSchema = z.object({
  label: z.string(),
  category: z.string(),
  action: useSchema,
  release: useSchema.optional(),
  /** The feedback that lights it. */
  light: useSchema.optional(),
  /** As `#rrggbb`: the colour while `light` is on, or with no `light`, always. */
  color: z
    .string()
    .regex(/^#[0-9a-f]{6}$/)
    .optional(),
});
export type ModuleButton = z.infer<typeof buttonSchema>;

/** Written by the module's process, so whoever shows it checks it first. */
export const moduleProfileSchema = z.object({
  revision: z.int(),
  settings: z.array(fieldSchema),
  /** The values of `settings` that are in force, without the secret ones. */
  config: optionsSchema,
  controls: z.array(
    z.object({
      /** `action/ID`, `feedback/ID` or `variable/ID`. */
      path: z.string(),
      label: z.string(),
      help: z.string().optional(),
      fields: z.array(fieldSchema),
    }),
  ),
  /** Many fields share one list, such as a mixer's channels. */
  lists: z.array(z.array(z.object({ id: z.json(), label: z.string() }))),
  buttons: z.array(buttonSchema),
});
export type ModuleProfile = z.infer<typeof moduleProfileSchema>;

const modulesSchema = z.object({
  installed: z.array(moduleSchema),
  found: z.array(offeredModuleSchema).describe('Those that Companion has on this machine'),
});

export const MODULE_ROUTES = {
  'GET modules': {
    summary: "The Companion modules on the engine's machine",
    input: z.object({}),
    answer: modulesSchema,
  },
  'POST upload-module': {
    summary: 'List the modules in a package or bundle, sent as application/gzip. It installs nothing',
    input: z.object({}),
    answer: z.object({ offered: z.array(offeredModuleSchema) }),
  },
  'POST add-modules': {
    summary: "Install or update modules. Only from the engine's own machine",
    input: z.object({ path: z.string(), ids: z.array(z.string()).min(1) }),
    answer: modulesSchema,
  },
  'POST remove-module': {
    summary: "Remove a module. Only from the engine's own machine",
    input: z.object({ id: z.string() }),
    answer: modulesSchema,
  },
  'GET module-profile': {
    summary: "What a port's module last offered: its settings, controls and ready-made buttons",
    input: z.object({ port: z.string(), stamp: z.string().optional().describe('That of the last answer') }),
    answer: z.object({
      stamp: z.string().optional().describe('Absent until the module has run'),
      base64: z.string().optional().describe('JSON, compressed with gzip. Absent when `stamp` is unchanged'),
    }),
  },
} as const;
