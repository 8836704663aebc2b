import type { VariableStore, VariableValue } from '@rigwire/rules';

const NO_LOCALS = new Int32Array(0);
const NO_CHANGES: readonly VariableChange[] = [];

interface VariableChange {
  name: string;
  value: VariableValue;
  index?: number;
}

interface Watched {
  name: string;
  read: (locals: Int32Array) => VariableValue;
  value: VariableValue;
  /** A copy of the array of that name, if there is one. */
  elements: VariableValue[];
}

/** The globals that variable triggers name. Comparing values, and not hooking writes, keeps rules at full speed. */
export class WatchedVariables {
  any = false;
  private watched: Watched[] = [];

  constructor(private readonly store: VariableStore) {}

  /** Watches these names, from their present values. */
  watch(names: readonly string[]): void {
    const { store } = this;
    this.watched = Array.from(new Set(names.map((name) => name.toLowerCase())), (name) => {
      const read = store.texts.has(name) ? store.textReader({ name }) : store.reader(name);
      return { name, read, value: read(NO_LOCALS), elements: Array.from(store.elementsOf(name)) };
    });
    this.any = names.length > 0;
  }

  /** Those that differ from when they were last looked at. */
  changes(): readonly VariableChange[] {
    let changes: VariableChange[] | undefined;
    for (const variable of this.watched) {
      const { name, elements } = variable;
      const value = variable.read(NO_LOCALS);
      if (value !== variable.value) (changes ??= []).push({ name, value });
      variable.value = value;
      const now = this.store.elementsOf(name);
      for (let index = 0; index < now.length; index++) {
        const element = now[index] ?? 0;
        if (element === elements[index]) continue;
        // An element that is seen for the first time has changed only if it holds something.
        if (element || elements[index] !== undefined) (changes ??= []).push({ name, value: element, index });
        elements[index] = element;
      }
    }
    return changes ?? NO_CHANGES;
  }
}
