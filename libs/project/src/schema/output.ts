import { z } from 'zod';
import { displaySchema, mouseButtonSchema, mouseDoSchema } from './actions';

/** One step of a key sequence: a key going down or up, or characters to type. */
export const keyStepSchema = z.union([
  z.object({ key: z.string().max(32), down: z.boolean() }),
  z.object({ text: z.string() }),
]);
export type KeyStep = z.infer<typeof keyStepSchema>;

/** An action for a machine's desktop with its variables filled in: what the runtime gives the OS gateway. */
export const desktopActionSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('key'),
    /** As in the action. A `down` or `up` holds only steps in that direction. */
    mode: z.enum(['text', 'physical', 'shortcut', 'down', 'up']),
    steps: z.array(keyStepSchema),
    repeat: z.object({ delayMs: z.number(), everyMs: z.number() }).optional(),
    pauseMs: z.number().optional(),
    portable: z.boolean().optional(),
    window: z.string().optional(),
  }),
  z.object({
    type: z.literal('mouse'),
    do: mouseDoSchema,
    button: mouseButtonSchema.optional(),
    x: z.int().optional(),
    y: z.int().optional(),
    display: displaySchema.optional(),
    window: z.string().optional(),
  }),
  z.object({ type: z.literal('execute'), file: z.string(), args: z.array(z.string()) }),
  z.object({
    type: z.literal('applescript'),
    script: z.string(),
    /** The project's shared section, and the actions that are named as handlers. */
    shared: z.string(),
    handlers: z.array(z.object({ name: z.string(), parameters: z.array(z.string()), script: z.string() })),
    parameters: z.record(z.string(), z.union([z.int(), z.string()])),
    /** The numbers that are not 0, for `getVariable`. */
    globals: z.record(z.string(), z.int()),
  }),
  z.object({ type: z.literal('focus'), application: z.string() }),
]);
export type DesktopAction = z.infer<typeof desktopActionSchema>;
