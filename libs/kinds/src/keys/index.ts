import { compileTemplate, parseTemplate, type Locals, type VariableStore } from '@rigwire/rules';
import { z } from 'zod';
import { releaseField } from '../common/action';
import { hostPhrase, joinWords, keysPhrase, quoted } from '../common/phrases';
import { hostSchema, tempoSchema, toggleSchema } from '../common/schema';
import type { KeySignal } from '../common/signal';
import { onOneLine, parsed } from '../common/values';
import { onDesktop, type Fill, type KeyStep } from '../desktop/output';
import { withRole } from '../fields';
import type { ActionKind, SignalKind, TriggerKind } from '../kind';
import { gestureFields } from '../options/gestures';
import type { ActionOf, TriggerOf } from '../table';
import { positionIndexKey, typedTextIndexKey } from './keyboard';
import { keyMovesIn, parseKeys } from './notation';
import { compileKeyTrigger, keysBlockedBy, keysHeardBy } from './trigger';

const triggerFields = z.strictObject({
  kind: z.literal('keys'),
  mode: z.enum(['text', 'physical', 'down', 'up']),
  /** The characters for `text`; otherwise see `parseKeys`. */
  keys: z.string(),
  /** Other programs do not get the key while this trigger listens. */
  block: z.boolean().optional(),
  ...gestureFields,
  toggle: toggleSchema,
  tempo: tempoSchema,
  host: hostSchema,
});

const actionFields = z.strictObject({
  kind: z.literal('keys'),
  /** `physical` presses positions; `shortcut` finds each letter where the current layout has it. */
  mode: z.enum(['text', 'physical', 'shortcut', 'down', 'up']),
  /** For `text`, characters with `%…%` formats; otherwise see `parseKeys`. */
  keys: withRole(z.string(), ({ mode }: { mode: string }) => (mode === 'text' ? 'template' : undefined)),
  /** For `down`: auto-repeat until the matching `up`. */
  repeat: z.strictObject({ delayMs: z.int32().min(0), everyMs: z.int32().min(1) }).optional(),
  /** Slow mode: a pause between keys. */
  pauseMs: z.int32().min(0).max(10_000).optional(),
  /** Presses Command for Ctrl on macOS, and Ctrl for Command elsewhere. */
  portable: z.boolean().optional(),
  /** Sends to the window with this title or program name, not to the focused one. */
  window: z.string().optional(),
  release: releaseField,
  host: hostSchema,
});
function keysTrigger({ mode, keys, block }: TriggerOf<'keys'>): string {
  if (mode === 'text') return `Typing ${quoted(keys)}`;
  return joinWords('Key', keysPhrase(keys), mode !== 'physical' && mode, block && '(blocked)');
}

function keysAction({ mode, keys, repeat }: ActionOf<'keys'>): string {
  if (mode === 'text') return `Type ${quoted(keys)}`;
  if (mode === 'down') return `Hold ${keysPhrase(keys)}${repeat ? ', repeating' : ''}`;
  return mode === 'up' ? `Release ${keysPhrase(keys)}` : keysPhrase(keys);
}

function compileSteps({ mode, keys }: ActionOf<'keys'>, store: VariableStore): (locals: Locals) => KeyStep[] {
  if (mode === 'text') {
    const render = compileTemplate(parseTemplate(keys), store, onOneLine);
    return (locals) => [{ text: render(locals) }];
  }
  const { steps } = parsed(parseKeys(keys));
  if (mode === 'physical' || mode === 'shortcut') return () => steps;
  const down = mode === 'down';
  const named = steps.filter((step) => 'key' in step);
  // `down:X` in an Up action still means X: the mode gives the direction.
  const own = named.filter((step) => step.down === down);
  const half = (own.length > 0 ? own : named).map(({ key }) => ({ key, down }));
  return () => half;
}

function compileKeys(action: ActionOf<'keys'>, store: VariableStore): Fill {
  const { kind, keys, host, repeat, release, ...options } = action;
  const steps = compileSteps(action, store);
  const repeating = action.mode === 'down' && repeat && { repeat };
  return (locals) => ({ type: 'key', ...options, ...repeating, steps: steps(locals) });
}

const missingKey = ({ mode, keys }: { mode: string; keys: string }, has: (key: string) => boolean) =>
  mode === 'text' ? undefined : keyMovesIn(keys).find(({ key }) => !has(key))?.key;

function presses({ mode, keys }: ActionOf<'keys'>) {
  const steps = mode === 'text' ? [] : keyMovesIn(keys);
  if (mode === 'up') return { down: [], up: [...new Set(steps.map(({ key }) => key))] };
  const down = new Set<string>();
  const up: string[] = [];
  for (const step of steps) {
    if (step.down || mode === 'down') down.add(step.key);
    else if (!down.delete(step.key)) up.push(step.key);
  }
  return { down: [...down], up, halfPress: mode !== 'down' };
}

export const trigger: TriggerKind<typeof triggerFields> = {
  schema: triggerFields,
  label: 'Keystroke',
  group: 'Computer',
  blank: { kind: 'keys', mode: 'physical', keys: '' },
  words: (trigger) => joinWords(keysTrigger(trigger), hostPhrase(trigger.host)),
  compile: compileKeyTrigger,
  play({ keys, mode, host }, { down }) {
    const parsed = parseKeys(keys);
    if (mode !== 'down' || !('steps' in parsed)) return undefined;
    const pressed = parsed.steps.flatMap((step) => ('key' in step && step.down ? step.key : []));
    return (down ? pressed : pressed.toReversed()).map((key) => ({ type: 'key', key, down, host }));
  },
  abilities: () => ['keys-in'],
  limitOn(trigger, { name, hears }) {
    const key = missingKey(trigger, hears);
    return key && `Rigwire cannot hear the key ${key} on ${name}.`;
  },
  keysHeard: (trigger) => ({
    host: trigger.host ?? '',
    keys: keysHeardBy(trigger),
    text: trigger.mode === 'text' ? trigger.keys : '',
    blocked: trigger.block ? (keysBlockedBy(trigger) ?? []) : undefined,
  }),
  releaseOf: (trigger) => (trigger.mode === 'down' ? { ...trigger, mode: 'up' } : undefined),
};

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Keystroke',
  group: 'Computer',
  blank: { kind: 'keys', mode: 'shortcut', keys: '' },
  words: keysAction,
  details: (action) => [
    action.mode === 'shortcut' && 'follows the keyboard layout',
    action.portable && 'swaps Ctrl and Command to suit the system',
    action.repeat && `repeats after ${action.repeat.delayMs} ms, every ${action.repeat.everyMs} ms`,
    Boolean(action.pauseMs) && `pauses ${action.pauseMs} ms between keys`,
  ],
  compile: (action, store) => onDesktop(action, compileKeys(action, store)),
  canHold: (action) => action.mode === 'down',
  presses,
  desktop: 'key',
  letsGo: ({ mode }) => mode === 'up',
  abilities: ({ window }) => (window ? ['keys-out', 'window-keys'] : ['keys-out']),
  limitOn(action, { name, sends }) {
    const key = missingKey(action, sends);
    return key && `Rigwire cannot send the key ${key} on ${name}.`;
  },
  asRelease: (action) => ({ ...action, mode: 'up', repeat: undefined, release: undefined }),
};

export const signal: SignalKind<KeySignal> = {
  keys: (signal) => [positionIndexKey(signal.key), typedTextIndexKey(signal.typed)],
  words: (signal) => `Key ${signal.key} ${signal.down ? 'down' : 'up'}`,
};
