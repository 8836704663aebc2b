import { isLocal, type VariableStore } from '@rigwire/rules';
import { z } from 'zod';
import { computedSchema, durationSchema, updateSchema } from '../common/schema';
import { CompileError, compileDuration, compileNumber } from '../common/values';
import type { ActionKind } from '../kind';
import { Motions } from './state';

/** Moves a global from its present value to another, in even steps. */
const actionFields = z.strictObject({
  kind: z.literal('glide'),
  variable: updateSchema,
  to: computedSchema,
  ms: durationSchema,
});

/** The name of a variable that can move, in lower case. */
export function movingName(variable: string, store: VariableStore): string {
  const name = variable.toLowerCase();
  if (isLocal(name)) throw new CompileError(`${name} is a local, which lasts for one event. Move a global.`);
  if (store.texts.has(name)) throw new CompileError(`${name} holds text, so it cannot move.`);
  store.slot(name);
  return name;
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Glide a value',
  group: 'Inside the project',
  blank: { kind: 'glide', variable: 'unnamed', to: 127, ms: 500 },
  hint: 'A "Variable changes" trigger sends the value on as it moves.',
  words: ({ variable, to, ms }) => `Glide ${variable} to ${to} in ${ms} ms`,
  compile(action, store) {
    const variable = movingName(action.variable, store);
    const [present, target] = [store.reader(variable), compileNumber(action.to, store)];
    const time = compileDuration(action.ms, store);
    return ({ locals }, { from }, { state, host }) => {
      const [high, length] = [target(locals, host), time(locals, host)];
      const low = length > 0 ? present(locals) : high;
      state(Motions).start({ variable, from, shape: 'glide', low, high, length: Math.max(1, length) });
    };
  },
  form: { variable: { label: 'Variable' }, to: { label: 'Glide to' }, ms: { label: 'Taking' } },
  needsEngine: 'It glides a value.',
  mtProLacks: 'glide',
};

export const state = Motions;
