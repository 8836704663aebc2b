import type { VariableRef } from '@rigwire/rules';
import type { SerialToken } from './serial';
import { MAX_DIGITS, type DigitsToken } from './tokens';

export interface SerialMatcher {
  /** How many of the stream's last bytes `match` needs. */
  depth: number;
  /** Where the captured values go, in order. */
  captures: VariableRef[];
  /** The captured values, if the pattern matches the end of `bytes`, or with `whole`, all of them. */
  match(bytes: ArrayLike<number>): number[] | undefined;
}

const DECIMAL = /^ *[-+]?\d+$/;
const HEX = /^ *[\da-f]+$/i;

/** Matches a trigger's tokens, in which a number of no fixed width is always followed by a byte that ends it, or by a message's end. */
export function serialMatcher(tokens: readonly SerialToken[], { whole = false } = {}): SerialMatcher {
  const captures = tokens.filter((token) => token.kind === 'variable' || token.kind === 'digits');
  // One byte more than the widest number shows that a number is too long.
  const depth = tokens.reduce(
    (sum, token) => sum + (token.kind === 'digits' ? token.width || MAX_DIGITS + 1 : 1),
    0,
  );
  const pattern = new RegExp(`${whole ? '^' : ''}${tokens.map(sourceOf).join('')}$`, 's');
  return {
    depth,
    captures,
    match(bytes) {
      const found = pattern.exec(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
      if (!found) return undefined;
      const values = captures.map((token, index) => {
        const text = found[index + 1] ?? '';
        return token.kind === 'digits' ? numberIn(text, token) : text.charCodeAt(0);
      });
      return values.some(Number.isNaN) ? undefined : values;
    },
  };
}

function sourceOf(token: SerialToken): string {
  if (token.kind === 'byte') return `\\x${token.value.toString(16).padStart(2, '0')}`;
  if (token.kind !== 'digits') return '(.)';
  if (token.width > 0) return `(.{${token.width}})`;
  return token.format === 'd' ? `([-+]?\\d{1,${MAX_DIGITS + 1}})` : `([\\da-fA-F]{1,${MAX_DIGITS + 1}})`;
}

/** NaN for text that is not a 32-bit number. */
function numberIn(text: string, { format }: DigitsToken): number {
  const decimal = format === 'd';
  if (text.length > MAX_DIGITS || !(decimal ? DECIMAL : HEX).test(text)) return NaN;
  const value = parseInt(text, decimal ? 10 : 16);
  return value >= -(2 ** 31) && value < 2 ** (decimal ? 31 : 32) ? value | 0 : NaN;
}
