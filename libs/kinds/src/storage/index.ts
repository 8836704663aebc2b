import { z } from 'zod';
import type { Locals, VariableStore, VariableValue } from '@rigwire/rules';
import type { Remembered } from '../common/events';
import { capitalised, joinWords, shortened } from '../common/phrases';
import { variableSchema } from '../common/schema';
import { withRole } from '../fields';
import type { ActionKind } from '../kind';
import type { ActionOf } from '../table';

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

/** Marks a store that has had every global saved to it, so that one it lacks was 0. */
const COMPLETE = '*';
/** Starts an entry that has a name of its own, to keep it apart from the variables. */
const NAMED = '#';

type Entries = Map<string, VariableValue>;

const sorted = <Value>(map: ReadonlyMap<string, Value>) => [...map].sort(([a], [b]) => (a < b ? -1 : 1));

/** The stores of the variable-storage action. */
export class Storage {
  private stores = new Map<string, Entries>();

  constructor(private readonly variables: VariableStore) {}

  save({ variable, file = '', name }: ActionOf<'storage'>, locals: Locals): void {
    const store: Entries = this.stores.get(file) ?? new Map<string, VariableValue>();
    this.stores.set(file, store);
    if (variable !== undefined) {
      const own = !name || name.toLowerCase() === variable.toLowerCase();
      const value = this.variables.get(variable) ?? this.variables.reader(variable)(locals);
      store.set((own ? variable : NAMED + name).toLowerCase(), value);
      return;
    }
    for (const entry of store.keys()) if (!entry.startsWith(NAMED)) store.delete(entry);
    for (const [entry, value] of Object.entries(this.variables.entries())) store.set(entry, value);
    store.set(COMPLETE, 1);
  }

  /** What was never saved stays as it is. */
  load({ variable, file = '', name }: ActionOf<'storage'>, locals: Locals): void {
    const store = this.stores.get(file);
    if (!store) return;
    if (variable !== undefined) {
      const entry = (name || variable).toLowerCase();
      const wasZero = store.has(COMPLETE) && entry === variable.toLowerCase();
      const value = store.get(NAMED + entry) ?? store.get(entry) ?? (wasZero ? '' : undefined);
      if (typeof value === 'string') this.variables.textWriter({ name: variable })(locals, value);
      else if (value !== undefined) this.variables.writer(variable)(locals, value);
      return;
    }
    if (store.has(COMPLETE)) this.variables.clear();
    for (const [entry, value] of store) this.variables.set(entry, value);
  }

  export(): Remembered['stores'] {
    return Object.fromEntries(
      sorted(this.stores).map(([file, store]) => [file, Object.fromEntries(sorted(store))]),
    );
  }

  import(stores: Remembered['stores']): void {
    this.stores = new Map(
      Object.entries(stores).map(([file, store]) => [file, new Map(Object.entries(store))]),
    );
  }
}
