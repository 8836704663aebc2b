import { MIDI_FIELD_NAMES, type Action, type Value } from '@rigwire/kinds';
import { parseValue, type Expression } from '@rigwire/rules';
import { faultless, lacks } from '../records/writer';
import type { SpareNames } from './names';

const LARGEST_NUMBER = 2 ** 31 - 1;
const NUMBER_FIELDS = new Set<string>([
  ...MIDI_FIELD_NAMES,
  'x',
  'y',
  'times',
  'delayMs',
  'everyMs',
  'ms',
  'number',
]);
const COMPARISON = /^(?:[=!<>]=|[<>])$/;

/** The action with each variable or expression in its number fields replaced. */
export function withValues(action: Action, replace: (text: string) => Value): Action {
  const within = (part: object): object =>
    Object.fromEntries(
      Object.entries(part).map(([field, value]: [string, unknown]) => {
        const replaced = (one: unknown) => (typeof one === 'string' ? replace(one) : one);
        if (field === 'parameters' && Array.isArray(value)) return [field, value.map(replaced)];
        if (field === 'preset' && typeof value === 'object' && value) return [field, within(value)];
        return [field, NUMBER_FIELDS.has(field) ? replaced(value) : value];
      }),
    );
  return within(action) as Action;
}

/** Turns expressions into MT Pro rules, which have one operator each. */
export class RuleWriter {
  readonly rules: string[] = [];
  /** Number 0 is kept for a value that the trigger stores. */
  private scratches = 1;

  constructor(private readonly names: SpareNames) {}

  /** The variable that holds the value once the rules have run. It is never a constant: as a channel, that counts from 1. */
  variableFor(text: string): string {
    const parsed = faultless(parseValue(text), 'a value has');
    const result = this.operand(parsed.expression);
    return typeof result === 'string' ? result : this.assign(result);
  }

  private assign(value: Value, ...more: ((name: string) => string)[]): string {
    const name = this.names.scratch(this.scratches++);
    this.rules.push(`${name}=${value}`, ...more.map((rule) => rule(name)));
    return name;
  }

  private operand(expression: Expression): Value {
    switch (expression.kind) {
      case 'number':
        return expression.value;
      case 'variable':
        return expression.name;
      case 'text':
        return lacks('text in values');
      case 'element':
        return lacks(`arrays (${expression.name})`);
      case 'unary': {
        const value = this.operand(expression.operand);
        if (expression.operator === 'not') return this.assign(0, (it) => `if ${value}==0 then ${it}=1`);
        return this.assign(`${expression.operator === '-' ? 0 : -1}-${value}`);
      }
      case 'binary': {
        const { operator } = expression;
        if (operator === 'and' || operator === 'or') return lacks(`"${operator}"`);
        const both = `${this.operand(expression.left)}${operator}${this.operand(expression.right)}`;
        return COMPARISON.test(operator)
          ? this.assign(0, (it) => `if ${both} then ${it}=1`)
          : this.assign(both);
      }
      case 'call':
        return this.call(expression);
    }
  }

  private call({ name, values }: Extract<Expression, { kind: 'call' }>): Value {
    const [first = 0, ...others] = values.map((value) => this.operand(value));
    const limit = (sign: string, bound: Value) => (it: string) =>
      `if ${it}${sign}${bound} then ${it}=${bound}`;
    if (name === 'abs') return this.assign(first, (it) => `if ${it}<0 then ${it}=0-${it}`);
    if (name === 'min' || name === 'max') {
      return this.assign(first, ...others.map((other) => limit(name === 'min' ? '>' : '<', other)));
    }
    if (name !== 'clamp' && name !== 'scale') return lacks(`${name}()`);
    const [low = 0, high = 0, toLow = 0, toHigh = 0] = others.map((end) =>
      typeof end === 'number' ? end : lacks(`${name}() with ends that change`),
    );
    if (name === 'scale' && low === high) return toLow;
    const result = this.assign(first, limit('<', Math.min(low, high)), limit('>', Math.max(low, high)));
    if (name === 'scale') this.scale(result, low, high, toLow, toHigh);
    return result;
  }

  /** Rounds as `scale` does. The dividend is kept positive, because MT Pro's division rounds towards 0. */
  private scale(name: string, low: number, high: number, toLow: number, toHigh: number): void {
    const [width, rise] = [Math.abs(high - low), toHigh - toLow];
    const lift = Math.max(0, -rise);
    if (width * (2 * Math.abs(rise) + 2) > LARGEST_NUMBER) lacks('scale() for ranges this large');
    const steps = [
      ['-', low],
      ['*', 2 * rise * Math.sign(high - low)],
      ['+', width * (2 * lift + 1)],
      ['/', 2 * width],
      ['+', toLow - lift],
    ] as const;
    for (const [operator, by] of steps)
      if (by !== 0 || operator === '*') this.rules.push(`${name}=${name}${operator}${by}`);
  }
}
