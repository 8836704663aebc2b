import { actionsOf, type Translator } from '@rigwire/project';
import { VariableStore, compileRules, isRemark, parseRules } from '@rigwire/rules';
import type { TranslatorError } from '../contract';
import { compileStep } from './actions';
import { compileDuration } from './actions/values';
import { CompileError } from './compile-error';
import { MS } from './limits';
import { endsWithKey, onlyLevels, showsState, valueNames, withDefaults } from './outputs/hints';
import type { CompiledTranslator } from './translator';
import { compileTrigger } from './triggers';

const NO_ERRORS: readonly TranslatorError[] = [];
/** Finding errors needs somewhere to resolve names, and no values. */
export const SCRATCH = new VariableStore();
const knownErrors = new WeakMap<Translator, readonly TranslatorError[]>();

/** Compiles all but the rules, and notes every error. Undefined when there is one. */
function compileParts(
  translator: Translator,
  store: VariableStore,
): Omit<CompiledTranslator, 'rules'> | undefined {
  const { incoming, unknownOptions, delay: wait } = translator;
  const errors: TranslatorError[] = [];
  const attempt = <Result>(part: string, compile: () => Result): Result | undefined => {
    try {
      return compile();
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      errors.push({ message: `${part}: ${error.message}` });
      return undefined;
    }
  };
  const trigger = attempt('Trigger', () => compileTrigger(translator, store));
  for (const error of parseRules(translator.rules).errors) errors.push(error);
  const actions = actionsOf(translator);
  const values = valueNames(translator);
  const steps = actions.flatMap(
    (action, index) =>
      attempt(actions.length > 1 ? `Action ${index + 1}` : 'Action', () => {
        if (action.kind === 'forward' && trigger && trigger.kind !== 'midi' && incoming.kind !== 'none') {
          throw new CompileError(
            'Only a MIDI trigger has a message to forward. For OSC, use an OSC action that forwards.',
          );
        }
        if (action.kind === 'osc' && action.forward && incoming.kind !== 'osc' && incoming.kind !== 'none')
          throw new CompileError('Only an OSC trigger has an OSC message to forward.');
        return compileStep(
          withDefaults(action, translator, values),
          store,
          values,
          showsState(translator, index),
        );
      }) ?? [],
  );
  const delay =
    wait && attempt('Delay', () => compileDuration(wait.amount, store, wait.unit === 's' ? 1000 * MS : MS));
  if (unknownOptions) errors.push({ message: `Options: They are not understood: ${unknownOptions.reason}` });
  knownErrors.set(translator, errors.length > 0 ? errors : NO_ERRORS);
  return trigger && errors.length === 0
    ? {
        trigger,
        steps,
        delay,
        endsWithKey: steps.some(({ action }) => endsWithKey(action)),
        onlyLevels: onlyLevels(translator, values),
      }
    : undefined;
}

/** Undefined when the translator has errors. */
export function compileTranslator(
  translator: Translator,
  store: VariableStore,
): CompiledTranslator | undefined {
  const parts = compileParts(translator, store);
  if (!parts) return undefined;
  const { rules } = parseRules(translator.rules);
  return Object.assign(parts, { rules: rules.every(isRemark) ? undefined : compileRules(rules, store) });
}

/** Why a translator can never fire; empty when it can. Cached by identity. */
export function translatorErrors(translator: Translator): readonly TranslatorError[] {
  if (!knownErrors.has(translator)) compileParts(translator, SCRATCH);
  return knownErrors.get(translator) ?? NO_ERRORS;
}
