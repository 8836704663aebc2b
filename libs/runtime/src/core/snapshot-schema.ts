import {
  STATE_FIELDS,
  STATE_ITEMS,
  actionSchema,
  bytesSchema,
  destinationSchema,
  dueSchema,
  gestureTimingSchema,
  namesSchema,
  translatorStateSchema,
} from '@rigwire/kinds';
import { routeSchema } from '@rigwire/project';
import { z } from 'zod';
import { inputsSchema } from './inputs/inputs';
import { buttonsSchema } from './outputs/buttons';
import { keysSchema } from './outputs/keys-down';
import { recordSchema } from './outputs/record';
import { followedSchema } from './snapshot-migration';
import { echoGuardSchema } from './state/echo-guard';
import { feedbackSchema } from './state/feedback';
import { pressedSchema } from './state/layers';
import { gesturesSchema } from './timing/gestures';

/** Fields that have a default or are optional were added later, and older snapshots lack them. */
export const SNAPSHOT_VERSION = 1;

/** Names are the user's, so they are kept as pairs and never as an object's keys. */
const globalsSchema = z.array(z.tuple([z.string(), z.union([z.int32(), z.string()])]));
const valuesSchema = z.array(z.tuple([z.string(), z.int()]));

const pendingSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('delayed'),
    due: dueSchema,
    id: z.int().optional(),
    action: actionSchema,
    place: destinationSchema,
    /** The actions and waits that follow the first. */
    more: z.array(z.object({ action: actionSchema, place: destinationSchema })).default([]),
    /** The variables that follow its trigger's knob. */
    values: namesSchema.default([]),
    locals: valuesSchema,
    message: bytesSchema,
    rest: bytesSchema,
    cause: z.string(),
    followed: z.int(),
  }),

  z.object({ kind: z.literal('key-end'), due: dueSchema, id: z.int() }),
  z.object({ kind: z.literal('gesture'), due: dueSchema, control: z.string(), timing: gestureTimingSchema }),
  z.object({ kind: z.literal('lone-msb'), due: dueSchema, port: z.string(), bytes: bytesSchema.length(3) }),
  ...STATE_ITEMS,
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

  ...STATE_FIELDS,
  inputs: inputsSchema,
  /** What triggers remember, by `preset.translator`. */
  memories: z.array(z.tuple([z.string(), valuesSchema])),
  states: z.array(z.object({ from: z.string(), state: translatorStateSchema })).default([]),
  held: recordSchema,
  layerPresses: pressedSchema.default([]),
  hiddenLamps: recordSchema.shape.lamps,
  keys: keysSchema.optional(),
  buttons: buttonsSchema.default([]),
  /** What stood for `keys` until release 0.3. */
  followed: followedSchema.optional(),
  feedback: feedbackSchema,
  echoGuard: echoGuardSchema.optional(),
  warnings: valuesSchema,
});
export type Snapshot = z.infer<typeof snapshotSchema>;
