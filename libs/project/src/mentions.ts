import {
  actionExpressions,
  actionFieldsOf,
  cached,
  callIn,
  conditionFieldsOf,
  expressionOf,
  triggerFieldsOf,
  variablesIn,
} from '@rigwire/kinds';
import {
  parseRules,
  readsOf,
  statementsOf,
  variablesOf,
  type Expression,
  type VariableUse,
} from '@rigwire/rules';
import { actionsOf, type Translator } from './schema/project';

export type TranslatorPart = 'incoming' | 'rules' | 'outgoing';

/** A use of a name within one translator. `line` counts from 1. */
export interface Mention extends VariableUse {
  part: TranslatorPart;
  line: number | undefined;
}

/** Every variable that a translator reads or writes, in the order in which it does. */
export const variableMentions = cached((translator: Translator): Mention[] => {
  const { incoming, rules } = translator;
  const inRules = parseRules(rules).rules.flatMap((rule, index) =>
    mentions(variablesOf(rule), 'rules', index + 1),
  );
  const inAction = [
    ...[expressionOf(translator.delay?.amount) ?? []].flat().flatMap(readsOf),
    ...variablesIn(actionsOf(translator).flatMap(actionFieldsOf)),
  ];
  return mentions(
    variablesIn([...conditionFieldsOf(translator.when), ...triggerFieldsOf(incoming)]),
    'incoming',
  ).concat(inRules, mentions(inAction, 'outgoing'));
});

/** Drops the repeats within one part or line. */
function mentions(uses: VariableUse[], part: TranslatorPart, line?: number): Mention[] {
  const seen = new Set<string>();
  return uses
    .filter(({ name, access, array }) => {
      const use = `${access} ${array} ${name}`;
      return !seen.has(use) && seen.add(use);
    })
    .map(({ name, access, array }) => ({ name, access, array, part, line }));
}

/** The variables and expressions in a translator's delay and in the number fields of its actions. */
export function expressionsIn(translator: Translator): Expression[] {
  return [
    expressionOf(translator.delay?.amount) ?? [],
    ...actionsOf(translator).map(actionExpressions),
  ].flat();
}

/** The variables, in lower case, that a translator's trigger, rules or actions can set. */
export function variablesSetBy(translator: Translator): string[] {
  return variableMentions(translator).flatMap(({ name, access }) => (access === 'write' ? name : []));
}

/** A timer or a Perform, where a translator names one. */
export interface Call {
  kind: 'timer' | 'perform';
  role: 'hears' | 'starts' | 'kills';
  name: string;
  part: TranslatorPart;
  line?: number;
}

export const callsIn = cached((translator: Translator): Call[] => {
  const { incoming, rules } = translator;
  const calls: Call[] = [];
  const heard = callIn(triggerFieldsOf(incoming));
  if (heard) calls.push({ ...heard, role: 'hears', part: 'incoming' });
  parseRules(rules).rules.forEach((rule, index) => {
    for (const statement of statementsOf(rule)) {
      if (statement.kind !== 'perform') continue;
      calls.push({ kind: 'perform', role: 'starts', name: statement.name, part: 'rules', line: index + 1 });
    }
  });
  for (const action of actionsOf(translator)) {
    const call = callIn(actionFieldsOf(action));
    if (call)
      calls.push({
        ...call,
        role: 'do' in action && action.do === 'kill' ? 'kills' : 'starts',
        part: 'outgoing',
      });
  }
  return calls;
});
