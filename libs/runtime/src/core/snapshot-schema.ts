import { actionSchema, routeSchema } from '@rigwire/project';
import { z } from 'zod';
import { inputsSchema } from './inputs/inputs';
import { MAX_BPM, MIN_BPM } from './limits';
import { keysSchema } from './outputs/keys-down';
import { recordSchema } from './outputs/record';
import { followedSchema } from './snapshot-migration';
import { echoGuardSchema } from './state/echo-guard';
import { feedbackSchema } from './state/feedback';
import { bytesSchema, namesSchema } from './state/moment';
import { translatorStateSchema } from './state/translator-state';
import { gestureTimingSchema, gesturesSchema } from './timing/gestures';
import { timeCodePositionSchema } from './timing/time-codes';

/** Fields that have a default or are optional were added later, and older snapshots lack them. */
export const SNAPSHOT_VERSION = 1;

/** Names are the user's, so they are kept as pairs and never as an object's keys. */
const globalsSchema = z.array(z.tuple([z.string(), z.union([z.int32(), z.string()])]));
const valuesSchema = z.array(z.tuple([z.string(), z.int()]));
const place = z.object({ from: z.string(), outputs: namesSchema.readonly() });
const due = z.int().min(0);

const pendingSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('timer'),
    due,
    name: z.string(),
    left: z.union([z.int().positive(), z.literal('forever')]),
    count: z.int().min(0).default(0),
    every: z.int().min(0),
    values: z.array(z.int32()).readonly().default([]),
    chained: z.boolean().default(false),
    cause: z.string(),
  }),
  z.object({
    kind: z.literal('delayed'),
    due,
    id: z.int().optional(),
    action: actionSchema,
    place,
    /** The actions and waits that follow the first. */
    more: z.array(z.object({ action: actionSchema, place })).default([]),
    /** The variables that follow its trigger's knob. */
    values: namesSchema.default([]),
    locals: valuesSchema,
    message: bytesSchema,
    rest: bytesSchema,
    cause: z.string(),
    followed: z.int(),
  }),
  z.object({
    kind: z.literal('clock'),
    due,
    id: z.string().optional(),
    name: z.string(),
    place,
    transport: z.boolean(),
    anchor: z.int(),
    pulses: z.int().min(0),
  }),
  timeCodePositionSchema.extend({
    kind: z.literal('time-code'),
    due,
    id: z.string().optional(),
    name: z.string(),
    destination: place,
    anchor: z.int(),
    pieces: z.int().min(0),
  }),
  z.object({ kind: z.literal('key-end'), due, id: z.int() }),
  z.object({ kind: z.literal('gesture'), due, control: z.string(), timing: gestureTimingSchema }),
  z.object({ kind: z.literal('lone-msb'), due, port: z.string(), bytes: bytesSchema.length(3) }),
]);
export type SavedPending = z.infer<typeof pendingSchema>;

/** All times are whole microseconds from the moment of the snapshot. */
export const snapshotSchema = z.object({
  version: z.literal(SNAPSHOT_VERSION),
  /** Since the project opened. */
  elapsed: z.int().default(0),
  variables: globalsSchema,
  random: z.int32(),
  stores: z.array(z.tuple([z.string(), globalsSchema])),
  presets: z.array(z.boolean()),
  latestPreset: z.int().min(-1),
  processing: z.boolean(),
  panicked: z.boolean().default(false),
  routes: z.array(routeSchema).readonly(),
  /** In the order that they will run. */
  pending: z.array(pendingSchema),
  /** The id of the latest run of actions. */
  runs: z.int().min(0).default(0),
  gestures: gesturesSchema.default([]),
  tempos: z.array(z.tuple([z.string(), z.number().min(MIN_BPM).max(MAX_BPM)])),
  /** Where each time code generator that is not running has stopped. */
  timeCodes: z.array(z.tuple([z.string(), timeCodePositionSchema])).default([]),
  inputs: inputsSchema,
  /** What triggers remember, by `preset.translator`. */
  memories: z.array(z.tuple([z.string(), valuesSchema])),
  states: z.array(z.object({ from: z.string(), state: translatorStateSchema })).default([]),
  held: recordSchema,
  keys: keysSchema.optional(),
  /** What stood for `keys` until release 0.3. */
  followed: followedSchema.optional(),
  feedback: feedbackSchema,
  echoGuard: echoGuardSchema.optional(),
  warnings: valuesSchema,
});
export type Snapshot = z.infer<typeof snapshotSchema>;
