import { isVariableName, type Range, type Value } from '@rigwire/kinds';

/** How a variable is turned into the number that an action sends. */
export interface Scaling {
  variable: string;
  /** What the variable can hold. */
  from: Range;
  /** What is sent at the bottom of the control's travel, and at the top. The first may be the higher. */
  to: Range;
  /** From -100 to 100. 0 is straight. */
  curve: number;
}

export const TOGGLE_RANGE: Range = [0, 1];

const CALL = /^(scale|curve)\(\s*([^\s,]+)((?:\s*,\s*-?\d+)+)\s*\)$/i;
const PRODUCT = /^([^\s*]+)\s*\*\s*(\d+)$/;

export function linear(variable: string, from: Range, to: Range = from): Scaling {
  return { variable, from, to, curve: 0 };
}

/** Undefined for a constant, and for an expression that `printScaling` could not have written. */
export function readScaling(
  value: Value | undefined,
  rangeOf: (variable: string) => Range,
): Scaling | undefined {
  if (typeof value !== 'string') return undefined;
  if (isVariableName(value)) return linear(value, rangeOf(value));

  const [, factor = '', times] = PRODUCT.exec(value) ?? [];
  if (isVariableName(factor) && rangeOf(factor)[1] === 1)
    return linear(factor, TOGGLE_RANGE, [0, Number(times)]);

  const [, name = '', variable = '', list = ''] = CALL.exec(value) ?? [];
  const numbers = list.split(',').slice(1).map(Number);
  if (!isVariableName(variable) || numbers.length !== (/scale/i.test(name) ? 4 : 5)) return undefined;
  const [low = 0, high = 0, start = 0, end = 0, curve = 0] = numbers;
  return { variable, from: [low, high], to: [start, end], curve };
}

/** The shortest expression with this effect. */
export function printScaling(scaling: Scaling): string {
  const { variable, from, curve } = scaling;
  const [start, end] = scaling.to;
  const parts = [variable, ...from, start, end].join(', ');
  if (curve) return `curve(${parts}, ${curve})`;
  if (start === from[0] && end === from[1]) return variable;
  return from[0] === 0 && from[1] === 1 && start === 0 && end > 0
    ? `${variable} * ${end}`
    : `scale(${parts})`;
}
