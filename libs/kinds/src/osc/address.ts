import { isTextPlaceholder, placeholderAt, type Placeholder, type VariableStore } from '@rigwire/rules';
import { losesZeros } from '../common/tokens';
import { CompileError } from '../common/values';
import type { Captured } from '../serial/matcher';

export const MAX_OSC_ADDRESS_LENGTH = 1024;
const MAX_DIGITS = 9;

/** The lengths that a part of a pattern can take at a place in an address, best first. */
type Lengths = (address: string, at: number) => number[];

interface Part {
  /** Absent for `*`. */
  lengths?: Lengths;
  capture?: Placeholder;
  isText?: boolean;
}

interface AddressPattern {
  /** The text before the first wildcard or capture. */
  prefix: string;
  exact: boolean;
  captures: Placeholder[];
  /** The captured values, if the whole address matches. */
  match(address: string): readonly Captured[] | undefined;
}

const anyOf =
  (texts: string[]): Lengths =>
  (address, at) =>
    texts.filter((text) => address.startsWith(text, at)).map(({ length }) => length);

const oneCharacter =
  (fits: (character: string) => boolean): Lengths =>
  (address, at) =>
    at < address.length && address[at] !== '/' && fits(address.charAt(at)) ? [1] : [];

function characterClass(inside: string): Lengths {
  const negated = inside.startsWith('!');
  const ranges = Array.from(
    inside.slice(negated ? 1 : 0).matchAll(/(.)(?:-(.))?/gs),
    ([, low = '', high = low]) => ({ low, high }),
  );
  return oneCharacter(
    (character) => ranges.some(({ low, high }) => character >= low && character <= high) !== negated,
  );
}

function digits({ format, width }: Placeholder): Lengths {
  if (format === 'c') return oneCharacter(() => true);
  if (width > MAX_DIGITS) throw new CompileError(`A number in an address has at most ${MAX_DIGITS} digits.`);
  const run = format === 'd' ? /^\d*/ : /^[\da-f]*/i;
  return (address, at) => {
    const found = run.exec(address.slice(at, at + (width || MAX_DIGITS)))?.[0].length ?? 0;
    if (width > 0) return found === width ? [width] : [];
    return Array.from({ length: found }, (_, shorter) => found - shorter);
  };
}

/** Text takes as much of one part of the address as it can. */
const anyText: Lengths = (address, at) => {
  const slash = address.indexOf('/', at);
  const most = (slash < 0 ? address.length : slash) - at;
  return Array.from({ length: most }, (_, shorter) => most - shorter);
};

function numberIn(text: string, capture: Placeholder, afterPoint: boolean): Captured {
  if (afterPoint && losesZeros(text, capture)) return { lost: text };
  return capture.format === 'c' ? text.charCodeAt(0) : parseInt(text, capture.format === 'd' ? 10 : 16);
}

/** The wildcard or capture at this place in a pattern, and where it ends. */
function partAt(pattern: string, at: number, store: VariableStore): { part: Part; end: number } | undefined {
  const opening = pattern[at];
  if (opening === '*') return { part: {}, end: at + 1 };
  if (opening === '?') return { part: { lengths: oneCharacter(() => true) }, end: at + 1 };
  if (opening === '[' || opening === '{') {
    const closing = opening === '[' ? ']' : '}';
    const end = pattern.indexOf(closing, at) + 1;
    if (end === 0) throw new CompileError(`The "${opening}" in the address needs its "${closing}".`);
    const inside = pattern.slice(at + 1, end - 1);
    return { part: { lengths: opening === '[' ? characterClass(inside) : anyOf(inside.split(',')) }, end };
  }
  const found = opening === '%' ? placeholderAt(pattern, at) : undefined;
  if (!found) return undefined;
  const { placeholder: capture, end } = found;
  const isText = isTextPlaceholder(capture, store);
  return { part: { lengths: isText ? anyText : digits(capture), capture, isText }, end };
}

/** No place in the pattern is tried twice at one place in the address, so many stars cannot make it slow. */
function matchParts(parts: readonly Part[], address: string): Captured[] | undefined {
  const tried = new Set<number>();
  const from = (index: number, at: number): Captured[] | undefined => {
    const part = parts[index];
    if (!part) return at === address.length ? [] : undefined;
    const place = index * (address.length + 1) + at;
    if (tried.has(place)) return undefined;
    tried.add(place);
    if (!part.lengths) {
      const canGrow = at < address.length && address[at] !== '/';
      return from(index + 1, at) ?? (canGrow ? from(index, at + 1) : undefined);
    }
    for (const length of part.lengths(address, at)) {
      const rest = from(index + 1, at + length);
      if (!rest) continue;
      if (!part.capture) return rest;
      const text = address.slice(at, at + length);
      return [part.isText ? text : numberIn(text, part.capture, address[at - 1] === '.'), ...rest];
    }
    return undefined;
  };
  return from(0, 0);
}

/** Reads a trigger's address: OSC's wildcards, which never match a slash, and `%…%` for a number or text. */
export function compileAddress(pattern: string, store: VariableStore): AddressPattern {
  const parts: Part[] = [];
  let prefix: string | undefined;
  let done = 0;
  for (let at = 0; at < pattern.length; at = Math.max(at + 1, done)) {
    const found = partAt(pattern, at, store);
    if (!found) continue;
    const text = pattern.slice(done, at);
    prefix ??= text;
    parts.push(...(text ? [{ lengths: anyOf([text]) }] : []), found.part);
    done = found.end;
  }
  if (prefix === undefined) {
    return {
      prefix: pattern,
      exact: true,
      captures: [],
      match: (address) => (address === pattern ? [] : undefined),
    };
  }
  parts.push({ lengths: anyOf([pattern.slice(done)]) });
  return {
    prefix,
    exact: false,
    captures: parts.flatMap(({ capture }) => capture ?? []),
    match: (address) => (address.length <= MAX_OSC_ADDRESS_LENGTH ? matchParts(parts, address) : undefined),
  };
}
