import { MIDI_FIELD_NAMES, actionsOf, type Action, type Translator, type Value } from '@rigwire/project';
import { parseValue, type Expression } from '@rigwire/rules';

/** The number fields that an action reads. */
function valuesOf(action: Action): (Value | object | undefined)[] {
  switch (action.kind) {
    case 'midi':
      return MIDI_FIELD_NAMES.map((field) => action[field]);
    case 'forward':
      return [action.channel, action.transpose];
    case 'clock':
      return [action.bpm];
    case 'mouse':
      return [action.x, action.y];
    case 'timer':
      return action.do === 'start'
        ? [action.times, action.delayMs, action.everyMs, ...(action.parameters ?? [])]
        : [];
    case 'perform':
      return action.parameters ?? [];
    case 'preset':
      return action.preset && 'number' in action.preset ? [action.preset.number] : [];
    case 'wait':
      return [action.ms];
    case 'osc':
      return (action.arguments ?? []).map(({ type, value }) =>
        type === 'string' || typeof value === 'boolean' ? undefined : value,
      );
    case 'dmx':
      return [action.channel, action.value, action.fadeMs];
    case 'msc':
      return [action.device, action.control, action.value, action.macro];
    case 'mmc':
      return [action.device];
    case 'none':
    case 'http':
    case 'mtc':
    case 'raw-midi':
    case 'serial':
    case 'keys':
    case 'applescript':
    case 'execute':
    case 'storage':
    case 'processing':
    case 'port':
    case 'route':
    case 'panic':
    case 'focus':
    case 'unknown':
      return [];
  }
}

/** Undefined for a constant, and for text with an error. */
export function expressionOf(value: Value | object | undefined): Expression | undefined {
  const parsed = typeof value === 'string' ? parseValue(value) : undefined;
  return parsed && 'expression' in parsed ? parsed.expression : undefined;
}

/** The variables and expressions in a translator's delay and in the number fields of its actions. */
export function expressionsIn(translator: Pick<Translator, 'outgoing' | 'delay'>): Expression[] {
  return [translator.delay?.amount, ...actionsOf(translator).flatMap(valuesOf)].flatMap(
    (value) => expressionOf(value) ?? [],
  );
}
