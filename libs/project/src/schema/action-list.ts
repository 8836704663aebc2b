import type { Action } from './actions';
import type { Translator } from './project';

/** A translator's actions in order, however they are stored. Never empty. */
export function actionsOf({ outgoing }: Pick<Translator, 'outgoing'>): readonly Action[] {
  return Array.isArray(outgoing) ? outgoing : [outgoing];
}

/** The value of `outgoing` for these actions. One action is stored by itself, as format version 1 has it. */
export function outgoingOf(actions: readonly Action[]): Translator['outgoing'] {
  return actions.length > 1 ? [...actions] : (actions[0] ?? { kind: 'none' });
}

/** Whether an action can leave something down or on, and so can have a `release`. */
export function canHold(action: Action): boolean {
  switch (action.kind) {
    case 'midi':
      return action.type === 'note-on' || action.type === 'cc';
    case 'raw-midi':
    case 'forward':
    case 'serial':
    case 'osc':
    case 'dmx':
    case 'http':
      return true;
    case 'keys':
      return action.mode === 'down';
    case 'mouse':
      return action.do === 'down';
    default:
      return false;
  }
}
