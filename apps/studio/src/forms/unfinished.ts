import {
  ACTION_KINDS,
  TRIGGER_KINDS,
  actionFieldsOf,
  give,
  giveOrCapture,
  sendsMidi,
  type Action,
  type MidiFieldName,
  type Need,
  type Trigger,
} from '@rigwire/kinds';
import { FIELD_LABELS, fieldsOf } from './midi-fields';

/** The fields that say which control a message belongs to. */
const SUBJECTS: MidiFieldName[] = ['note', 'controller', 'parameter'];

export function triggerNeed(trigger: Trigger): Need | undefined {
  if (trigger.kind !== 'midi') return TRIGGER_KINDS[trigger.kind].unfinished?.(trigger);
  const [name] =
    fieldsOf(trigger.type).find(([some]) => SUBJECTS.includes(some) && trigger[some] === undefined) ?? [];
  return name && giveOrCapture(name);
}

function fieldNeed(action: Action): Need | undefined {
  if (actionFieldsOf(action).some(({ role, value }) => role === 'port' && !value)) return give('port');
  if (action.kind !== 'midi') return ACTION_KINDS[action.kind].unfinished?.(action);
  const [name] =
    fieldsOf(action.type).find(([some]) => !some.startsWith('bank') && action[some] === undefined) ?? [];
  return name && give(FIELD_LABELS[name].toLowerCase());
}

export function actionNeed(action: Action, hasDefaultOutput: boolean): Need | undefined {
  const isSilent = action.kind === 'clock' && (action.silent ?? action.do === 'tempo');
  const goesEverywhere = sendsMidi(action) && !isSilent && !action.ports?.length && !hasDefaultOutput;
  const port = { question: 'Choose where it goes, under To.', without: 'Send to every output' };
  const field = fieldNeed(action);
  // Going ahead without a field must not also mean going to every output.
  return goesEverywhere && (!field || field.without) ? port : field;
}
