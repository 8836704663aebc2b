import type { Action } from '../schema/actions';
import { MIDI_FIELD_NAMES } from '../schema/midi-types';
import { DEFAULT_ZONE_CONTROLS, GESTURE_DEFAULTS, conditionsOf, type Trigger } from '../schema/triggers';
import { joinWords } from './phrases';

type Detail = string | false | undefined;

/** Texts that the short words may cut, respell or leave out. */
const TEXTS = [
  'description',
  'bytes',
  'keys',
  'data',
  'name',
  'file',
  'arguments',
  'script',
  'handler',
  'window',
  'record',
  'address',
  'path',
  'body',
];

function storesPhrase(variables: Record<string, string | undefined>): Detail {
  const stores = Object.entries(variables).flatMap(([field, name]) => (name ? `${field} in ${name}` : []));
  return stores.length > 0 && `stores ${stores.join(', ')}`;
}

function midiDetails(trigger: Extract<Trigger, { kind: 'midi' }>): Detail[] {
  const { encoder, takeover } = trigger;
  const position =
    encoder?.position && `counted in ${encoder.position} from ${encoder.min ?? 0} to ${encoder.max ?? 127}`;
  return [
    storesPhrase(
      Object.fromEntries(MIDI_FIELD_NAMES.map((field) => [field, conditionsOf(trigger[field]).store])),
    ),
    encoder && joinWords(encoder.mode, 'steps', position),
    takeover && `takes over ${takeover}`,
    trigger.type === 'zone' &&
      `with ${(trigger.controls ?? DEFAULT_ZONE_CONTROLS).join(', ') || 'notes only'}`,
    trigger.swallowParts && 'swallows every part',
    trigger.loneMsb && 'fires on a lone high half',
    trigger.lsbFirst && 'takes the low half first',
  ];
}

function gestureDetail(trigger: Trigger): string | undefined {
  if (!('gesture' in trigger)) return undefined;
  const { holdMs = GESTURE_DEFAULTS.holdMs, doubleMs = GESTURE_DEFAULTS.doubleMs } = trigger;
  if (trigger.gesture === 'long') return `held for ${holdMs} ms`;
  if (trigger.gesture === 'double') return `pressed again within ${doubleMs} ms`;
  const repeatMs = trigger.repeatMs ?? GESTURE_DEFAULTS.repeatMs;
  return trigger.gesture === 'repeat' ? `repeats after ${holdMs} ms, every ${repeatMs} ms` : undefined;
}

function kindDetails(trigger: Trigger): Detail[] {
  switch (trigger.kind) {
    case 'midi':
      return midiDetails(trigger);
    case 'serial':
      return [trigger.format !== 'text' && `as ${trigger.format}`];
    case 'preset':
      return [trigger.store && `stores its number in ${trigger.store}`];
    case 'osc':
      return (trigger.arguments ?? []).map(
        ({ store, scale }, index) =>
          store && `stores argument ${index + 1}${scale ? ` times ${scale}` : ''} in ${store}`,
      );
    case 'dmx':
      return [storesPhrase({ channel: trigger.storeChannel, level: trigger.store })];
    case 'http':
      return [storesPhrase({ status: trigger.store })];
    case 'msc':
    case 'mmc':
    case 'mtc':
      return [storesPhrase(trigger.store ?? {})];
    case 'timer':
      return [trigger.counter && `counts its firings in ${trigger.counter}`];
    case 'variable':
      return [
        trigger.store && `stores its value in ${trigger.store}`,
        trigger.resend === false && 'is not sent again when its port comes back',
      ];
    default:
      return [];
  }
}

export function triggerDetails(trigger: Trigger): Detail[] {
  const divisor = 'tempo' in trigger && trigger.tempo?.divisor;
  return [...kindDetails(trigger), gestureDetail(trigger), divisor ? `tempo in 1/${divisor} BPM` : undefined];
}

export function actionDetails(action: Action): Detail[] {
  const release = 'release' in action && action.release;
  const ending =
    action.kind === 'serial'
      ? action.releaseData
      : action.kind === 'http' && joinWords(action.releasePath, action.releaseBody);
  return [
    ...optionDetails(action),
    release &&
      (release === 'stays'
        ? 'stays on'
        : joinWords('ends with its key', ending ? `by sending ${ending}` : undefined)),
    'sendAs' in action && action.sendAs && `sent as a ${action.sendAs}`,
  ];
}

function optionDetails(action: Action): Detail[] {
  switch (action.kind) {
    case 'keys':
      return [
        action.mode === 'shortcut' && 'follows the keyboard layout',
        action.portable && 'swaps Ctrl and Command to suit the system',
        action.repeat && `repeats after ${action.repeat.delayMs} ms, every ${action.repeat.everyMs} ms`,
        Boolean(action.pauseMs) && `pauses ${action.pauseMs} ms between keys`,
      ];
    case 'mouse':
      return [action.display !== undefined && `display: ${action.display}`];
    case 'clock':
      return [action.transport === false && 'sends pulses only'];
    case 'serial':
      return [action.format !== 'text' && `as ${action.format}`];
    case 'osc':
      return (action.arguments ?? []).map(
        ({ type, value, scale }) => `${type}: ${value}${scale ? `, divided by ${scale}` : ''}`,
      );
    case 'http':
      return Object.entries(action.headers ?? {}).map(([name, value]) => `header ${name}: ${value}`);
    case 'msc':
    case 'mmc':
      return [action.rate !== undefined && `${action.rate} fps`];
    case 'applescript':
      return [action.parameters && `parameters: ${action.parameters.join(', ')}`];
    default:
      return [];
  }
}

/** The short words for a trigger or action, and under them a line for each thing that they leave out. */
export function withDetails(words: string, part: Trigger | Action, details: Detail[]): string {
  const texts = Object.entries(part).map(
    ([field, text]) =>
      TEXTS.includes(field) && typeof text === 'string' && !words.includes(text) && `${field}: ${text}`,
  );
  return [words, ...details, ...texts].filter(Boolean).join('\n');
}
