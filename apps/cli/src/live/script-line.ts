import { MESSAGE_TYPES, MIDI_LINES, namesOf } from '@rigwire/kinds';

/** The script lines whose second word is a name. */
const STARTS_WITH_NAME = new Set([
  'midi',
  'serial',
  'perform',
  'timer',
  ...MESSAGE_TYPES,
  ...namesOf(MIDI_LINES),
]);
/** Those in which a later word with spaces is several bytes or values, and not one text. */
const TAKES_LISTS = new Set(['midi', 'serial', 'perform', 'timer']);

/** Joins a command's words into a script line, putting back the quotes that the shell took off. */
export function scriptLine(words: readonly string[]): string {
  const [verb = '', ...rest] = words;
  const kind = verb.toLowerCase();
  const quoted = rest.map((word, index) => {
    const isText =
      (index === 0 && STARTS_WITH_NAME.has(kind)) || (!TAKES_LISTS.has(kind) && /[\s#]/.test(word));
    return isText && !/^".*"$/.test(word) ? JSON.stringify(word) : word;
  });
  return [verb, ...quoted].join(' ');
}
