import { z } from 'zod';
import { releaseField } from '../common/action';
import { joinWords } from '../common/phrases';
import { computedSchema, portsSchema } from '../common/schema';
import type { ActionKind } from '../kind';
import { compileForward } from '../midi/action';
import type { ActionOf } from '../table';

/** Sends on the message that fired the trigger. System messages pass unchanged. */
const actionFields = z.strictObject({
  kind: z.literal('forward'),
  channel: computedSchema.optional(),
  /** Semitones, for notes and poly pressure. */
  transpose: computedSchema.optional(),
  release: releaseField,
  ports: portsSchema,
});
function forwardAction({ channel, transpose }: ActionOf<'forward'>): string {
  return joinWords(
    'Forward',
    channel !== undefined && `on channel ${channel}`,
    Boolean(transpose) && `transposed by ${transpose}`,
  );
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Forward the message',
  group: 'MIDI',
  blank: { kind: 'forward' },
  words: forwardAction,
  compile: compileForward,
  canHold: () => true,
};
