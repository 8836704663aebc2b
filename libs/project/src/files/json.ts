// The package's main file loads its parts in a way that a bundler cannot follow.
import { printParseErrorCode, visit } from 'jsonc-parser/lib/esm/main.js';
import { FileError, checkFileSize } from './limits';

const MAX_JSON_DEPTH = 32;

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  PropertyNameExpected: 'a name in double quotes should come here. Is there a comma too many before it?',
  ValueExpected: 'a value should come here. Is there a comma too many before it?',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more text after the closing }',
  InvalidCommentToken: 'JSON has no comments. Use a "comments" field, or a rule that starts with //',
  UnexpectedEndOfString: 'the closing quote of this text is missing',
  InvalidEscapeCharacter: 'a backslash in this text must be doubled, as in C:\\\\Shows',
  InvalidUnicode: 'a backslash in this text must be doubled, as in C:\\\\users',
  InvalidCharacter: 'this text holds a tab or another control character. Write a tab as \\t',
};

function symbolCause(rest: string): string {
  if (/^(?:<{7}|={7}|>{7})/.test(rest)) return 'a merge conflict has not been resolved';
  if (/^[“”„‘’']/.test(rest)) return 'text needs straight double quotes (")';
  if (rest.startsWith('\u00a0')) return 'this is a no-break space. Replace it with an ordinary one';
  if (/^x[0-9a-f]/i.test(rest)) return 'numbers are written in decimal here, not in hex';
  return `${JSON.stringify(/^[^\s,]*/.exec(rest)?.[0])} does not belong here. Text needs double quotes`;
}

function failAt(line: number, column: number, cause: string): never {
  const sentence = cause.endsWith('?') ? cause : `${cause}.`;
  const message = `Line ${line + 1}, column ${column + 1}: ${sentence}`;
  throw new FileError(message, [{ severity: 'error', where: `line ${line + 1}`, message }]);
}

/** JSON.parse, with the place and cause of a mistake. A repeated name is one, since only the last would count. */
export function parseJson(text: string): unknown {
  checkFileSize(text.length);
  if (!text.trim()) throw new FileError('The file is empty.');
  const open: Set<string>[] = [];
  const enter = (_offset: number, _length: number, line: number, column: number) => {
    if (open.push(new Set()) > MAX_JSON_DEPTH) {
      failAt(line, column, `brackets are nested more than ${MAX_JSON_DEPTH} deep, which is the limit`);
    }
  };
  const leave = () => void open.pop();
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty(name, _offset, _length, line, column) {
        if (name === '__proto__') failAt(line, column, '"__proto__" cannot be used as a name');
        if (open.at(-1)?.has(name)) failAt(line, column, `${JSON.stringify(name)} is given twice`);
        open.at(-1)?.add(name);
      },
      onError(code, offset, length, line, column) {
        const name = printParseErrorCode(code);
        const isLast = !text.slice(offset + length).trim() && !/[}\]]/.test(text.charAt(offset));
        if (isLast && name !== 'EndOfFileExpected' && /^\s*\{/.test(text)) {
          failAt(line, column, 'the file ends too early. It may have been cut short');
        }
        failAt(line, column, CAUSES[name] ?? symbolCause(text.slice(offset, offset + 30)));
      },
    },
    { disallowComments: true },
  );
  return JSON.parse(text);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function entriesOf(value: object): [string, unknown][] {
  return Object.entries(value).filter(([, entry]) => entry !== undefined);
}

function printInline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(printInline).join(', ')}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const fields = entriesOf(value).map(([name, entry]) => `${JSON.stringify(name)}: ${printInline(entry)}`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}

/**
 * Prints JSON with a line for each entry of the values whose path is in `spread`, and everything else on one line.
 * A path is names joined by dots, with `*` for any place in a list. One that ends in `[]` spreads only a list.
 */
export function printJson(value: object, spread: readonly string[]): string {
  const paths = new Set(['', ...spread.map((path) => `.${path}`)]);
  const print = (entry: unknown, path: string, indent: string): string => {
    const isList = Array.isArray(entry);
    const spreads = paths.has(path) || (isList && paths.has(`${path}[]`));
    if (!spreads || typeof entry !== 'object' || entry === null) return printInline(entry);
    const inner = `${indent}  `;
    const lines = isList
      ? entry.map((item) => inner + print(item, `${path}.*`, inner))
      : entriesOf(entry).map(
          ([name, item]) => `${inner}${JSON.stringify(name)}: ${print(item, `${path}.${name}`, inner)}`,
        );
    if (lines.length === 0) return printInline(entry);
    return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
  };
  return `${print(value, '', '')}\n`;
}
