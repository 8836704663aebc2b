import { isLocal, isMtProVariable, isVariableName } from './syntax';
import type { Locals, VariableStore } from './store';
import type { VariableUse } from './walk';

export interface NumberFormat {
  format: 'd' | 'x' | 'X' | 'c' | 's';
  /** The least number of characters, or 0. For `s` it is also the most. */
  width: number;
  /** Pads with zeros, and not with spaces. */
  zeros: boolean;
}

export interface Placeholder extends NumberFormat {
  /** In lower case. */
  name: string;
  /** For an array element: a number, or the variable that holds it. */
  index?: number | string;
}

/** Literal text and the variables to fill in. */
export type Template = (string | Placeholder)[];

const PLACEHOLDER =
  /%%|%(?:(\d{0,3})([dxXcs]) )?([\p{L}_][\p{L}\p{M}\p{N}_]*)(?:\[([\p{L}\p{M}\p{N}_]+)\])?%/uy;

/** A character beyond ASCII as a URL spells it, such as `%c3%bc`. */
const ESCAPED_CHARACTER =
  /%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](?:%[89ab][\da-f]){2}|%f[0-4](?:%[89ab][\da-f]){3}/iy;

/** The placeholder or `%%` at `offset`. */
function matchAt(text: string, offset: number): RegExpExecArray | null {
  for (const back of [0, 3, 6, 9]) {
    ESCAPED_CHARACTER.lastIndex = offset - back;
    if (back <= offset && ESCAPED_CHARACTER.test(text) && ESCAPED_CHARACTER.lastIndex > offset) return null;
  }
  PLACEHOLDER.lastIndex = offset;
  return PLACEHOLDER.exec(text);
}

/**
 * Reads `%pp%`, `%02X pp%`, `%7s title%`, `%held[pp]%` and `%%`. Anything else is literal text, and so are a long
 * name that starts with a capital and has no format, such as `%PATH%`, and a URL's escapes, such as `%c3%bc`.
 */
export function parseTemplate(text: string): Template {
  const parts: Template = [];
  for (const { source, placeholder } of scan(text)) {
    const part = placeholder ?? (source === '%%' ? '%' : source);
    const last = parts.at(-1);
    if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
    else parts.push(part);
  }
  return parts;
}

/** The placeholder that starts at `offset`, if one does, and the offset just past it. */
export function placeholderAt(
  text: string,
  offset: number,
): { placeholder: Placeholder; end: number } | undefined {
  const match = matchAt(text, offset);
  const placeholder = match && placeholderOf(match);
  return placeholder ? { placeholder, end: offset + match[0].length } : undefined;
}

/** For text from MT Pro, which prints `%appdata%` as it stands: doubles the percent signs round such names. */
export function escapeNamedVariables(text: string): string {
  return Array.from(scan(text, true), ({ source, escape }) => (escape ? '%%' : source)).join('');
}

function* scan(
  text: string,
  onlyMtPro = false,
): Generator<{ source: string; placeholder?: Placeholder; escape?: boolean }> {
  let closing = -1;
  for (let at = 0; at < text.length;) {
    const match = matchAt(text, at);
    const placeholder = match ? placeholderOf(match) : undefined;
    const foreign =
      onlyMtPro &&
      placeholder &&
      (placeholder.index !== undefined || placeholder.format === 's' || !isMtProVariable(placeholder.name));
    if (match && !foreign && (placeholder || match[0] === '%%')) {
      yield { source: match[0], placeholder };
      at += match[0].length;
    } else if (text[at] === '%') {
      yield { source: '%', escape: Boolean(foreign) || at === closing };
      if (match && foreign) closing = at + match[0].length - 1;
      at++;
    } else {
      const next = text.indexOf('%', at);
      const source = text.slice(at, next < 0 ? undefined : next);
      yield { source };
      at += source.length;
    }
  }
}

function placeholderOf([, width = '', format, name = '', index]: RegExpExecArray): Placeholder | undefined {
  if (!isVariableName(name)) return undefined;
  if (!format && !isMtProVariable(name) && /^\p{Lu}/u.test(name)) return undefined;
  const placeholder: Placeholder = {
    name: name.toLowerCase(),
    format: (format ?? 'd') as Placeholder['format'],
    width: Number(width),
    zeros: width.startsWith('0'),
  };
  if (index === undefined) return placeholder;
  if (isLocal(name)) return undefined;
  if (/^\d+$/.test(index)) return { ...placeholder, index: Number(index) };
  return isVariableName(index) ? { ...placeholder, index: index.toLowerCase() } : undefined;
}

export function templateUses(template: Template): VariableUse[] {
  return template.flatMap((part): VariableUse[] => {
    if (typeof part === 'string') return [];
    const use: VariableUse = { name: part.name, access: 'read', array: part.index !== undefined };
    return typeof part.index === 'string' ? [{ name: part.index, access: 'read', array: false }, use] : [use];
  });
}

/** Whether a placeholder stands for text: it has the format `s`, or none and a text variable. */
export function isTextPlaceholder({ name, format, width }: Placeholder, store: VariableStore): boolean {
  return format === 's' || (format === 'd' && width === 0 && store.texts.has(name));
}

/** Text with spaces added, or cut short, so that it has `width` characters. A width of 0 leaves it alone. */
export function fitted(text: string, width: number): string {
  if (width === 0) return text;
  const characters = Array.from(text.slice(0, width * 2)).slice(0, width);
  return characters.join('') + ' '.repeat(width - characters.length);
}

/**
 * Resolves the names once. The result fills in the text for an event. `escape` makes a text variable's value safe
 * for its place.
 */
export function compileTemplate(
  template: Template,
  store: VariableStore,
  escape: (text: string) => string = (text) => text,
): (locals: Locals) => string {
  const parts = template.map((part): ((locals: Locals) => string) => {
    if (typeof part === 'string') return () => part;
    if (isTextPlaceholder(part, store)) {
      const text = store.textReader(part);
      return (locals) => escape(fitted(text(locals), part.width));
    }
    const read = store.readerOf(part);
    return (locals) => formatValue(read(locals), part);
  });
  return (locals) => parts.reduce((text, part) => text + part(locals), '');
}

export function formatValue(value: number, { format, width, zeros }: NumberFormat): string {
  if (format === 's') return fitted(String(value), width);
  if (format === 'c') return String.fromCharCode(value & 0xff).padStart(width);
  if (format === 'd' && zeros && value < 0) return `-${String(-value).padStart(width - 1, '0')}`;
  const digits = format === 'd' ? String(value) : (value >>> 0).toString(16);
  return (format === 'X' ? digits.toUpperCase() : digits).padStart(width, zeros ? '0' : ' ');
}
