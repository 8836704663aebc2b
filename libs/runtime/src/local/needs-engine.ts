import { ACTION_KINDS, TRIGGER_KINDS, cached, portKindOf, type Action } from '@rigwire/kinds';
import {
  actionsOf,
  callsIn,
  expressionsIn,
  variableMentions,
  type PlacedTranslator,
  type Translator,
} from '@rigwire/project';
import { callsOf, functionsOf, isLocal, parseRules } from '@rigwire/rules';
import { SCRATCH, compileTrigger } from '../core/compile';

const DESKTOP = 'It works the keyboard, the mouse or a program.';

function actionReason(action: Action): string | undefined {
  if (action.kind === 'none') return undefined;
  const { needsEngine, desktop } = ACTION_KINDS[action.kind];
  if (needsEngine ?? desktop) return needsEngine ?? DESKTOP;
  return portKindOf(action)
    ? ACTION_KINDS[action.kind].keepsState?.(action)
    : 'It has an action that runs in the engine.';
}

const SEVERAL_MESSAGES = 'Its trigger is made of several messages.';
const SEVERAL_MESSAGE_TYPES = ['cc14', 'bank-program', 'nrpn', 'nrpn14', 'rpn', 'rpn14'];

function triggerReason(translator: Translator): string | undefined {
  const { incoming } = translator;
  const { needsEngine } = TRIGGER_KINDS[incoming.kind];
  if (needsEngine) return needsEngine;
  if ('tempo' in incoming && incoming.tempo) return 'It measures a tempo.';
  if (incoming.kind === 'raw-midi')
    return compileTrigger(translator, SCRATCH).depth ? SEVERAL_MESSAGES : undefined;
  if (incoming.kind !== 'midi') return undefined;
  if (incoming.gesture) return 'It tells short, long, double or held presses apart.';
  if (incoming.takeover !== undefined) return 'It uses soft takeover.';
  return SEVERAL_MESSAGE_TYPES.includes(incoming.type) ? SEVERAL_MESSAGES : undefined;
}

const ownReason = cached((translator: Translator): string | undefined => {
  const action = actionsOf(translator).map(actionReason).find(Boolean);
  if (action) return action;
  if (translator.delay) return 'It has a delay.';
  if (callsIn(translator).length > 0) return ACTION_KINDS.perform.needsEngine;
  const global = variableMentions(translator).find(({ name }) => !isLocal(name));
  if (global) return `It uses the global variable ${global.name}.`;
  const changing = [
    ...parseRules(translator.rules).rules.flatMap(functionsOf),
    ...expressionsIn(translator).flatMap(callsOf),
  ].find((name) => name === 'random' || name === 'now');
  return changing ? `It uses ${changing}().` : triggerReason(translator);
});

/**
 * Why a valid translator that hears a device needs the engine wherever its ports are. Undefined when it sends only
 * to devices, at once, and what it sends depends on the message alone.
 */
export function reasonToNeedEngine(placed: PlacedTranslator): string | undefined {
  if (placed.preset.when ?? placed.translator.when) return 'It is active only while a condition holds.';
  return ownReason(placed.translator);
}
