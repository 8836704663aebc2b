import { MSC_COMMANDS, type MscCommand } from '@rigwire/midi';
import type { Action, ActionOf, MidiFieldName, Trigger } from '@rigwire/project';
import { FIELD_LABELS, fieldsOf } from './midi-fields';

/** What a form still needs before it may play. */
export interface Need {
  question: string;
  /** Words for going ahead without it, where that has a meaning. */
  without?: string;
}

/** The fields that say which control a message belongs to. */
const SUBJECTS: MidiFieldName[] = ['note', 'controller', 'parameter'];

export const MIDI_KINDS = ['midi', 'raw-midi', 'forward', 'clock', 'msc', 'mmc', 'mtc'] as const;

export function sendsMidi(action: Action): action is ActionOf<(typeof MIDI_KINDS)[number]> {
  return MIDI_KINDS.some((kind) => kind === action.kind);
}

const give = (what: string, without?: string): Need => ({ question: `Give the ${what}.`, without });
const takesCue = (command: MscCommand = 'go') => MSC_COMMANDS[command].takes.includes('cue');

export function triggerNeed(trigger: Trigger): Need | undefined {
  const any = (what: string) => give(`${what}, or capture it`, `Use any ${what}`);
  switch (trigger.kind) {
    case 'midi': {
      const [name] =
        fieldsOf(trigger.type).find(([some]) => SUBJECTS.includes(some) && trigger[some] === undefined) ?? [];
      return name && any(name);
    }
    case 'msc':
      return takesCue(trigger.command) && !trigger.cue && !trigger.store ? any('cue') : undefined;
    case 'mtc':
      return trigger.at || trigger.store ? undefined : give('time', 'Fire at every frame');
    case 'dmx':
      return trigger.channel || trigger.storeChannel ? undefined : any('channel');
    default:
      return undefined;
  }
}

function fieldNeed(action: Action): Need | undefined {
  switch (action.kind) {
    case 'midi': {
      const [name] =
        fieldsOf(action.type).find(([some]) => !some.startsWith('bank') && action[some] === undefined) ?? [];
      return name && give(FIELD_LABELS[name].toLowerCase());
    }
    case 'msc':
      if (action.command === 'fire' && action.macro === undefined) return give('macro');
      if (action.command === 'set' && (action.control === undefined || action.value === undefined))
        return give('control and its value');
      return takesCue(action.command) && !action.cue ? give('cue', 'Send it with no cue') : undefined;
    case 'mmc':
      return action.device === undefined ? give('device ID', 'Send to all devices') : undefined;
    case 'dmx':
      return !action.port ? give('port') : action.channel === 0 ? give('channel') : undefined;
    case 'osc':
      return !action.port ? give('port') : action.address || action.forward ? undefined : give('address');
    case 'http':
      if (!action.port) return give('port');
      if (action.release === 'with-key' && !action.releasePath && action.releaseBody === undefined)
        return give('release path');
      return action.path ? undefined : give('path', 'Call the port’s own address');
    case 'serial':
      return action.release === 'with-key' && !action.releaseData ? give('release data') : undefined;
    default:
      return undefined;
  }
}

export function actionNeed(action: Action, hasDefaultOutput: boolean): Need | undefined {
  const goesEverywhere = sendsMidi(action) && !action.ports?.length && !hasDefaultOutput;
  const port = { question: 'Choose where it goes, under To.', without: 'Send to every output' };
  const field = fieldNeed(action);
  // Going ahead without a field must not also mean going to every output.
  return goesEverywhere && (!field || field.without) ? port : field;
}
