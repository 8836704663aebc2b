import { isVariableName, type Value } from '@rigwire/kinds';
import { escapeNamedVariables, isMtProVariable, parseTemplate, templateUses } from '@rigwire/rules';
import { excerpt } from '../problems';

/** Ends the writing of one record. The message is a clause such as "MT Pro has no named variables (cutoff)". */
export class CannotHold extends Error {}

/** Takes a sentence about something that was written, but that the user should know of. */
export type Warn = (message: string) => void;

export const MAX_HEX4 = 0xffff;

export function lacks(feature: string): never {
  throw new CannotHold(`MT Pro has no ${feature}`);
}

export function unknownForm(feature: string): never {
  throw new CannotHold(`it is not known how MT Pro stores ${feature}`);
}

/** A parser's result. `subject` starts the message for its error, as in "its keys have". */
export function faultless<Result extends object>(result: Result, subject: string) {
  if ('error' in result)
    throw new CannotHold(`${subject} a mistake: ${String(result.error).replace(/\.$/, '')}`);
  return result as Exclude<Result, { error: string }>;
}

export function unconfirmed(feature: string): string {
  return `The form in which ${feature} was written has not been seen in a real MT Pro file. Check it in MT Pro.`;
}

export function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, '0');
}

export function hex4(count: number): string {
  return count > MAX_HEX4
    ? lacks(`room for more than ${MAX_HEX4} characters or entries in one field`)
    : hex(count, 4);
}

export function string(text: string): string {
  if (/[\r\n]/.test(text)) lacks('line breaks in names');
  return hex4(new TextEncoder().encode(text).length) + text;
}

export function ports(names: readonly string[]): string {
  return `MIDA${hex4(names.length)}${names.map(string).join('')}`;
}

export function variable(name: string): string {
  if (isMtProVariable(name.toLowerCase())) return name.toLowerCase();
  return lacks(
    isVariableName(name) ? `named variables (${name})` : `expressions in an action (${excerpt(name)})`,
  );
}

export function value(operand: Value): string {
  if (typeof operand === 'string') return variable(operand);
  return Number.isInteger(operand) ? String(operand) : lacks('times with a fraction');
}

/** The code for a meaning, from the table that the reader uses. */
export function codeOf<T>(meanings: Readonly<Record<string, T>>, meaning: T): string | undefined {
  return Object.keys(meanings).find((code) => meanings[code] === meaning);
}

/** Text with `%…%` formats, where MT Pro has them too. Undoes the doubling that reading gave `%appdata%`. */
export function template(text: string): string {
  for (const { name, array } of templateUses(parseTemplate(text))) {
    if (array) lacks(`arrays (${name})`);
    variable(name);
  }
  const plain = text.replace(/%%([^%]+)%%/g, '%$1%');
  return escapeNamedVariables(plain) === text ? plain : text;
}

/** Text with `%…%` formats, for a place where MT Pro takes every character as it stands. */
export function literal(text: string, place: string): string {
  return parseTemplate(text)
    .map((part) => (typeof part === 'string' ? part : unknownForm(`variables in ${place}`)))
    .join('');
}

/** The inverse of `literal`. */
export function fromLiteral(text: string): string {
  return text.replaceAll('%', '%%');
}
