import type { Locals, VariableStore, VariableValue } from '@rigwire/rules';
import type { Remembered } from '../common/events';
import type { ActionOf } from '../table';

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
    for (const key of store.keys()) if (!key.startsWith(NAMED)) store.delete(key);
    for (const [key, value] of Object.entries(this.variables.entries())) store.set(key, value);
    store.set(COMPLETE, 1);
  }

  /** What was never saved stays as it is. */
  load({ variable, file = '', name }: ActionOf<'storage'>, locals: Locals): void {
    const store = this.stores.get(file);
    if (!store) return;
    if (variable !== undefined) {
      const key = (name || variable).toLowerCase();
      const wasZero = store.has(COMPLETE) && key === variable.toLowerCase();
      const value = store.get(NAMED + key) ?? store.get(key) ?? (wasZero ? '' : undefined);
      if (typeof value === 'string') this.variables.textWriter({ name: variable })(locals, value);
      else if (value !== undefined) this.variables.writer(variable)(locals, value);
      return;
    }
    if (store.has(COMPLETE)) this.variables.clear();
    for (const [key, value] of store) this.variables.set(key, value);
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
