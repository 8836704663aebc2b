import { z } from 'zod';
import { joinWords } from '../common/phrases';
import { CompileError } from '../common/values';
import { hearsControl } from '../control/schema';
import type { ActionKind } from '../kind';
import { conditionError, conditionSchema, conditionWords } from '../layers/condition';

/**
 * Heads the actions for one way of an encoder, up to the next `turn`. They run once for each step. Of several for
 * one way, the one whose `when` holds and ranks highest runs.
 */
const actionFields = z.strictObject({
  kind: z.literal('turn'),
  to: z.enum(['left', 'right']),
  when: conditionSchema.optional(),
});

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'For each step of the encoder',
  group: 'Inside the project',
  blank: { kind: 'turn', to: 'left' },
  words: ({ to, when }) => joinWords(to === 'left' ? 'Left' : 'Right', when && conditionWords(when)),
  compile({ when }) {
    const error = conditionError(when);
    if (error) throw new CompileError(error);
    return () => undefined;
  },
  refuses: (_action, trigger) =>
    trigger.kind === 'none' || hearsControl(trigger) || ('encoder' in trigger && trigger.encoder)
      ? undefined
      : 'Only an endless encoder turns left and right. Set the trigger to read one.',
  needsEngine: 'It acts once for each step of an encoder.',
  mtProLacks: 'actions for each step of an encoder',
};
