import { z } from 'zod';
import { capitalised } from '../common/phrases';
import { nameSchema } from '../common/schema';
import { withRole } from '../fields';
import type { ActionKind } from '../kind';

const actionFields = z.strictObject({
  kind: z.literal('route'),
  do: z.enum(['create', 'remove', 'enable', 'disable']),
  from: withRole(nameSchema, 'input'),
  to: withRole(nameSchema, 'output'),
});

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Change a route',
  group: 'MIDI',
  blank: { kind: 'route', do: 'create', from: '', to: '' },
  words: (action) => `${capitalised(action.do)} the route from ${action.from} to ${action.to}`,
  compile:
    (action) =>
    (_data, { from }, context) => {
      if (context.changeRoute(action)) return;
      const message = `There is no route from "${action.from}" to "${action.to}" to ${action.do}.`;
      context.sender.warn(from, 'route', message);
    },
  needsEngine: 'It changes a route.',
  switches: true,
  form: {
    do: {
      options: {
        create: 'Create the route',
        remove: 'Remove it',
        enable: 'Enable it',
        disable: 'Disable it',
      },
    },
  },
};
