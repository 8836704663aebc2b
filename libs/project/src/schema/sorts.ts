import { z } from 'zod';

/**
 * What ends whatever the action leaves down.
 *
 * - `with-key`: letting go of the note, pedal, button or computer key that fired the trigger.
 * - `stays`: another action. Stop and panic also end a note, a pedal or a computer key.
 * - Absent: the translator or route that the project has for the key's release, or a later action of the same list.
 *   If that cannot happen, the runtime sends what it would have sent. With the project's `followNotes`, and in a
 *   keyboard zone, notes and pedals end with their key.
 */
export const releaseSchema = z.enum(['with-key', 'stays']);
export type Release = z.infer<typeof releaseSchema>;
export const releaseField = releaseSchema.optional();

/**
 * Which sort of output the action's messages are. When absent, the message and the trigger decide.
 *
 * - `cue`: dropped when it is late, and never sent twice.
 * - `level`: its newest value always arrives.
 * - `lamp`: a level that is sent again when its device comes back.
 */
export const sendAsField = z.enum(['cue', 'level', 'lamp']).optional();
