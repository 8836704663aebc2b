import { z } from 'zod';
import { nameSchema } from '../common/schema';
import { withRole } from '../fields';
import type { Trigger, TriggerOf } from '../table';

const MAX_PATH_LENGTH = 256;

/** The port's profile, or its Companion module, says which kind of port it is. */
export const controlPortSchema = withRole(nameSchema, 'control-port');

/** Such as `fader/3`. In a link, `fader/1..8` stands for eight of them. */
export const pathSchema = z.string().max(MAX_PATH_LENGTH);

export const controlRefSchema = z.strictObject({ port: controlPortSchema, path: pathSchema });

/** What a module's control is given. Only the module knows what each means. */
export const optionsSchema = z.record(z.string(), z.unknown());
export type ControlOptions = z.infer<typeof optionsSchema>;

/** A name such as `red`, or `#rrggbb`. A device shows the nearest that it has. */
export const colorSchema = z.string().max(32);

export const hearsControl = (trigger: Trigger): trigger is TriggerOf<'control'> => trigger.kind === 'control';
