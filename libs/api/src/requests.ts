import { doneSchema } from '@rigwire/bus/contract';
import { problemSchema, verdictSchema } from '@rigwire/kinds';
import { projectSchema } from '@rigwire/project';
import { z } from 'zod';
import { editSchema } from './edits';
import {
  inviteSchema,
  invitedSchema,
  machineSchema,
  networkStateSchema,
  revokeSchema,
  revokedSchema,
} from './machines';
import { MODULE_ROUTES } from './modules';
import { operatorLinkSchema } from './show';

const MAX_EDITS_PER_REQUEST = 10_000;

const automaticActionSchema = z.object({
  where: z.string(),
  name: z.string(),
  kind: z.enum(['key', 'mouse', 'program']),
  trigger: z.string(),
  cause: z.string(),
  action: z.string(),
});

const placementSchema = z.object({
  from: z.string(),
  plays: z.enum(['local', 'partly', 'engine']),
  reason: z.string().optional(),
});

/** What is known about the open project, apart from its content. */
export const documentStateSchema = z.object({
  /** Rises with every change to the content, and survives a restart of the engine. */
  revision: z.int(),
  name: z.string(),
  /** Changes when a project is opened, reloaded or begun, and survives saving, a restart and a takeover. */
  opening: z.string(),
  /** Absent until the project is first saved. */
  path: z.string().optional(),
  /** After a takeover: the machine that has the project's file. Saving here needs a path. */
  fileHost: z.string().optional(),
  unsaved: z.boolean(),
  /** The unsaved edits were brought back from an earlier run. */
  recovered: z.boolean(),
  /** The labels of what undo and redo would do. One history is shared by every browser. */
  undo: z.string().optional(),
  redo: z.string().optional(),
  /** The file no longer matches: it `changed` under unsaved edits, is `broken`, or is `missing`. The rig plays on. */
  disk: z.object({ state: z.enum(['changed', 'broken', 'missing']), message: z.string() }).optional(),
  /** The show lock is on: the project can be saved, but not edited, replaced or restarted. */
  locked: z.literal(true).optional(),
  /** Why the unsaved edits, although live, could not be stored in the home folder, and what to do. */
  draftProblem: z.string().optional(),
  /** What the reader said about the file. */
  problems: z.array(problemSchema),
});
export type DocumentState = z.infer<typeof documentStateSchema>;

const folderListingSchema = z.object({
  folder: z.string(),
  parent: z.string().optional(),
  /** Folders and project files only. */
  entries: z.array(z.object({ name: z.string(), path: z.string(), kind: z.enum(['folder', 'project']) })),
  /** Paths, newest first. */
  recent: z.array(z.string()),
  /** Drive letters on Windows, and mounted drives elsewhere. */
  drives: z.array(z.object({ name: z.string(), path: z.string() })),
  /** The folder of the examples. */
  examples: z.string().optional(),
});
export type FolderListing = z.infer<typeof folderListingSchema>;

const exampleSchema = z.object({
  path: z.string(),
  title: z.string(),
  description: z.string(),
});
export type Example = z.infer<typeof exampleSchema>;

export const importReportSchema = z.object({
  kind: z.enum(['project', 'settings']),
  presets: z.int(),
  translators: z.int(),
  aliases: z.int(),
  problems: z.array(problemSchema),
  /** The project's port names that have no device. */
  unassigned: z.array(z.string()),
  /** The document's, once the file is in. */
  revision: z.int(),
});
export type ImportReport = z.infer<typeof importReportSchema>;

/** What a file holds, read without running it. */
const previewSchema = importReportSchema
  .pick({ kind: true, presets: true, translators: true, problems: true })
  .extend({
    /** A file with exactly these bytes has been opened or saved on this machine. */
    known: z.boolean(),
    /** The key, mouse and program actions that would run with nobody touching anything. */
    automatic: z.array(automaticActionSchema),
  });
export type Preview = z.infer<typeof previewSchema>;

/** Where each usable translator with a MIDI trigger is played. The list is empty while a project is opening. */
const placementsSchema = z.object({
  /** The document's. Each `from` is a place in that revision, and in no other. */
  revision: z.int(),
  placements: z.array(placementSchema),
});
export type Placements = z.infer<typeof placementsSchema>;

/** The body of every failed request. All but `invalid`, `forbidden`, `not-found` and `standby` come with status 409. */
export const apiFailureSchema = z.object({
  /**
   * `conflict`: someone else's edit is in the way. `unsaved`: repeat with `discard`. `needs-path`: save with a `path`.
   * `exists`, `bmtp` and `disk-changed`: ask, then repeat with `overwrite`. `standby`: ask the active engine.
   */
  error: z.enum([
    'invalid',
    'forbidden',
    'not-found',
    'conflict',
    'unsaved',
    'needs-path',
    'exists',
    'bmtp',
    'disk-changed',
    'locked',
    'standby',
  ]),
  message: z.string(),
});
export type ApiFailure = z.infer<typeof apiFailureSchema>;

const id = z.string().min(1).max(64);
const discard = z.boolean().optional().describe('Go ahead although there are unsaved edits');
const onlyOwn = z.object({ client: id.optional().describe("Refuse unless the step is this client's") });
const nothing = z.object({});
const startup = z.object({
  atLogin: z.boolean(),
  opensStudio: z.boolean(),
  service: z.boolean().describe('`rigwire service install` starts it, whatever `atLogin` says'),
});

/**
 * The routes under `/api`, apart from `POST /api/commands/NAME`, which takes any of `COMMANDS`. Each needs
 * `Authorization: Bearer TOKEN`. A GET takes its input as a query, and a POST as JSON.
 */
export const ROUTES = {
  'GET project': { summary: 'The running project', input: nothing, answer: projectSchema },
  'GET document': {
    summary: 'The running project with its revision, file and undo state',
    input: nothing,
    answer: documentStateSchema.extend({ project: projectSchema }),
  },
  'POST edits': {
    summary: 'Edit the running project. Answered once the edits are live and safe on disk',
    input: z.object({
      base: z.int().describe('The revision that the edits were made to'),
      edits: z.array(editSchema).min(1).max(MAX_EDITS_PER_REQUEST),
      exact: z.boolean().optional().describe('The edits hold every change, so no reference is rewritten'),
      label: z.string().max(200).default('Edit').describe('For the undo menu'),
      client: id.optional().describe('A client never conflicts with its own edits'),
      id: id.optional().describe('Makes the request safe to repeat'),
      group: id.optional().describe("Joins one client's consecutive edits into one undo step"),
    }),
    answer: documentStateSchema,
  },
  'POST undo': { summary: 'Undo the last edit', input: onlyOwn, answer: documentStateSchema },
  'POST redo': { summary: 'Redo the last undone edit', input: onlyOwn, answer: documentStateSchema },
  'POST new': {
    summary: 'Start an empty project',
    input: z.object({ discard }),
    answer: documentStateSchema,
  },
  'POST open': {
    summary: 'Open a project file',
    input: z.object({ path: z.string(), discard }),
    answer: importReportSchema,
  },
  'POST save': {
    summary: 'Save, or with a path, save as',
    input: z.object({ path: z.string().optional(), overwrite: z.boolean().optional() }),
    answer: z.object({
      state: documentStateSchema,
      problems: z.array(problemSchema).describe('What a .bmtp could not hold'),
    }),
  },
  'POST resolve': {
    summary: 'Settle a difference with the file on disk. Keeping mine writes nothing until the next save',
    input: z.object({ keep: z.enum(['mine', 'disk']) }),
    answer: documentStateSchema,
  },
  'POST preview': {
    summary: 'Read a file or an upload without running it, and list the actions that would run by themselves',
    input: z.object({
      path: z.string().optional().describe('A project file on this machine, in place of an upload'),
      name: z.string().max(255).optional(),
      base64: z.string().optional(),
    }),
    answer: previewSchema,
  },
  'POST import': {
    summary: 'Open an uploaded project, add its presets to this one, or take the aliases of a .bmts',
    input: z.object({
      name: z.string().max(255),
      base64: z.string(),
      mode: z.enum(['open', 'add']).default('open'),
      discard,
    }),
    answer: importReportSchema,
  },
  'GET files': {
    summary: 'The folders and project files in a folder',
    input: z.object({ folder: z.string().optional() }),
    answer: folderListingSchema,
  },
  'GET examples': {
    summary: 'The example projects, with titles and descriptions',
    input: nothing,
    answer: z.object({ examples: z.array(exampleSchema) }),
  },
  'GET versions': {
    summary: 'The earlier versions kept of this file, newest first',
    input: nothing,
    answer: z.object({
      versions: z.array(z.object({ id: z.string(), savedAt: z.string(), bytes: z.int() })),
    }),
  },
  'GET version': {
    summary: 'The file of an earlier version. Its `id` ends as a file of that format does',
    input: z.object({ id }),
    answer: z.object({ base64: z.string() }),
  },
  'POST restore': {
    summary: 'Bring back an earlier version, as an edit that can be undone',
    input: z.object({ id }),
    answer: documentStateSchema,
  },
  'POST explain': {
    summary: 'Why each translator did or did not fire for a logged event',
    input: z.object({ id: z.int().describe("The log entry's id") }),
    answer: z.object({
      exact: z.boolean().describe("False when the event is too long gone, and today's state was used"),
      explanations: z
        .array(z.object({ event: z.string(), verdicts: z.array(verdictSchema) }))
        .describe('The event, then what it raised'),
    }),
  },
  'GET placements': {
    summary: 'Which translators play at the device, and why the others go through the engine',
    input: nothing,
    answer: placementsSchema,
  },
  'GET machines': {
    summary: 'The machines that have joined, on or off',
    input: nothing,
    answer: z.object({ machines: z.array(machineSchema) }),
  },
  'POST invite': {
    summary: 'Make a code that lets one machine join',
    input: inviteSchema,
    answer: invitedSchema,
  },
  'POST revoke': { summary: 'Put a machine out of the rig', input: revokeSchema, answer: revokedSchema },
  'POST quit': {
    summary: 'Stop Rigwire on this machine. Needs `discard` only when unsaved edits could not be stored',
    input: z.object({ discard }),
    answer: doneSchema,
  },
  'GET startup': {
    summary: 'Whether Rigwire starts at log-in, and opens the studio',
    input: nothing,
    answer: startup,
  },
  'POST startup': {
    summary: 'Change how Rigwire starts on this machine',
    input: z.object({ atLogin: z.boolean().optional(), opensStudio: z.boolean().optional() }),
    answer: startup,
  },
  'GET log': {
    summary: "This machine's log file",
    input: nothing,
    answer: z.object({ path: z.string(), text: z.string() }),
  },
  'POST lock': {
    summary: 'Lock or unlock the show. While locked, edits, opening and reloads are refused',
    input: z.object({ locked: z.boolean() }),
    answer: documentStateSchema,
  },
  'GET operators': {
    summary: 'The operator links, without their tokens',
    input: nothing,
    answer: z.object({ links: z.array(operatorLinkSchema) }),
  },
  'POST add-operator': {
    summary: 'Make a token that opens the show view and nothing else',
    input: z.object({
      name: z.string().trim().min(1).max(80),
      pagesOnly: z.boolean().default(false).describe('Leave out the list of presets, Stop, Resume and Panic'),
    }),
    answer: operatorLinkSchema.extend({ token: z.string() }),
  },
  'POST revoke-operator': {
    summary: 'End an operator link, and close its screens',
    input: z.object({ id }),
    answer: doneSchema,
  },
  'GET network': {
    summary: 'Whether other devices can reach the studio and the show view',
    input: nothing,
    answer: networkStateSchema,
  },
  'POST network': {
    summary: 'Open the studio and the show view to the network, or close them',
    input: z.object({ open: z.boolean() }),
    answer: networkStateSchema,
  },
  ...MODULE_ROUTES,
} as const;

export type RouteName = keyof typeof ROUTES;
export type RouteInput<Name extends RouteName> = z.input<(typeof ROUTES)[Name]['input']>;
export type RouteArguments<Name extends RouteName> = z.output<(typeof ROUTES)[Name]['input']>;
export type RouteResults = { [Name in RouteName]: z.infer<(typeof ROUTES)[Name]['answer']> };
