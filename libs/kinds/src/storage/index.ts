import { z } from 'zod';
import { capitalised, joinWords, shortened } from '../common/phrases';
import { variableSchema } from '../common/schema';
import { withRole } from '../fields';
import type { ActionKind } from '../kind';

/** MT Pro's variable storage. */
const actionFields = z.strictObject({
  kind: z.literal('storage'),
  do: z.enum(['save', 'load']),
  /** Every global when absent. */
  variable: withRole(variableSchema, (owner: { do: string }) =>
    owner.do === 'save' ? 'read' : 'store',
  ).optional(),
  /** Names a separate store within the project's persistent state. It is never used as a path. */
  file: z.string().optional(),
  /** The entry in the store; the variable's own name when absent. */
  name: z.string().optional(),
});

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Save or load variables',
  group: 'Inside the project',
  blank: { kind: 'storage', do: 'save' },
  words: (action) =>
    joinWords(
      capitalised(action.do),
      action.variable ?? 'all variables',
      action.file && `(${shortened(action.file)})`,
    ),
  compile:
    (action) =>
    ({ locals }, _destination, { storage }) =>
      storage[action.do](action, locals),
  needsEngine: 'It saves or loads variables.',
  form: {
    do: { buttons: true },
    variable: { placeholder: 'Every global' },
    file: { label: 'Store', placeholder: "The project's main store", more: true },
    name: { label: 'Entry', placeholder: "The variable's name", more: true },
  },
};
