import {
  ACTION_KINDS,
  MIDI_FIELD_NAMES,
  TRIGGER_KINDS,
  cached,
  conditionsOf,
  constantOf,
  patternTokens,
  type Action,
  type Problem,
  type Trigger,
  type TriggerOf,
} from '@rigwire/kinds';
import {
  actionsOf,
  callsIn,
  expressionsIn,
  placedTranslators,
  variableMentions,
  type Call,
  type Mention,
  type PlacedTranslator,
  type Project,
  type Translator,
} from '@rigwire/project';
import {
  callsOf,
  expressionsOf,
  functionsOf,
  isLocal,
  parseRules,
  partsOf,
  tokenize,
  type Expression,
} from '@rigwire/rules';
import { holdsOf, type Holds } from './holds';
import { actionBytesFault, triggerBytesFault } from './raw-messages';
import { ruleFlow, type RuleFlow } from './rule-flow';
import { shapeOf, type TriggerShape } from './shape';

/** What `<rest>` captures belongs to the event, so it is checked as a local of this name. */
export const REST = '<rest>';

/** What can be told from a translator alone. Each part is worked out when first read, as starting a rig needs few. */
export class Facts {
  #flow?: { flow: RuleFlow | undefined };
  #locals?: Locals;
  #shape?: TriggerShape;
  #problems?: OwnProblem[];
  #holds?: Holds;

  constructor(private readonly translator: Translator) {}

  /** One for each name, access and line. */
  get variables(): Mention[] {
    return variableMentions(this.translator);
  }

  get calls(): Call[] {
    return callsIn(this.translator);
  }

  /** Undefined when the rules have an error. */
  get flow(): RuleFlow | undefined {
    return (this.#flow ??= { flow: flowOf(this.translator) }).flow;
  }

  get localsSet(): string[] {
    return (this.#locals ??= localsOf(this.translator, this)).set;
  }

  /** The first read of each local that this translator has not set by then. */
  get localsWanted(): Mention[] {
    return (this.#locals ??= localsOf(this.translator, this)).wanted;
  }

  get shape(): TriggerShape {
    return (this.#shape ??= shapeOf(this.translator.incoming));
  }

  get problems(): OwnProblem[] {
    return (this.#problems ??= ownProblems(this.translator));
  }

  get holds(): Holds {
    return (this.#holds ??= holdsOf(this.translator));
  }
}

interface Locals {
  set: string[];
  wanted: Mention[];
}

export interface CheckedTranslator extends PlacedTranslator {
  facts: Facts;
}

const factsOf = cached((translator: Translator) => new Facts(translator));
const withFacts = cached((placed: PlacedTranslator) => ({ ...placed, facts: factsOf(placed.translator) }));

export function checkedTranslators(project: Project): CheckedTranslator[] {
  return placedTranslators(project).map(withFacts);
}

export const warningAt = (where: string, message: string): Problem => ({
  severity: 'warning',
  where,
  message,
});

/** A warning about a translator. With a line, it points at `word` there, or else at the start of the rule. */
export function warning(placed: CheckedTranslator, message: string, line?: number, word?: string): Problem {
  const problem = warningAt(placed.where, message);
  if (line === undefined) return problem;
  const tokens = tokenize(placed.translator.rules[line - 1] ?? '');
  const token = tokens.findLast(({ value }) => value === word) ?? tokens[0];
  return { ...problem, line, column: (token?.start ?? 0) + 1 };
}

function flowOf(translator: Translator): RuleFlow | undefined {
  const { rules, errors } = parseRules(translator.rules);
  return errors.length === 0 ? ruleFlow(rules) : undefined;
}

function localsOf(translator: Translator, { variables, flow }: Facts): Locals {
  const locals = [...variables.filter(({ name }) => isLocal(name)), ...restMentions(translator)].filter(
    (mention) => flow && isReached(mention, flow),
  );
  const set = [...new Set(locals.filter(({ access }) => access === 'write').map(({ name }) => name))];
  // After a jump back, the order of the lines says nothing about the order of reads and writes.
  return { set, wanted: readsBeforeWrites(locals, flow?.jumpsBack ? set : []) };
}

function restMentions(translator: Translator): Mention[] {
  const inPattern = (part: Trigger | Action) =>
    part.kind === 'raw-midi' && patternTokens(part.bytes).some(({ kind }) => kind === 'rest');
  const readsRest = (name: string) => name === 'rest' || name === 'rest_length';
  const mention = { name: REST, array: false, line: undefined };
  if (inPattern(translator.incoming)) return [{ ...mention, access: 'write', part: 'incoming' }];
  const line = parseRules(translator.rules).rules.findIndex((rule) => functionsOf(rule).some(readsRest)) + 1;
  if (line > 0) return [{ ...mention, access: 'read', part: 'rules', line }];
  const inAction =
    actionsOf(translator).some(inPattern) || expressionsIn(translator).flatMap(callsOf).some(readsRest);
  return inAction ? [{ ...mention, access: 'read', part: 'outgoing' }] : [];
}

function isReached({ part, line }: Mention, flow: RuleFlow): boolean {
  return part === 'outgoing' ? flow.canExecute : !flow.unreachable?.has(line ?? 0);
}

function readsBeforeWrites(mentions: Mention[], alreadySet: string[]): Mention[] {
  const seen = new Set(alreadySet);
  return mentions.filter(({ name, access }) => !seen.has(name) && seen.add(name) && access === 'read');
}

type OwnProblem = Pick<Problem, 'severity' | 'message' | 'line'>;

/** What is wrong in a translator that compiles, as far as it can be told from the translator alone. */
function ownProblems(translator: Translator): OwnProblem[] {
  const actions = actionsOf(translator);
  const unheard = whyNeverFires(translator.incoming);
  const warnings = [
    unheard && `This trigger never fires. ${unheard}`,
    ...(TRIGGER_KINDS[translator.incoming.kind].warnings?.(translator.incoming) ?? []),
    ...actions.flatMap((action) => ACTION_KINDS[action.kind].warnings?.(action) ?? []),
    expressionsIn(translator).some(dividesByZero) && 'A value in the action divides by zero, which gives 0.',
  ];
  return [
    ...actions.flatMap(brokenMessages),
    ...warnings.flatMap((message): OwnProblem[] => (message ? [{ severity: 'warning', message }] : [])),
    ...parseRules(translator.rules).rules.flatMap((rule, index): OwnProblem[] =>
      expressionsOf(rule).some(dividesByZero)
        ? [{ severity: 'warning', message: 'This rule divides by zero, which gives 0.', line: index + 1 }]
        : [],
    ),
  ];
}

function brokenMessages(action: Action): OwnProblem[] {
  const fault = action.kind === 'raw-midi' && actionBytesFault(patternTokens(action.bytes));
  return fault ? [{ severity: 'error', message: `Action: ${fault} A broken message is not sent.` }] : [];
}

function whyNeverFires(trigger: Trigger): string | undefined {
  if (trigger.kind === 'raw-midi') return triggerBytesFault(patternTokens(trigger.bytes));
  return trigger.kind === 'midi' ? impossibleField(trigger) : undefined;
}

function impossibleField(trigger: TriggerOf<'midi'>): string | undefined {
  for (const field of MIDI_FIELD_NAMES) {
    const { is, min, max } = conditionsOf(trigger[field]);
    if (trigger.type === 'note-on' && field === 'velocity' && (is === 0 || max === 0)) {
      return 'A Note On with velocity 0 is a Note Off, so choose Note Off.';
    }
    if (typeof is !== 'number') continue;
    if (typeof min === 'number' && is < min) return `The ${field} cannot be both ${is} and at least ${min}.`;
    if (typeof max === 'number' && is > max) return `The ${field} cannot be both ${is} and at most ${max}.`;
  }
  return undefined;
}

function dividesByZero(expression: Expression): boolean {
  return partsOf(expression).some(
    (part) =>
      part.kind === 'binary' &&
      (part.operator === '/' || part.operator === '%') &&
      constantOf(part.right) === 0,
  );
}
