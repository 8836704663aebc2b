export interface Token {
  /** `unknown` is a character with no meaning here, or text with no closing quote. */
  kind: 'word' | 'number' | 'text' | 'symbol' | 'comment' | 'unknown';
  /** A word in lower case, text without its quotes, anything else as written. */
  value: string;
  /** Offsets in the line; `end` is just past the token. */
  start: number;
  end: number;
}

/** The words of the language, for highlighting and completion. Most can also name a variable. */
export const KEYWORDS: readonly string[] = [
  ...['if', 'then', 'else', 'end', 'and', 'or', 'not', 'for', 'to', 'step', 'while', 'break', 'continue'],
  ...['label', 'goto', 'log', 'perform', 'skip', 'next', 'rule', 'rules', 'exit', 'execute', 'outgoing'],
  'action',
];

/** Starts a line that MT Pro could not read. */
export const FAULTY_MARK = '??';

const TOKEN =
  /\s*(?:(\/\/[^]*|\?\?[^]*)|([\p{L}_][\p{L}\p{M}\p{N}_]*)|(0[xX][\da-fA-F]+|\d+)|(["“”])|(<<=?|>>=?|&&|\|\||<>|[-+*/%&|^=!<>]=?|[~()[\],])|(\S))/uy;
const TAKES_LOOSE_TEXT = /\b(?:log|label|go\s*to|perform)\s*$/i;
const AFTER_TEXT = /\s*(?:$|,|\/\/|else\b)/iy;

/** Splits one line into tokens. It never fails. */
export function tokenize(line: string): Token[] {
  const tokens: Token[] = [];
  for (let token = tokenAt(line, 0); token; token = tokenAt(line, token.end)) tokens.push(token);
  return tokens;
}

/** The first token at or after `offset`. */
export function tokenAt(line: string, offset: number): Token | undefined {
  TOKEN.lastIndex = offset;
  const match = TOKEN.exec(line);
  if (!match) return undefined;
  const end = TOKEN.lastIndex;
  const [, comment, word, number, quote, symbol, other = ''] = match;
  if (word) return { kind: 'word', value: word.toLowerCase(), start: end - word.length, end };
  if (quote) return textAt(line, end - 1);
  const value = symbol ?? number ?? comment ?? other;
  const kind = symbol ? 'symbol' : number ? 'number' : comment ? 'comment' : 'unknown';
  return { kind, value, start: end - value.length, end };
}

/**
 * MT Pro has no escapes, so a backslash is itself. After Log, Label, Goto and Perform, a quote closes the text only
 * where the rule could go on from it. `""` stands for one quote. Web pages turn quotes curly, so those open text too.
 */
function textAt(line: string, start: number): Token {
  const closers = line[start] === '"' ? '"' : '"“”';
  const loose = TAKES_LOOSE_TEXT.test(line.slice(0, start));
  let value = '';
  for (let at = start + 1; at < line.length; at++) {
    const character = line.charAt(at);
    const doubled = character === '"' && line[at + 1] === '"';
    if (doubled) at++;
    AFTER_TEXT.lastIndex = at + 1;
    if (loose && doubled && at === line.length - 1)
      return { kind: 'text', value: `${value}"`, start, end: at + 1 };
    if (!doubled && closers.includes(character) && (!loose || AFTER_TEXT.test(line))) {
      return { kind: 'text', value, start, end: at + 1 };
    }
    value += character;
  }
  return { kind: 'unknown', value: line.slice(start), start, end: line.length };
}
