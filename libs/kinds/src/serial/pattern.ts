import { placeholderAt } from '@rigwire/rules';
import type { Direction, SerialFormat } from '../common/schema';
import {
  hexWord,
  notHex,
  placeholderToken,
  quoteWord,
  readWords,
  variableName,
  variableToken,
  wordsOf,
  type ByteOrVariable,
  type DigitsToken,
  type Pattern,
} from '../common/tokens';

export type SerialToken =
  | ByteOrVariable
  /** A number or text to capture from incoming text. See `serialMatcher`. */
  | DigitsToken
  /** In a trigger, any number of bytes. In an action, the bytes that the trigger found there. */
  | { kind: 'rest' }
  /** Outgoing text that holds `%…%` formats: render it, and send the result as UTF-8. */
  | { kind: 'template'; text: string };

const ESCAPES = new Map([
  ['\\r', 0x0d],
  ['\\n', 0x0a],
  ['\\\\', 0x5c],
]);

const restIn = (word: string): SerialToken[] | undefined =>
  word.toLowerCase() === '<rest>' ? [{ kind: 'rest' }] : undefined;

function readNumber(word: string): SerialToken[] | string {
  if (/^(?:\d+|0x[0-9a-f]+)$/i.test(word)) {
    const value = Number(word);
    return value <= 255 ? [{ kind: 'byte', value }] : `${quoteWord(word)} is too big for a byte (0 to 255).`;
  }
  const name = variableName(word);
  const variable = name ? ({ kind: 'variable', name } as const) : variableToken(word);
  if (variable) return [variable];
  return `${quoteWord(word)} is neither a number from 0 to 255 nor a variable.`;
}

function readEscape(escape: string): SerialToken[] | string {
  const value = escape.length === 4 ? parseInt(escape.slice(2), 16) : ESCAPES.get(escape);
  if (value !== undefined) return [{ kind: 'byte', value }];
  return `${quoteWord(escape)} is not an escape. Use \\r, \\n, \\\\ or \\x with two hex digits.`;
}

function readText(piece: string, direction: Direction): SerialToken[] | string {
  if (piece.startsWith('\\')) return readEscape(piece);
  if (!piece.includes('%')) return textBytes(piece);
  return direction === 'output' ? [{ kind: 'template', text: piece }] : readCaptures(piece);
}

function textBytes(text: string): SerialToken[] {
  return Array.from(new TextEncoder().encode(text), (value) => ({ kind: 'byte', value }));
}

/** Every percent sign that starts no placeholder stands for itself, so `%%` is two of them. */
function readCaptures(text: string): SerialToken[] | string {
  const parts: SerialToken[][] = [];
  let done = 0;
  for (let at = text.indexOf('%'); at >= 0; at = text.indexOf('%', Math.max(at + 1, done))) {
    const found = placeholderAt(text, at);
    if (!found) continue;
    const capture = placeholderToken(found.placeholder, text.slice(at, found.end));
    if (typeof capture === 'string') return capture;
    parts.push(textBytes(text.slice(done, at)), capture);
    done = found.end;
  }
  return [...parts.flat(), ...textBytes(text.slice(done))];
}

/** A number of no fixed width is over only when something that is not a digit arrives, or the line or message ends. */
function withEndedNumbers(pattern: Pattern<SerialToken>): Pattern<SerialToken> {
  if ('error' in pattern) return pattern;
  for (const [index, token] of pattern.tokens.entries()) {
    if (token.kind !== 'digits' || token.width > 0) continue;
    const next = pattern.tokens[index + 1];
    const digit = token.format === 'd' ? /\d/ : /[\da-f]/i;
    if (
      !next ||
      (next.kind === 'byte' && (token.format === 's' || !digit.test(String.fromCharCode(next.value))))
    )
      continue;
    const [open, fixed] = [`%${token.name}%\\r`, `%3${token.format} ${token.name}%`];
    return {
      error: `Nothing shows where the number in ${token.name} ends. Put what follows it, as in ${open}, or give its width, as in ${fixed}.`,
    };
  }
  return pattern;
}

/**
 * Reads serial data: text (`ON 2\r`), numbers (`10 pp 0xFF`) or a hexdump (`6E %pp% 5F`).
 * `input` is a trigger, where `%pp%` in text captures a number; `output` is an action.
 */
export function parseSerialPattern(
  format: SerialFormat,
  data: string,
  direction: Direction,
): Pattern<SerialToken> {
  switch (format) {
    case 'text':
      return withEndedNumbers(
        readWords(data.match(/\\x[0-9a-fA-F]{2}|\\.?|[^\\]+/gs) ?? [], (piece) => readText(piece, direction)),
      );
    case 'numbers':
      return readWords(wordsOf(data), (word) => restIn(word) ?? readNumber(word));
    case 'hexdump':
      return readWords<SerialToken>(wordsOf(data), (word) => restIn(word) ?? hexWord(word) ?? notHex(word));
  }
}
