import { CHARACTERS_PER_STEP, MAX_TEXT_LENGTH } from './limits';
import type { Evaluate, Locals, RuleHost, VariableStore } from './store';
import type { Expression, FunctionName } from './syntax';
import { numberIn, wholeNumber } from './text-variables';

// An expression's type is known when it is compiled. Where the other type is wanted it is converted, so no
// project is refused for a type, and rules on numbers alone run none of this.

type EvaluateText = (locals: Locals, host: RuleHost) => string;
type Call = Extract<Expression, { kind: 'call' }>;

export interface TextSite {
  store: VariableStore;
  number(expression: Expression): Evaluate;
  /** `what` follows the name of the rule, as in "divides by zero". */
  warn(host: RuleHost, what: string): void;
}

const GIVING_TEXT: readonly FunctionName[] = ['cut', 'split', 'replace', 'trim', 'upper', 'lower', 'text'];
const MAX_QUOTED_LENGTH = 40;
const MAX_DECIMALS = 9;
const NO_TEXT: Expression = { kind: 'text', value: '' };
const whole = (value: number): Expression => ({ kind: 'number', value });

const COMPARISONS: Partial<Record<string, (a: string, b: string) => boolean>> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const BYTE_TYPES: Partial<Record<string, [size: number, read: (view: DataView, little: boolean) => number]>> =
  {
    int8: [1, (view) => view.getInt8(0)],
    uint8: [1, (view) => view.getUint8(0)],
    int16: [2, (view, little) => view.getInt16(0, little)],
    uint16: [2, (view, little) => view.getUint16(0, little)],
    int32: [4, (view, little) => view.getInt32(0, little)],
    float32: [4, (view, little) => view.getFloat32(0, little)],
  };

const quoted = (text: string) =>
  JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);

/** `json()` is not text by itself: it takes the type of its place. */
export function isText(expression: Expression, store: VariableStore): boolean {
  switch (expression.kind) {
    case 'text':
      return true;
    case 'variable':
    case 'element':
      return store.texts.has(expression.name);
    case 'binary':
      return (
        expression.operator === '+' && (isText(expression.left, store) || isText(expression.right, store))
      );
    case 'call':
      return GIVING_TEXT.includes(expression.name);
    default:
      return false;
  }
}

export function compileAsText(expression: Expression, site: TextSite): EvaluateText {
  const evaluate = textOf(expression, site);
  const { budget } = site.store;
  return (locals, host) => {
    const text = evaluate(locals, host);
    budget.stepsLeft -= Math.floor(text.length / CHARACTERS_PER_STEP);
    return text.slice(0, MAX_TEXT_LENGTH);
  };
}

function textOf(expression: Expression, site: TextSite): EvaluateText {
  const { texts } = site.store;
  if (expression.kind === 'text') return () => expression.value;
  if (expression.kind === 'call' && expression.name === 'json') return jsonAsText(expression, site);
  if (isText(expression, site.store)) {
    if (expression.kind === 'variable') return () => texts.get(expression.name, undefined);
    if (expression.kind === 'element') {
      const index = site.number(expression.index);
      return (locals, host) => texts.get(expression.name, index(locals, host));
    }
    if (expression.kind === 'call') return textFunction(expression, site);
    if (expression.kind === 'binary') {
      const [left, right] = [compileAsText(expression.left, site), compileAsText(expression.right, site)];
      return (locals, host) => left(locals, host) + right(locals, host);
    }
  }
  const number = site.number(expression);
  return (locals, host) => String(number(locals, host));
}

function argumentsOf({ values }: Call, site: TextSite) {
  return {
    text: (index: number) => compileAsText(values[index] ?? NO_TEXT, site),
    number: (index: number, usual = 0) => site.number(values[index] ?? whole(usual)),
  };
}

function textFunction(call: Call, site: TextSite): EvaluateText {
  const { text, number } = argumentsOf(call, site);
  const source = text(0);
  switch (call.name) {
    case 'cut': {
      const [start, count] = [number(1), number(2, MAX_TEXT_LENGTH)];
      return (locals, host) =>
        Array.from(source(locals, host))
          .slice(start(locals, host))
          .slice(0, Math.max(0, count(locals, host)))
          .join('');
    }
    case 'split': {
      const [separator, index] = [text(1), number(2)];
      return (locals, host) =>
        source(locals, host).split(separator(locals, host)).at(index(locals, host)) ?? '';
    }
    case 'replace': {
      const [old, replacement] = [text(1), text(2)];
      return (locals, host) => replaced(source(locals, host), old(locals, host), replacement(locals, host));
    }
    case 'trim':
      return (locals, host) => source(locals, host).trim();
    case 'upper':
      return (locals, host) => source(locals, host).toUpperCase();
    case 'lower':
      return (locals, host) => source(locals, host).toLowerCase();
    default: {
      if (call.values.length === 1) return source;
      const [value, decimals] = [number(0), number(1)];
      return (locals, host) => {
        const given = value(locals, host);
        const places = Math.max(0, Math.min(MAX_DECIMALS, decimals(locals, host)));
        return (given / 10 ** places).toFixed(places);
      };
    }
  }
}

function replaced(text: string, old: string, replacement: string): string {
  if (old === '') return text;
  const mostPieces = Math.ceil(MAX_TEXT_LENGTH / Math.max(1, replacement.length)) + 1;
  return text.split(old, replacement === '' ? undefined : mostPieces).join(replacement);
}

/** Several rules usually read one answer, which is then parsed once. */
let lastParsed: { text: string; value: unknown } | undefined;

function parsedJson(text: string): unknown {
  if (lastParsed?.text === text) return lastParsed.value;
  lastParsed = { text, value: undefined };
  try {
    lastParsed.value = JSON.parse(text);
  } catch {
    // The caller says that it is not JSON.
  }
  return lastParsed.value;
}

/** The field at a path such as `a.0.level`. A name may have points of its own. */
function fieldAt(value: unknown, path: string): unknown {
  if (path === '') return value;
  if (typeof value !== 'object' || value === null) return undefined;
  for (let end = path.indexOf('.'); ; end = path.indexOf('.', end + 1)) {
    const name = end < 0 ? path : path.slice(0, end);
    if (Object.hasOwn(value, name))
      return fieldAt(Reflect.get(value, name), end < 0 ? '' : path.slice(end + 1));
    if (end < 0) return undefined;
  }
}

function jsonField(call: Call, site: TextSite): (locals: Locals, host: RuleHost) => unknown {
  const { text } = argumentsOf(call, site);
  const [source, readPath] = [text(0), text(1)];
  return (locals, host) => {
    const [given, path] = [source(locals, host), readPath(locals, host)];
    const root = parsedJson(given);
    const field = fieldAt(root, path);
    if (root === undefined) site.warn(host, `reads ${quoted(given)} as JSON, which it is not.`);
    else if (field === undefined) site.warn(host, `reads the field ${quoted(path)}, which the JSON lacks.`);
    return field;
  };
}

function jsonAsText(call: Call, site: TextSite): EvaluateText {
  const read = jsonField(call, site);
  return (locals, host) => {
    const field = read(locals, host) ?? '';
    return typeof field === 'string' ? field : JSON.stringify(field);
  };
}

function checkedNumber(text: string, host: RuleHost, site: TextSite): number {
  const number = numberIn(text);
  if (Number.isNaN(number)) site.warn(host, `wants a number, but ${quoted(text)} is none, so 0 was used.`);
  return number;
}

function restNumber(call: Call, site: TextSite): Evaluate {
  const { text, number } = argumentsOf(call, site);
  const [index, readType, scale] = [number(0), text(1), number(2, 1)];
  return (locals, host) => {
    const [at, type] = [index(locals, host), readType(locals, host).toLowerCase()];
    const [size = 0, read] = BYTE_TYPES[type.replace(/[bl]e$/, '')] ?? [];
    const bytes = host.rest();
    if (!read)
      site.warn(
        host,
        `reads ${quoted(type)}. The types are ${Object.keys(BYTE_TYPES).join(', ')}, with "le" after them for the low byte first.`,
      );
    else if (at < 0 || at + size > bytes.length)
      site.warn(host, `reads past the ${bytes.length} bytes of <rest>, at ${at}.`);
    else {
      const own = Uint8Array.from({ length: size }, (_, offset) => bytes[at + offset] ?? 0);
      return wholeNumber(read(new DataView(own.buffer), type.endsWith('le')) * scale(locals, host));
    }
    return 0;
  };
}

function numberFunction(call: Call, site: TextSite): Evaluate | undefined {
  const { text, number } = argumentsOf(call, site);
  switch (call.name) {
    case 'length': {
      const source = text(0);
      return (locals, host) => Array.from(source(locals, host)).length;
    }
    case 'find':
    case 'contains': {
      const [source, part] = [text(0), text(1)];
      return (locals, host) => {
        const given = source(locals, host);
        const at = given.indexOf(part(locals, host));
        if (call.name === 'contains') return at < 0 ? 0 : 1;
        return at < 0 ? at : Array.from(given.slice(0, at)).length;
      };
    }
    case 'number': {
      const [source, scale] = [text(0), number(1, 1)];
      return (locals, host) =>
        wholeNumber(checkedNumber(source(locals, host), host, site) * scale(locals, host));
    }
    case 'json': {
      const [read, scale] = [jsonField(call, site), number(2, 1)];
      return (locals, host) => {
        const field = read(locals, host) ?? 0;
        const isNumber = typeof field === 'number' || typeof field === 'boolean';
        const value = isNumber
          ? Number(field)
          : checkedNumber(typeof field === 'string' ? field : JSON.stringify(field), host, site);
        return wholeNumber(value * scale(locals, host));
      };
    }
    case 'rest_number':
      return restNumber(call, site);
    default:
      return undefined;
  }
}

/** An expression as a number, if text is involved at its top level. Otherwise undefined. */
export function compileOnText(expression: Expression, site: TextSite): Evaluate | undefined {
  if (isText(expression, site.store)) {
    const text = compileAsText(expression, site);
    return (locals, host) => wholeNumber(checkedNumber(text(locals, host), host, site));
  }
  if (expression.kind === 'call') return numberFunction(expression, site);
  if (expression.kind !== 'binary') return undefined;
  const { operator, left, right } = expression;
  const compare = COMPARISONS[operator];
  const sides = [left, right].filter((side) => isText(side, site.store)).length;
  // Cue "2.05" does not equal 2, but "10" is more than 9.
  if (!compare || sides < (operator === '==' || operator === '!=' ? 1 : 2)) return undefined;
  const [a, b] = [compileAsText(left, site), compileAsText(right, site)];
  return (locals, host) => (compare(a(locals, host), b(locals, host)) ? 1 : 0);
}
