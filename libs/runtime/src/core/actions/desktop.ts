import { parseKeys, type ActionOf, type DesktopAction, type KeyStep } from '@rigwire/project';
import {
  compileTemplate,
  parseTemplate,
  type Locals,
  type Template,
  type VariableStore,
} from '@rigwire/rules';
import { escapeForUrl } from '@rigwire/venue';
import { parsed } from '../compile-error';
import type { ActionContext, CompiledAction } from './context';
import { compileNumber, onOneLine } from './values';

type Source = ActionOf<'keys' | 'mouse' | 'execute' | 'applescript' | 'focus'>;
type Fill = (locals: Locals, context: ActionContext) => DesktopAction;

function compileSteps({ mode, keys }: ActionOf<'keys'>, store: VariableStore): (locals: Locals) => KeyStep[] {
  if (mode === 'text') {
    const render = compileTemplate(parseTemplate(keys), store, onOneLine);
    return (locals) => [{ text: render(locals) }];
  }
  const { steps } = parsed(parseKeys(keys));
  if (mode === 'physical' || mode === 'shortcut') return () => steps;
  const down = mode === 'down';
  const named = steps.filter((step) => 'key' in step);
  // `down:X` in an Up action still means X: the mode gives the direction.
  const own = named.filter((step) => step.down === down);
  const half = (own.length > 0 ? own : named).map(({ key }) => ({ key, down }));
  return () => half;
}

function compileKeys(action: ActionOf<'keys'>, store: VariableStore): Fill {
  const { kind, keys, host, repeat, release, ...options } = action;
  const steps = compileSteps(action, store);
  const repeating = action.mode === 'down' && repeat && { repeat };
  return (locals) => ({ type: 'key', ...options, ...repeating, steps: steps(locals) });
}

function compileMouse(
  { kind, x, y, host, release, ...options }: ActionOf<'mouse'>,
  store: VariableStore,
): Fill {
  const needsBoth = ['move', 'position', 'wheel'].includes(options.do);
  if (x === undefined && y === undefined && !needsBoth) return () => ({ type: 'mouse', ...options });
  const [readX, readY] = [compileNumber(x ?? 0, store), compileNumber(y ?? 0, store)];
  return (locals, context) => ({
    type: 'mouse',
    ...options,
    x: readX(locals, context.host),
    y: readY(locals, context.host),
  });
}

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

function compileAppleScript(
  { script, parameters = [] }: ActionOf<'applescript'>,
  store: VariableStore,
): Fill {
  const readers = parameters.map(
    (name) => [name, store.texts.has(name) ? store.textReader({ name }) : store.reader(name)] as const,
  );
  return (locals, context) => ({
    type: 'applescript',
    script,
    ...context.appleScript(),
    parameters: Object.fromEntries(readers.map(([name, read]) => [name, read(locals)])),
    globals: Object.fromEntries(
      Object.entries(store.entries()).filter(
        (entry): entry is [string, number] => typeof entry[1] === 'number',
      ),
    ),
  });
}

function compileFill(action: Source, store: VariableStore): Fill {
  switch (action.kind) {
    case 'keys':
      return compileKeys(action, store);
    case 'mouse':
      return compileMouse(action, store);
    case 'execute':
      return compileExecute(action, store);
    case 'applescript':
      return compileAppleScript(action, store);
    case 'focus':
      return () => ({ type: 'focus', application: action.application });
  }
}

export function compileDesktopAction(action: Source, store: VariableStore): CompiledAction {
  const fill = compileFill(action, store);
  const host = action.host ? { host: action.host } : {};
  return ({ locals }, { from }, context) =>
    context.sender.desktop({ ...fill(locals, context), ...host, from });
}
