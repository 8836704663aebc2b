import {
  ACTION_KINDS,
  GESTURE_DEFAULTS,
  TRIGGER_KINDS,
  hostPhrase,
  isTurn,
  joinWords,
  portsPhrase,
  quoted,
  type Action,
  type Detail,
  type Gesture,
  type Trigger,
} from '@rigwire/kinds';
import { actionsOf, type Translator } from '../schema/project';

const GESTURES: Record<Gesture, string> = {
  short: 'short press',
  long: 'long press',
  double: 'double press',
  repeat: 'repeating while held',
};

/** A trigger in a few plain words: "CC 7 on channel 1 from Pads". */
export function describeTrigger(trigger: Trigger): string {
  const gesture = 'gesture' in trigger && trigger.gesture && GESTURES[trigger.gesture];
  const toggle = 'toggle' in trigger && trigger.toggle && `toggles ${trigger.toggle}`;
  const light = 'light' in trigger && trigger.light && 'lit while on';
  const source = trigger.kind === 'midi' && trigger.type === 'clock' ? 'tempo' : 'tap tempo';
  const tempo = 'tempo' in trigger && trigger.tempo && `${source} into ${trigger.tempo.store}`;
  return [TRIGGER_KINDS[trigger.kind].words(trigger), gesture, toggle, light, tempo]
    .filter(Boolean)
    .join(', ');
}

/** An action in a few plain words: "Ctrl+S", "CC 7 value pp on channel 2 to Synth". */
export function describeAction(action: Action): string {
  return joinWords(
    ACTION_KINDS[action.kind].words(action),
    'ports' in action && portsPhrase('to', action.ports),
    'window' in action && action.window && `in ${quoted(action.window)}`,
    'host' in action && hostPhrase(action.host),
  );
}

/** A translator's actions in order: "Program Change 5, then Wait 200 ms, then Ctrl+S". */
export function describeActions(translator: Pick<Translator, 'outgoing'>): string {
  return actionsOf(translator)
    .map((action, index, all) => {
      const lead = isTurn(action) ? '; ' : isTurn(all[index - 1]) ? ': ' : ', then ';
      return (index > 0 ? lead : '') + describeAction(action);
    })
    .join('');
}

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

function gestureDetail(trigger: Trigger): string | undefined {
  if (!('gesture' in trigger)) return undefined;
  const { holdMs = GESTURE_DEFAULTS.holdMs, doubleMs = GESTURE_DEFAULTS.doubleMs } = trigger;
  if (trigger.gesture === 'long') return `held for ${holdMs} ms`;
  if (trigger.gesture === 'double') return `pressed again within ${doubleMs} ms`;
  const repeatMs = trigger.repeatMs ?? GESTURE_DEFAULTS.repeatMs;
  return trigger.gesture === 'repeat' ? `repeats after ${holdMs} ms, every ${repeatMs} ms` : undefined;
}

export function triggerDetails(trigger: Trigger): Detail[] {
  const divisor = 'tempo' in trigger && trigger.tempo?.divisor;
  return [
    ...(TRIGGER_KINDS[trigger.kind].details?.(trigger) ?? []),
    gestureDetail(trigger),
    divisor ? `tempo in 1/${divisor} BPM` : undefined,
  ];
}

export function actionDetails(action: Action): Detail[] {
  const release = 'release' in action && action.release;
  const ending = ACTION_KINDS[action.kind].endingWords?.(action);
  return [
    ...(ACTION_KINDS[action.kind].details?.(action) ?? []),
    release &&
      (release === 'stays'
        ? 'stays on'
        : joinWords('ends with its key', ending ? `by sending ${ending}` : undefined)),
    'sendAs' in action && action.sendAs && `sent as a ${action.sendAs}`,
  ];
}

/** The short words for a trigger or action, and under them a line for each thing that they leave out. */
export function withDetails(words: string, part: Trigger | Action, details: Detail[]): string {
  const texts = Object.entries(part).map(
    ([field, text]) =>
      TEXTS.includes(field) && typeof text === 'string' && !words.includes(text) && `${field}: ${text}`,
  );
  return [words, ...details, ...texts].filter(Boolean).join('\n');
}
