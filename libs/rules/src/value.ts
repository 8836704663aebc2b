import { compileExpression } from './compile-expression';
import { parseWhole } from './cursor';
import { parseExpression } from './parse-expression';
import { VariableStore, type Evaluate, type RuleHost } from './store';
import { isVariableName, type Expression } from './syntax';

export type ParsedValue = { expression: Expression } | { error: string; column: number };

/** Reads a number field of an action: a number, a variable, or an expression such as `scale(pp, 0, 127, 20, 100)`. */
export function parseValue(value: number | string): ParsedValue {
  if (typeof value === 'number') return { expression: { kind: 'number', value } };
  // A field may name a variable with one of the words that rules reserve.
  if (isVariableName(value)) return { expression: { kind: 'variable', name: value.toLowerCase() } };
  return parseWhole(value, 'value', (cursor) => ({ expression: parseExpression(cursor) }));
}

/** Its warnings, such as for a division by 0, have line 0. */
export function compileValue(expression: Expression, store: VariableStore): Evaluate {
  return compileExpression(expression, { store, line: 0 });
}

const AT_REST: RuleHost = {
  log() {},
  warn() {},
  perform() {},
  now: () => 0,
  rest: () => [],
};

/** What an expression gives outside a running project. Variables that are not given are 0. */
export function evaluate(expression: Expression, variables: Record<string, number> = {}): number {
  const store = new VariableStore();
  const run = compileValue(expression, store);
  const writes = Object.entries(variables).map(([name, value]) => [store.writer(name), value] as const);
  const locals = store.newLocals();
  for (const [write, value] of writes) write(locals, value);
  return run(locals, AT_REST);
}
