import { MIDI_FIELD_NAMES, MIDI_TYPES, actionsOf, conditionsOf, parseSerialPattern } from '@rigwire/project';
import type {
  Action,
  ActionOf,
  MidiTypeInfo,
  Problem,
  Range,
  Translator,
  Trigger,
  TriggerOf,
} from '@rigwire/project';
import {
  callsOf,
  evaluate,
  expressionsOf,
  parseRules,
  partsOf,
  readsOf,
  type Expression,
} from '@rigwire/rules';
import { highestDmxLevel } from '@rigwire/venue';
import { MAX_BPM, MIN_BPM } from '../core/limits';
import { actionBytesFault, tokensOf, triggerBytesFault } from './raw-messages';
import { expressionOf, expressionsIn } from './values';

export type OwnProblem = Pick<Problem, 'severity' | 'message' | 'line'>;

/** What is wrong in a translator that compiles, as far as it can be told from the translator alone. */
export function ownProblems(translator: Translator): OwnProblem[] {
  const actions = actionsOf(translator);
  const unheard = whyNeverFires(translator.incoming);
  const warnings = [
    unheard && `This trigger never fires. ${unheard}`,
    literalCapture(translator.incoming),
    ...[translator.incoming, ...actions].map(addressWithoutSlash),
    ...actions.flatMap(actionWarnings),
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
  const fault = action.kind === 'raw-midi' && actionBytesFault(tokensOf(action.bytes));
  return fault ? [{ severity: 'error', message: `Action: ${fault} A broken message is not sent.` }] : [];
}

function whyNeverFires(trigger: Trigger): string | undefined {
  if (trigger.kind === 'raw-midi') return triggerBytesFault(tokensOf(trigger.bytes));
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

/** `%Level%` starts with a capital, so it is text, like `%PATH%`. */
function literalCapture(trigger: Trigger): string | undefined {
  if (trigger.kind !== 'serial' || trigger.format !== 'text') return undefined;
  const captures = (data: string) => {
    const pattern = parseSerialPattern('text', data, 'input');
    return 'error' in pattern || pattern.tokens.some(({ kind }) => kind !== 'byte');
  };
  const word = trigger.data.match(/%\p{Lu}[\p{L}\p{N}_]*%/gu)?.find((found) => !captures(found));
  return (
    word && `This trigger waits for the very text ${word}. To capture a number, write ${word.toLowerCase()}.`
  );
}

/** An X32 answers with the address `node`, and no other device is known to leave out the slash. */
function addressWithoutSlash(part: Trigger | Action): string | false {
  const odd = part.kind === 'osc' && /^(?!node$)\p{L}/u.test(part.address);
  return odd && `An OSC address starts with a slash: /${part.address}.`;
}

function actionWarnings(action: Action): (string | false)[] {
  switch (action.kind) {
    case 'midi':
      return valuesOutOfRange(action);
    case 'dmx': {
      const highest = highestDmxLevel(action.bits);
      const expression = expressionOf(action.value);
      const level = (expression ? extremesOf(expression) : [Number(action.value)]).find(
        (one) => one < 0 || one > highest,
      );
      return [level !== undefined && `The level can be ${level}, but DMX runs from 0 to ${highest}.`];
    }
    case 'clock': {
      const bpm = typeof action.bpm === 'number' ? action.bpm / (action.divisor ?? 1) : MIN_BPM;
      return [(bpm < MIN_BPM || bpm > MAX_BPM) && `${bpm} BPM is outside ${MIN_BPM} to ${MAX_BPM}.`];
    }
    case 'timer': {
      const never = action.do === 'start' && typeof action.times === 'number' && action.times <= 0;
      return [
        never && `The timer "${action.name}" is started to fire ${action.times} times, so it never does.`,
      ];
    }
    default:
      return [];
  }
}

function valuesOutOfRange(action: ActionOf<'midi'>): string[] {
  const type: MidiTypeInfo = MIDI_TYPES[action.type];
  return MIDI_FIELD_NAMES.flatMap((field) => {
    const expression = expressionOf(action[field]);
    const [low, high] = type.fields[field] ?? [0, 0];
    const [min, max]: Range = field === 'channel' ? [low, high] : [Math.min(low, 0), high];
    const outside = expression && extremesOf(expression).find((value) => value < min || value > max);
    return outside === undefined ? [] : `The ${field} can be ${outside}, but it runs from ${min} to ${max}.`;
  });
}

/** The value of an expression that reads nothing which can change. */
export function constantOf(expression: Expression): number | undefined {
  if (expression.kind === 'number') return expression.value;
  if (readsOf(expression).length > 0) return undefined;
  const changing = callsOf(expression).some((name) =>
    ['random', 'now', 'rest', 'rest_length'].includes(name),
  );
  return changing ? undefined : evaluate(expression);
}

/** The furthest values that an expression is written to give, where they are known. */
function extremesOf(expression: Expression): number[] {
  const constant = constantOf(expression);
  if (constant !== undefined) return [constant];
  if (expression.kind !== 'call') return [];
  const { name, values } = expression;
  const ends = name === 'scale' || name === 'curve' ? values.slice(3, 5) : name === 'random' ? values : [];
  return ends.flatMap((end) => constantOf(end) ?? []);
}

function dividesByZero(expression: Expression): boolean {
  return partsOf(expression).some(
    (part) =>
      part.kind === 'binary' &&
      (part.operator === '/' || part.operator === '%') &&
      constantOf(part.right) === 0,
  );
}
