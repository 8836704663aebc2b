// Turns what an address or a project says into the values that a module's fields expect.
import type { ModuleOptions } from '@rigwire/api';
import type { Start } from '../protocol';
import type { Field, Json } from './instance';

/** Fields for secrets came late to the API, so most modules ask for a password as plain text. */
const SECRET_NAME = /(^|[^a-z])(pass(word|code|wd|phrase)?|pwd|secret|token|api.?key)$/i;
const DEFAULT_STEPS = 1000;

/** The address or the options are at fault. The message is for the user. */
export class Refusal extends Error {}

export function isSecret({ type, id, label = '' }: Field): boolean {
  const names = [id.replace(/(?<=[a-z])(?=[A-Z])/g, ' '), label.replace(/\W*(\(.*)?$/, '')];
  return type.startsWith('secret') || (type === 'textinput' && names.some((name) => SECRET_NAME.test(name)));
}

/** Those that hold a value. */
export function inputsOf(fields: readonly Field[] = []): Field[] {
  return fields.filter((field) => typeof field?.id === 'string' && field.type !== 'static-text');
}

function defaultsOf(fields: readonly Field[]): ModuleOptions {
  return Object.fromEntries(
    inputsOf(fields).flatMap((field) => {
      const value = field.default ?? (field.type === 'textinput' ? '' : undefined);
      return value === undefined ? [] : [[field.id, value]];
    }),
  );
}

function choiceOf({ choices }: Field, value: Json | undefined): Json | undefined {
  return choices?.find((choice) => String(choice?.id) === String(value))?.id;
}

function numberIn(value: Json): number | undefined {
  return value !== null && String(value).trim() !== '' && Number.isFinite(Number(value))
    ? Number(value)
    : undefined;
}

/** `number` is the value of `given` as an expression, if it is one. */
function valueFor(field: Field, given: Json, number?: number): Json {
  const refuse = (wanted: string): never => {
    throw new Refusal(`"${field.id}" must be ${wanted}, not ${JSON.stringify(given)}.`);
  };
  switch (field.type) {
    case 'number':
      return numberIn(given) ?? number ?? (given === field.default ? given : refuse('a number'));
    case 'checkbox':
      if (/^(true|false)$/.test(String(given))) return String(given) === 'true';
      return Boolean(numberIn(given) ?? number ?? refuse('true or false'));
    case 'dropdown':
      return choiceOf(field, given) ?? choiceOf(field, number) ?? given;
    case 'multidropdown': {
      const list = Array.isArray(given) ? given : String(given).split(',').filter(Boolean);
      return list.map((one) => choiceOf(field, one) ?? one);
    }
    case 'colorpicker':
      if (typeof field.default === 'string') return given;
      return /^#[0-9a-f]{6}$/i.test(String(given))
        ? parseInt(String(given).slice(1), 16)
        : (numberIn(given) ?? number ?? given);
    default:
      return typeof given === 'number' && typeof field.default !== 'number' ? String(given) : given;
  }
}

function clamped({ min = -Infinity, max = Infinity }: Field, value: number): number {
  return Math.min(max, Math.max(min, value));
}

/** An option that no field has is kept, for an upgrade script to rename. */
export function optionsFor(
  fields: readonly Field[],
  given: ModuleOptions,
  numbers: Record<string, number> = {},
): ModuleOptions {
  const values = Object.entries(given).map(([id, value]): [string, Json] => {
    const field = inputsOf(fields).find((some) => some.id === id);
    if (!field) return [id, value];
    return [id, valueFor(field, value, numbers[id])];
  });
  return Object.fromEntries(values);
}

/**
 * An option that is left out has its default, and a number is held to its field's range. A fader's `position`, or an
 * action's `value`, goes to the number called `target`, or else the first that is left out, or else the first.
 */
export function completed(
  fields: readonly Field[],
  given: ModuleOptions,
  {
    position,
    value: own,
    target,
  }: { position?: number | undefined; value?: number | undefined; target?: unknown } = {},
): ModuleOptions {
  const options = { ...defaultsOf(fields), ...optionsFor(fields, given) };
  const numbers = inputsOf(fields).filter(({ type }) => type === 'number');
  for (const field of numbers) {
    const value = options[field.id];
    if (field.id in given && typeof value === 'number') options[field.id] = clamped(field, value);
  }
  const moved =
    numbers.find(({ id }) => id === target) ?? numbers.find(({ id }) => !(id in given)) ?? numbers[0];
  if (!moved && position !== undefined && fields.length > 0)
    throw new Refusal(
      `It has no number for a fader to set. Give the link a "valueOption", a "min" and a "max".`,
    );
  if (moved && own !== undefined) options[moved.id] = clamped(moved, own);
  if (moved && position !== undefined) {
    const { min = 0, max = 1, step = max - min > 1 ? 1 : (max - min) / DEFAULT_STEPS } = moved;
    const steps = Math.round((position * (max - min)) / step);
    options[moved.id] = clamped(moved, Number((min + steps * step).toPrecision(12)));
  }
  return options;
}

/** A port has one password. For a module with several secrets, it may be a JSON object of them. */
export function secretsOf(fields: readonly Field[], password: string | undefined): [Field, string][] {
  const secret = inputsOf(fields).filter(isSecret);
  if (!password || !secret[0]) return [];
  if (secret.length === 1 || !password.startsWith('{"')) return [[secret[0], password]];
  let several: ModuleOptions;
  try {
    several = JSON.parse(password) as ModuleOptions;
  } catch {
    throw new Refusal('Its password begins like a JSON object of secrets, but is not one.');
  }
  return secret.flatMap((field) => (field.id in several ? [[field, String(several[field.id])]] : []));
}

/** The configuration that an address gives, apart from its secrets. */
export function configOf(fields: readonly Field[], query: Start['query']): ModuleOptions {
  const inputs = inputsOf(fields);
  for (const [name] of query) {
    const field = inputs.find(({ id }) => id === name);
    if (field && isSecret(field))
      throw new Refusal(`"${name}" is a secret, so give it as the port's password and not in its address.`);
    // A module that cannot list its fields before it starts gets the address as it is.
    if (!field && inputs.length > 0) {
      const names = inputs.filter((other) => !isSecret(other)).map(({ id }) => id);
      throw new Refusal(`The module has no setting "${name}". It has ${names.join(', ') || 'none'}.`);
    }
  }
  return { ...defaultsOf(inputs), ...optionsFor(inputs, Object.fromEntries(query)) };
}

/** `#rrggbb` for one of Companion's colours: a number, or CSS in hexadecimal or as `rgb(…)`. */
export function colorOf(color: unknown): string | undefined {
  if (typeof color === 'number') return `#${(color & 0xffffff).toString(16).padStart(6, '0')}`;
  const [, red, green, blue] = /^rgba?\((\d+)\D+(\d+)\D+(\d+)/.exec(String(color)) ?? [];
  if (blue) return colorOf((Number(red) << 16) | (Number(green) << 8) | Number(blue));
  return /^#[0-9a-f]{6}/.exec(String(color).toLowerCase())?.[0];
}
