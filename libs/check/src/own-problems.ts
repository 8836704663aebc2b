import {
  ACTION_KINDS,
  MIDI_FIELD_NAMES,
  TRIGGER_KINDS,
  conditionsOf,
  constantOf,
  patternTokens,
  type Action,
  type Problem,
  type Trigger,
  type TriggerOf,
} from '@rigwire/kinds';
import { actionsOf, expressionsIn, type Translator } from '@rigwire/project';
import { expressionsOf, parseRules, partsOf, type Expression } from '@rigwire/rules';
import { actionBytesFault, triggerBytesFault } from './raw-messages';

export type OwnProblem = Pick<Problem, 'severity' | 'message' | 'line'>;

/** What is wrong in a translator that compiles, as far as it can be told from the translator alone. */
export function ownProblems(translator: Translator): OwnProblem[] {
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
