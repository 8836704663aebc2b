import { MAX_PERFORM_PARAMETERS } from '../common/schema';

/** A script line that cannot be read or run. Both places count from 1. */
export class ScriptError extends Error {
  constructor(
    readonly reason: string,
    readonly line: number | undefined,
    readonly column: number,
  ) {
    super(`${line === undefined ? 'Column' : `Line ${line}, column`} ${column}: ${reason}`);
  }
}

export interface Word {
  /** Without its quotes and escapes. */
  value: string;
  quoted: boolean;
  /** As written. */
  source: string;
  start: number;
}

const MAX_SHOWN_LENGTH = 40;
const BARE_WORD = /=|[^\s="“”#]+/y;
const BARE_PATH = /[^\s"“”]+/y;
const NOT_SPACE = /\S/g;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|(["\\nrtbf]))/g;
const ESCAPED: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

/** Quotes text so that `LineReader` reads it back. */
export function quote(text: string): string {
  return JSON.stringify(text);
}

/** A backslash that starts no escape stands for itself, as in a Windows path. */
export function unescape(text: string): string {
  return text.replace(ESCAPE, (_all, byte?: string, unit?: string, letter: string = '') => {
    const code = byte ?? unit;
    return code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPED[letter] ?? letter);
  });
}

/** Reads one script line a word at a time. `#` outside quotes starts a comment. */
export class LineReader {
  private end = 0;
  private ahead: Word | undefined;

  constructor(
    readonly text: string,
    private readonly line?: number,
  ) {
    this.ahead = this.wordFrom(0);
  }

  peek(): Word | undefined {
    return this.ahead;
  }

  /** The next word in lower case if it has no quotes, or `''`. */
  get keyword(): string {
    return this.ahead && !this.ahead.quoted ? this.ahead.value.toLowerCase() : '';
  }

  take(description: string): Word {
    const word = this.ahead ?? this.expected(description);
    this.end = word.start + word.source.length;
    this.ahead = this.wordFrom(this.end);
    return word;
  }

  accept(keyword: string): boolean {
    return this.keyword === keyword && Boolean(this.take(keyword));
  }

  /** One of these words if it comes next. */
  option<Choice extends string>(choices: readonly Choice[]): Choice | undefined {
    return choices.find((choice) => this.accept(choice));
  }

  choose<Choice extends string>(choices: readonly Choice[]): Choice {
    return this.option(choices) ?? this.expected(`${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`);
  }

  /** A name needs quotes only if it holds a space or punctuation. */
  name(description: string): string {
    return this.take(`${description} in quotes`).value;
  }

  /** The name after `keyword`, if that comes next. */
  named(keyword: string): string | undefined {
    return this.accept(keyword) ? this.name(`the ${keyword}`) : undefined;
  }

  integer(description: string): number {
    const [, sign, digits] = /^(-?)(\d+|0x[\da-f]+)$/.exec(this.keyword) ?? this.expected(description);
    const value = sign ? -Number(digits) : Number(digits);
    if (value < -0x8000_0000 || value > 0xffff_ffff) this.fail('This number does not fit in 32 bits.');
    this.take(description);
    return value | 0;
  }

  within(description: string, min: number, max: number): number {
    const wanted = `${description} from ${min} to ${max}`;
    const value = /^-?\d+$/.test(this.keyword) ? Number(this.keyword) : NaN;
    if (!(value >= min && value <= max)) this.expected(wanted);
    this.take(wanted);
    return value;
  }

  /** The values of a Perform or a timer, up to the end of the line. */
  parameters(): number[] {
    const values: number[] = [];
    while (this.ahead) {
      if (values.length === MAX_PERFORM_PARAMETERS)
        this.fail(`There can be at most ${MAX_PERFORM_PARAMETERS} values.`);
      values.push(this.integer('a whole number'));
    }
    return values;
  }

  /** Quoted text, or all up to the next space, so that `/scene?id=3` and `/key/C#4` need no quotes. */
  path(description: string): string {
    const first = this.ahead ?? this.expected(description);
    if (first.quoted) return this.take(description).value;
    BARE_PATH.lastIndex = first.start;
    const source = BARE_PATH.exec(this.text)?.[0] ?? '';
    this.ahead = { ...first, value: source, source };
    return this.take(description).value;
  }

  milliseconds(): number {
    if (!/^(?:\d+(?:\.\d*)?|\.\d+)$/.test(this.keyword)) this.expected('milliseconds, such as 250 or 20.5');
    return Number(this.take('milliseconds').value);
  }

  finish(): void {
    if (this.ahead) this.expected('the end of the line');
  }

  expected(description: string): never {
    const found = this.ahead?.source.slice(0, MAX_SHOWN_LENGTH);
    const shown = this.ahead?.quoted ? found : `"${found}"`;
    return this.fail(`Expected ${description}, but ${found ? `found ${shown}` : 'the line ends here'}.`);
  }

  fail(reason: string, word = this.ahead): never {
    throw new ScriptError(reason, this.line, (word?.start ?? this.end) + 1);
  }

  private wordFrom(offset: number): Word | undefined {
    NOT_SPACE.lastIndex = offset;
    const start = NOT_SPACE.exec(this.text)?.index;
    if (start === undefined || this.text[start] === '#') return undefined;
    BARE_WORD.lastIndex = start;
    const bare = BARE_WORD.exec(this.text)?.[0];
    return bare ? { value: bare, source: bare, quoted: false, start } : this.quotedAt(start);
  }

  /** Word processors and web pages turn quotes curly, so those count too. */
  private quotedAt(start: number): Word {
    const { text } = this;
    const closers = text[start] === '"' ? '"' : '"“”';
    for (let at = start + 1; at < text.length; at += text[at] === '\\' ? 2 : 1) {
      if (!closers.includes(text.charAt(at))) continue;
      const source = text.slice(start, at + 1);
      return { value: unescape(source.slice(1, -1)), source, quoted: true, start };
    }
    throw new ScriptError('This text needs a closing quote.', this.line, start + 1);
  }
}

export function printPath(path: string): string {
  return /^\/[\w./~%&?=:-]*$/.test(path) ? path : quote(path);
}

export function readHost(reader: LineReader): { host?: string } {
  const host = reader.named('host');
  return host === undefined ? {} : { host };
}

/** ` host "Booth"`, or nothing where there is no value. */
export function printNamed(keyword: string, value: string | undefined): string {
  return value === undefined ? '' : ` ${keyword} ${quote(value)}`;
}
