import type { Locals } from '@rigwire/rules';
import { z } from 'zod';
import type { ActionContext, CompiledAction } from '../common/action';

export const mouseButtonSchema = z.enum(['left', 'right', 'middle', 'button4', 'button5', 'button6']);
export type MouseButton = z.infer<typeof mouseButtonSchema>;

/** `remember` notes where the pointer is, and `return` puts it back there. */
export const mouseDoSchema = z.enum([
  'move',
  'position',
  'click',
  'double-click',
  'down',
  'up',
  'wheel',
  'remember',
  'return',
]);

/** A display counted from 1, which is the primary one and the default, or all of them as one surface. */
export const displaySchema = z.union([z.int32().min(1), z.literal('desktop')]);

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

/** Gives a new object each time. */
export type Fill = (locals: Locals, context: ActionContext) => DesktopAction;

export function onDesktop(action: { host?: string | undefined }, fill: Fill): CompiledAction {
  const host = action.host ? { host: action.host } : {};
  return ({ locals }, { from }, context) =>
    context.sender.desktop(Object.assign(fill(locals, context), host, { from }));
}
