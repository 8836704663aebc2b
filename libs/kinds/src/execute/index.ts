import { compileTemplate, parseTemplate, type Template, type VariableStore } from '@rigwire/rules';
import { escapeForUrl } from '@rigwire/venue';
import { z } from 'zod';
import { joinWords, shortened } from '../common/phrases';
import { hostSchema, templateSchema } from '../common/schema';
import { onOneLine } from '../common/values';
import { onDesktop, type Fill } from '../desktop/output';
import type { ActionKind } from '../kind';
import type { ActionOf } from '../table';

/** Both texts take `%…%` formats. `arguments` is split at spaces outside quotes before they are filled in. */
const actionFields = z.strictObject({
  kind: z.literal('execute'),
  file: templateSchema(),
  arguments: templateSchema().optional(),
  host: hostSchema,
});
/** Splits at spaces outside quotes. A `%…%` format is never split, and what it gives is never read again. */
function splitArguments(template: Template): Template[] {
  const words: Template[] = [];
  let word: Template | undefined;
  let quote = '';
  for (const item of template.flatMap((part): Template => (typeof part === 'string' ? [...part] : [part]))) {
    if (!quote && typeof item === 'string' && /\s/.test(item)) {
      word = undefined;
      continue;
    }
    // An apostrophe inside a word, as in Bob's, is not a quote.
    const opens = !quote && (item === '"' || (item === "'" && !word));
    if (!word) words.push((word = []));
    if (opens) quote = item;
    else if (item === quote) quote = '';
    else word.push(item);
  }
  return words;
}

/** A device's text can name a file in the folder that the action gives, and no other. */
const asFileName = (text: string) => text.replace(/[/\\:\p{Cc}]|^[.~]+/gu, '_');

/** A program would take text that begins with a hyphen for an option. */
const asArgument = (text: string) => onOneLine(text).replace(/^-(?!\d)/, ' -');

function compileExecute(action: ActionOf<'execute'>, store: VariableStore): Fill {
  const isUrl = /^[a-z][a-z\d+.-]+:/i.test(action.file);
  const file = compileTemplate(parseTemplate(action.file), store, isUrl ? escapeForUrl : asFileName);
  const args = splitArguments(parseTemplate(action.arguments ?? '')).map((word) =>
    compileTemplate(word, store, typeof word[0] === 'string' ? onOneLine : asArgument),
  );
  return (locals) => ({ type: 'execute', file: file(locals), args: args.map((word) => word(locals)) });
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Run a program or file',
  group: 'Computer',
  blank: { kind: 'execute', file: '' },
  words: (action) => `Run ${shortened(joinWords(action.file, action.arguments))}`,
  compile: (action, store) => onDesktop(action, compileExecute(action, store)),
  desktop: 'program',
  form: {
    file: { hint: 'A program, a document or another project.' },
    arguments: { hint: 'Quote an argument that holds spaces. %pp% gives a variable.' },
  },
  // The engine opens a project itself, with no program and no desktop.
  abilities: ({ file }) => (/\.(?:bmtp|rigwire\.json)$/i.test(file) ? [] : ['execute']),
};
