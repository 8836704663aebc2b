import { patched } from '../forms/values';
import { same } from '@rigwire/project';

export interface SharedFields<T> {
  value: T;
  /** The fields in which the parts differ. */
  mixed: Set<string>;
  first: T;
}

type Fields = Record<string, unknown>;

/** Triggers or actions that differ in one of these need different forms. */
const DECISIVE = [
  'kind',
  'type',
  'mode',
  'do',
  'format',
  'direction',
  'change',
  'event',
  'preset',
  'times',
  'command',
  'arguments',
  'headers',
  'store',
];
/** Text that a form cannot do without. */
const REQUIRED = [
  'keys',
  'bytes',
  'data',
  'port',
  'name',
  'file',
  'script',
  'application',
  'address',
  'from',
  'to',
];

const fieldNamesOf = (parts: readonly object[]) => [...new Set(parts.flatMap((part) => Object.keys(part)))];
const differs = (parts: readonly object[], field: string) =>
  parts.some((part) => !same((part as Fields)[field], (parts[0] as Fields)[field]));

/** What some triggers or actions have in common, with the rest left empty. Undefined if no one form fits all. */
export function sharedFields<T extends object>(parts: readonly T[]): SharedFields<T> | undefined {
  const mixed = fieldNamesOf(parts).filter((field) => differs(parts, field));
  if (!parts[0] || mixed.some((field) => DECISIVE.includes(field))) return undefined;
  const emptied = Object.fromEntries(
    mixed.map((field) => [field, REQUIRED.includes(field) ? '' : undefined]),
  );
  return { value: patched(parts[0], emptied as Partial<T>), mixed: new Set(mixed), first: parts[0] };
}

/** Makes in `part` the change that led from `before` to `after`, and no other. */
export function withChange<T extends object>(part: T, before: T, after: T): T {
  const changed = fieldNamesOf([before, after]).filter((field) => differs([before, after], field));
  return patched(
    part,
    Object.fromEntries(changed.map((field) => [field, (after as Fields)[field]])) as Partial<T>,
  );
}
