import type { EventKind } from '../kind';
import { quote } from '../lines/line-reader';
import { FROM_PROFILE } from './device';
import { Links } from './state';

export { section } from './schema';

export const state = Links;

/** Moves a bank as its buttons do, or to an offset. */
export const event: EventKind<{ type: 'bank'; name: string; to: 'next' | 'previous' | number }> = {
  read: (reader) => ({
    type: 'bank',
    name: reader.name("the bank's name"),
    to: reader.option(['next', 'previous'] as const) ?? reader.integer('next, previous or a number'),
  }),
  print: ({ name, to }) => `${quote(name)} ${to}`,
  words: ({ name, to }) => `Bank ${quote(name)}: ${to}`,
  receive({ name, to }, { state, sender }) {
    if (!state(Links).moveBank(name, to))
      sender.warn(FROM_PROFILE, 'bank', `There is no bank called ${quote(name)}.`);
  },
};
