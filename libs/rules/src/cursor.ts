import { MAX_NESTING, MAX_TOKENS_PER_RULE } from './limits';
import { tokenAt, type Token } from './tokens';

class RuleSyntaxError extends Error {
  constructor(
    message: string,
    readonly column: number,
  ) {
    super(message);
  }
}

const MAX_QUOTED_LENGTH = 30;

/** Walks the tokens of one line for the parsers. */
export class Cursor {
  readonly comment: string | undefined;
  private readonly tokens: Token[] = [];
  private position = 0;
  private depth = 0;

  constructor(private readonly line: string) {
    for (let token = tokenAt(line, 0); token; token = tokenAt(line, token.end)) {
      if (token.kind === 'comment' && token.value.startsWith('//')) this.comment = token.value;
      else this.tokens.push(token);
      if (this.tokens.length > MAX_TOKENS_PER_RULE) {
        this.fail(`A rule can have at most ${MAX_TOKENS_PER_RULE} parts. Split this one.`, token);
      }
    }
  }

  get done(): boolean {
    return this.position >= this.tokens.length;
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.position + ahead];
  }

  /** The word or symbol that comes next, or `''`. */
  sees(ahead = 0): string {
    const token = this.peek(ahead);
    return token?.kind === 'word' || token?.kind === 'symbol' ? token.value : '';
  }

  advance(): void {
    this.position++;
  }

  /** Moves past these words or symbols if they all come next. */
  accept(...values: string[]): boolean {
    if (!values.every((value, ahead) => this.sees(ahead) === value)) return false;
    this.position += values.length;
    return true;
  }

  require(value: string): void {
    if (!this.accept(value)) this.expected(`"${value}"`);
  }

  take(kind: Token['kind'], description: string): Token {
    const token = this.peek();
    if (token?.kind !== kind) return this.expected(description);
    this.position++;
    return token;
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > MAX_NESTING) this.fail(`A rule can nest at most ${MAX_NESTING} levels deep.`);
    const result = parse();
    this.depth--;
    return result;
  }

  expected(description: string): never {
    const token = this.peek();
    if (!token) return this.fail(`Expected ${description}, but the line ends here.`);
    if (token.kind === 'unknown' && /^["“”]/.test(token.value)) {
      return this.fail('This text needs a closing quote.');
    }
    const found = this.line.slice(token.start, Math.min(token.end, token.start + MAX_QUOTED_LENGTH));
    return this.fail(`Expected ${description}, but found ${token.kind === 'text' ? found : `"${found}"`}.`);
  }

  fail(message: string, token = this.peek()): never {
    throw new RuleSyntaxError(message, (token?.start ?? this.tokens.at(-1)?.end ?? 0) + 1);
  }
}

/** Parses all of a line, or gives its first error. `what` names the line in a message. */
export function parseWhole<T>(
  line: string,
  what: string,
  parse: (cursor: Cursor) => T,
): T | { error: string; column: number } {
  try {
    const cursor = new Cursor(line);
    const result = parse(cursor);
    return cursor.done ? result : cursor.expected(`the end of the ${what}`);
  } catch (error) {
    if (error instanceof RuleSyntaxError) return { error: error.message, column: error.column };
    throw error;
  }
}
