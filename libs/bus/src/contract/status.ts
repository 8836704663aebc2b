import { directionSchema } from '@rigwire/kinds';
import { z } from 'zod';
import { gatewayReportSchema } from './gateway';
import { PORT_KINDS, schemeSchema } from './schemes';

/** Messages that were not acted on, by cause, since the rig or gateway started. */
const lossesSchema = z.object({
  /** Too old to play after a cut, or replaced by a newer value. */
  stale: z.int(),
  /** A queue was full. */
  overflow: z.int(),
  /** Sent to a process that ended before confirming them. */
  unconfirmed: z.int(),
  /** For a device or host that was not there. */
  undeliverable: z.int(),
  /** Unreadable or too large. */
  malformed: z.int(),
});
export type Losses = z.infer<typeof lossesSchema>;

const gatewayStatusSchema = z.object({
  /** Its name: `midi`, `serial`, `os` or any other. */
  kind: z.string(),
  /** `idle` is an on-demand gateway that has stopped because nothing needs it. */
  state: z.enum(['online', 'lost', 'refused', 'idle']),
  /** What it serves, or served when it last ran. */
  schemes: z.array(schemeSchema),
  version: z.string(),
  roundTripMs: z.number(),
  events: z.int(),
  actions: z.int(),
  losses: lossesSchema,
  /** Faults that the link mended: nothing was lost or done twice. */
  mended: z.object({ gaps: z.int(), duplicates: z.int() }),
  devices: z.array(gatewayReportSchema.shape.devices.element),
  problems: z.array(gatewayReportSchema.shape.problems.element),
});
export type GatewayStatus = z.infer<typeof gatewayStatusSchema>;

const hostStatusSchema = z.object({
  name: z.string(),
  /** True for the machine that runs the engine. */
  local: z.boolean(),
  platform: z.string(),
  /** `online` while any of its gateways is. */
  state: z.enum(['online', 'lost', 'refused']),
  gateways: z.array(gatewayStatusSchema),
});
export type HostStatus = z.infer<typeof hostStatusSchema>;

/** One side of a port that the project or the settings name. Any but a MIDI port has both sides. */
const portStatusSchema = z.object({
  name: z.string(),
  kind: z.enum(PORT_KINDS),
  direction: directionSchema,
  /** `closed` is by a translator's port action. */
  state: z.enum(['open', 'unassigned', 'missing', 'failed', 'closed']),
  device: z.string().optional(),
  host: z.string().optional(),
  /** For an input whose echo guard has dropped messages: how many. */
  echoesDropped: z.int().optional(),
  /** What is wrong and what to do. */
  problem: z.string().optional(),
});
export type PortStatus = z.infer<typeof portStatusSchema>;

const engineStatusSchema = z.object({
  host: z.string(),
  role: z.enum(['active', 'standby']),
  /** A standby that is ready could take over now. */
  ready: z.boolean(),
  /** Its studio's address, without the token. */
  studio: z.string().optional(),
  /** Why it is not ready, or what it would not survive. */
  problem: z.string().optional(),
});
export type EngineStatus = z.infer<typeof engineStatusSchema>;

export const rigStatusSchema = z.object({
  version: z.string(),
  rig: z.string(),
  /** The engine's own gateways have reported, the devices present are open, and the project is running. */
  ready: z.boolean(),
  uptimeMs: z.number(),
  engine: z.object({ host: z.string(), pid: z.int() }),
  /** The studio's address, without its token. */
  studio: z.string().optional(),
  project: z.object({
    name: z.string(),
    path: z.string().optional(),
    presets: z.int(),
    translators: z.int(),
    activePresets: z.array(z.int()),
  }),
  /** `off` after Stop or a translator's "disable"; `panicked` is on, after a panic. Resume ends both. */
  processing: z.enum(['on', 'off', 'panicked']),
  /** The messages that echo guards have dropped since the project opened. */
  echoesDropped: z.int(),
  /** The active engine, then its standbys. */
  engines: z.array(engineStatusSchema),
  hosts: z.array(hostStatusSchema),
  ports: z.array(portStatusSchema),
});
export type RigStatus = z.infer<typeof rigStatusSchema>;
