import { isLocal, placeholderAt, type Placeholder } from '@rigwire/rules';
import { variableSchema } from './schema';

/** A pattern's parts, or why it cannot be read. Variable names are in lower case. */
export type Pattern<Token> = { tokens: Token[] } | { error: string };

export type ByteOrVariable =
  | { kind: 'byte'; value: number }
  /** With `index`, an array element: `%held[pp]%`. */
  | { kind: 'variable'; name: string; index?: number | string };

/** A number as ASCII digits, `%03d pp%`, or text, `%7s title%`. A `width` of 0 is as many characters as it has. */
export type DigitsToken = { kind: 'digits' } & Placeholder;

/** The most characters in a 32-bit number, with its sign. */
export const MAX_DIGITS = 11;

const MAX_QUOTED_LENGTH = 40;

export function quoteWord(word: string): string {
  return `"${word.length > MAX_QUOTED_LENGTH ? `${word.slice(0, MAX_QUOTED_LENGTH)}…` : word}"`;
}

export function wordsOf(text: string): string[] {
  // The space in a format, as in `%03d pp%`, does not end a word.
  return text.match(/%\d{0,3}[dxXcs] [^\s,%]+%(?![^\s,])|[^\s,]+/g) ?? [];
}

export function variableName(word: string): string | undefined {
  return variableSchema.safeParse(word).success ? word.toLowerCase() : undefined;
}

/** `pp`, which cannot be taken for hex, or any name between percent signs. */
export function markedVariable(word: string): string | undefined {
  if (/^[g-z][a-z0-9]$/i.test(word)) return word.toLowerCase();
  return word.startsWith('%') && word.endsWith('%') ? variableName(word.slice(1, -1)) : undefined;
}

/** A marked variable, or an array element between percent signs. */
export function variableToken(word: string): ByteOrVariable | undefined {
  const name = markedVariable(word);
  if (name) return { kind: 'variable', name };
  const [, array = '', at = ''] = /^%([^[]+)\[([^\]]+)\]%$/.exec(word) ?? [];
  const arrayName = variableName(array);
  const index = /^\d{1,9}$/.test(at) ? Number(at) : variableName(at);
  if (!arrayName || isLocal(arrayName) || index === undefined) return undefined;
  return { kind: 'variable', name: arrayName, index };
}

/** A whole word such as `%03d pp%`. */
export function digitsWord(word: string): (ByteOrVariable | DigitsToken)[] | string {
  const found = placeholderAt(word, 0);
  if (found?.end !== word.length) return `${quoteWord(word)} is not a number format, such as %03d pp%.`;
  return placeholderToken(found.placeholder, word);
}

/** The format `c` is one byte, as a plain variable is. */
export function placeholderToken(
  placeholder: Placeholder,
  source: string,
): (ByteOrVariable | DigitsToken)[] | string {
  const { name, index, format, width } = placeholder;
  if (format === 'c') return [{ kind: 'variable', name, ...(index !== undefined && { index }) }];
  if (width > MAX_DIGITS && format !== 's')
    return `${quoteWord(source)} is too wide: a number has at most ${MAX_DIGITS} characters.`;
  return [{ kind: 'digits', ...placeholder }];
}

/** Whether digits that follow a point would change if they were stored as a number and printed again, as `05` would. */
export function losesZeros(
  digits: string,
  { format, width }: Pick<Placeholder, 'format' | 'width'>,
): boolean {
  return format === 'd' && width === 0 && /^0\d/.test(digits);
}

export function hexByte(word: string): number | undefined {
  return /^(?:0x)?[0-9a-f]{1,2}$/i.test(word) ? parseInt(word, 16) : undefined;
}

/** One byte or variable, or several with no spaces between them, as in `B007pp`. */
export function hexWord(word: string): ByteOrVariable[] | undefined {
  const single = hexByte(word);
  if (single !== undefined) return [{ kind: 'byte', value: single }];
  // A word such as "volume" is one name that lacks its percent signs, not three variables.
  if (/^[a-z]{3,}$/i.test(word) && !/^(?:[a-f]{2}|([g-z])\1)+$/i.test(word)) return undefined;
  const tokens: ByteOrVariable[] = [];
  for (const [part] of word.matchAll(/%[^%]*%|.{1,2}/gs)) {
    const variable = variableToken(part);
    if (variable) tokens.push(variable);
    else if (/^[0-9a-f]{2}$/i.test(part)) tokens.push({ kind: 'byte', value: parseInt(part, 16) });
    else return undefined;
  }
  return tokens;
}

export function notHex(word: string): string {
  const quoted = quoteWord(word);
  if (/^\d{3}$/.test(word) && Number(word) < 256) {
    const hex = Number(word).toString(16).toUpperCase();
    return `${quoted} is not a byte. Bytes are written in hex: ${word} is ${hex}.`;
  }
  if (/^[0-9a-f]([g-z])\1$/i.test(word)) {
    return `${quoted} is not a byte. A variable stands for a whole byte, never for half of one.`;
  }
  if (variableName(word)) return `${quoted} is not a byte. If it is a variable, write %${word}%.`;
  return `${quoted} is neither a hex byte, such as 7F, nor a variable, such as pp or %cutoff%.`;
}

/** Reads each word in turn. A string from `read` is an error. */
export function readWords<Token>(words: string[], read: (word: string) => Token[] | string): Pattern<Token> {
  const tokens: Token[] = [];
  for (const word of words) {
    const result = read(word);
    if (typeof result === 'string') return { error: result };
    for (const token of result) tokens.push(token);
  }
  return { tokens };
}
