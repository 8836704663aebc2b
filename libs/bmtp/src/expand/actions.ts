import { isVariableName, sendsMidi, switchesProcessing, type Action } from '@rigwire/kinds';
import { actionsOf, createTranslator, type Translator } from '@rigwire/project';
import { MT_PRO_LOCALS } from '@rigwire/rules';
import { lacks } from '../records/writer';
import { RuleWriter, withValues } from './expressions';
import { wordsIn, type SpareNames } from './names';

/** What takes a translator's place, and the translators that go into the added preset to serve it. */
export interface Expansion {
  inPlace: Translator[];
  added: Translator[];
}

export interface Context {
  names: SpareNames;
  /** Starts the names of the Performs. No two translators share one. */
  label: string;
  /** The default outputs of the translator's preset, which the added preset does not have. */
  outputs: readonly string[] | undefined;
}

export function hasExpression(action: Action): boolean {
  let found = false;
  withValues(action, (text) => {
    found ||= !isVariableName(text);
    return text;
  });
  return found;
}

function withoutExpressions(action: Action, names: SpareNames): { rules: string[]; action: Action } {
  const writer = new RuleWriter(names);
  return { action: withValues(action, (text) => writer.variableFor(text)), rules: writer.rules };
}

function withOutputs(action: Action, outputs: Context['outputs']): Action {
  return sendsMidi(action) && !action.ports?.length && outputs?.length
    ? { ...action, ports: [...outputs] }
    : action;
}

/** A translator for each action, all hearing one Perform. A wait is a delayed Perform for the actions after it. */
function performed(translator: Translator, { names, label, outputs }: Context): Expansion {
  const actions = actionsOf(translator);
  // While processing is off, MT Pro would not run the added translators.
  if (actions.some(switchesProcessing)) lacks('list of actions that switches processing');
  const performFrom = (start: number) => {
    const words = new Set(wordsIn(actions.slice(start)));
    const parameters = MT_PRO_LOCALS.filter((name) => words.has(name));
    return {
      kind: 'perform',
      name: `${label} from ${start + 1}`,
      ...(parameters.length > 0 && { parameters }),
    } as const;
  };
  let incoming = performFrom(0);
  const inPlace = [{ ...translator, outgoing: incoming }];
  const added = actions.flatMap((original, index) => {
    const { rules, action } = withoutExpressions(original, names);
    const common = {
      name: `${translator.name || label}, action ${index + 1}`,
      active: translator.active,
      incoming,
      rules,
    };
    if (action.kind !== 'wait')
      return createTranslator({ ...common, outgoing: withOutputs(action, outputs) });
    if (index === actions.length - 1) return [];
    incoming = performFrom(index + 1);
    return createTranslator({ ...common, outgoing: incoming, delay: { amount: action.ms, unit: 'ms' } });
  });
  return { inPlace, added };
}

/** Rewrites a list of actions, or an action with expressions, as translators with one plain action each. */
export function expandActions(translator: Translator, context: Context): Expansion {
  const [only, second] = actionsOf(translator);
  if (!only || second || only.kind === 'wait') return performed(translator, context);
  if (!hasExpression(only)) return { inPlace: [{ ...translator, outgoing: only }], added: [] };
  // Rules that are added at the end could be jumped over, and would run before a delay.
  const jumps = wordsIn(translator.rules).some((word) => word === 'execute' || word === 'next');
  if (jumps || translator.delay) return performed(translator, context);
  const { rules, action } = withoutExpressions(only, context.names);
  return {
    inPlace: [{ ...translator, rules: [...translator.rules, ...rules], outgoing: action }],
    added: [],
  };
}
