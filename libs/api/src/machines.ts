import { z } from 'zod';

export const INVITATION_SECONDS = 15 * 60;
export const MAX_INVITATION_SECONDS = 7 * 24 * 3600;

export const inviteSchema = z.object({
  seconds: z
    .int()
    .min(1)
    .max(MAX_INVITATION_SECONDS)
    .default(INVITATION_SECONDS)
    .describe('How long it lasts'),
  standby: z.boolean().default(false).describe('Whether it may add a standby, which controls the rig'),
});

/** With `loopback`, the code works only on the machine that made it. */
export const invitedSchema = z.object({ code: z.string(), expires: z.string(), loopback: z.boolean() });

export const revokeSchema = z.object({ name: z.string().max(256) });

/** `caveats` says where the revocation does not hold, or not yet. */
export const revokedSchema = z.object({ name: z.string(), caveats: z.array(z.string()) });

/** A machine that has joined the rig, whether or not it is on. */
export const machineSchema = z.object({
  name: z.string(),
  role: z.enum(['engine', 'standby', 'gateways']),
  state: z.enum(['online', 'lost', 'refused', 'unknown']),
  /** Where it listens. A machine that runs only gateways listens nowhere. */
  addresses: z.array(z.string()),
  /** It is the one that was asked. */
  self: z.boolean(),
});
export type Machine = z.infer<typeof machineSchema>;

/** Whether other devices can reach the studio and the show view. */
export const networkStateSchema = z.object({
  open: z.boolean(),
  /** False where `--listen` or a container has decided it. */
  switchable: z.boolean(),
  /** The addresses to give a phone, the likeliest first. None while it is closed, or this machine has no network. */
  origins: z.array(z.string()),
  /** The SHA-256 of the rig's certificate, as a browser shows it. */
  fingerprint: z.string().optional(),
  /** Why it did not open again when the engine started. */
  problem: z.string().optional(),
});
export type NetworkState = z.infer<typeof networkStateSchema>;
