import type { Value } from '@rigwire/project';
import { compileValue, parseValue, type Evaluate, type VariableStore } from '@rigwire/rules';
import { CompileError } from '../compile-error';
import { MS } from '../limits';

/** Compiles a number of an action: a constant, a variable or an expression. */
export function compileNumber(value: Value, store: VariableStore): Evaluate {
  if (typeof value === 'number') return () => value;
  const result = parseValue(value);
  if ('error' in result) throw new CompileError(`"${value}" cannot be read. ${result.error}`);
  return compileValue(result.expression, store);
}

/** A text variable's value for a line of commands or keys, where a line end or an escape would start another. */
export function onOneLine(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

/** A number of an action that is a time, in units of `unit` microseconds. It gives whole microseconds, and 0 for a negative time. */
export function compileDuration(value: Value, store: VariableStore, unit = MS): Evaluate {
  const amount = compileNumber(value, store);
  return (locals, host) => Math.max(0, Math.round(amount(locals, host) * unit));
}
