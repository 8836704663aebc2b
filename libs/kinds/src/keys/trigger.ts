import type { BlockedKey } from '../common/events';
import { MAX_PATTERN_LENGTH } from '../common/limits';
import type { SignalOf } from '../common/signal';
import type { CompiledTrigger } from '../common/trigger';
import { CompileError, parsed } from '../common/values';
import type { TriggerOf } from '../table';
import { positionIndexKey, typedTextIndexKey, unsided, type Press } from './keyboard';
import { isModifier, keySatisfies } from './names';
import { keyMovesIn, parseKeys } from './notation';

type KeyTrigger = CompiledTrigger<SignalOf<'keys'>>;
type KeyMove = { key: string; down: boolean };

function stepsOf(keys: string): KeyMove[] {
  return parsed(parseKeys(keys)).steps.map((step) => {
    if ('text' in step) throw new CompileError('Quoted text belongs in a Text trigger, not among keys.');
    return step;
  });
}

const among = (wanted: readonly string[], pressed: string) =>
  wanted.some((key) => keySatisfies(key, pressed));

function oneKey(keys: readonly string[], down: boolean): KeyTrigger {
  return {
    kind: 'keys',
    indexKeys: keys.map(positionIndexKey),
    matches: (signal) => signal.down === down && among(keys, signal.key),
  };
}

/** Looks at the last `length` items of a buffer, and never at one that an earlier match has used. */
function sequence(
  buffer: 'presses' | 'typed',
  length: number,
  indexKeys: string[],
  matches: (signal: SignalOf<'keys'>) => boolean,
): KeyTrigger {
  if (length > MAX_PATTERN_LENGTH)
    throw new CompileError(`A trigger can hold at most ${MAX_PATTERN_LENGTH} keys.`);
  return {
    kind: 'keys',
    indexKeys,
    depth: length,
    matches: (signal, _locals, { memory }) =>
      signal.keyboard[buffer].count - length >= (memory?.get(signal.keyboard.name) ?? 0) && matches(signal),
    accept({ keyboard }, _frame, owner) {
      (owner.memory ??= new Map()).set(keyboard.name, keyboard[buffer].count);
      return undefined;
    },
  };
}

function typedText(text: string): KeyTrigger {
  const wanted = [...text];
  return sequence(
    'typed',
    wanted.length,
    [typedTextIndexKey(text)],
    ({ keyboard, typed }) =>
      typed !== '' &&
      wanted.every((character, index) => keyboard.typed.at(index, wanted.length) === character),
  );
}

/**
 * The presses must come in order, each with the right keys held. The releases may come in any order, as they
 * do under real fingers. Other keys that happen to be down count only if they are modifiers.
 */
function physicalKeys(steps: readonly KeyMove[], last: KeyMove): KeyTrigger {
  const held = new Set<string>();
  const wanted: Press[] = [];
  for (const { key, down } of steps) {
    if (down) wanted.push({ key, held: [...held].filter((other) => other !== key) });
    if (down) held.add(key);
    else held.delete(key);
  }
  const keys = [...new Set(steps.map((step) => step.key))];
  const released = keys.filter((key) => !held.has(key));
  const fits = (want: Press, press: Press | undefined) =>
    press !== undefined &&
    keySatisfies(want.key, press.key) &&
    want.held.every((key) => press.held.some((down) => keySatisfies(key, down))) &&
    press.held.every((down) => among(want.held, down) || !(isModifier(down) || among(keys, down)));
  const completes = ({ key, down, keyboard }: SignalOf<'keys'>) =>
    last.down
      ? down
      : !down && among(released, key) && ![...keyboard.down].some((other) => among(released, other));
  return sequence(
    'presses',
    wanted.length,
    keys.map(positionIndexKey),
    (signal) =>
      completes(signal) &&
      wanted.every((want, index) => fits(want, signal.keyboard.presses.at(index, wanted.length))),
  );
}

function triggerFor({ mode, keys }: TriggerOf<'keys'>): KeyTrigger {
  const never: KeyTrigger = { kind: 'keys', matches: () => false };
  if (mode === 'text') return keys === '' ? never : typedText(keys);
  const steps = stepsOf(keys);
  const last = steps.at(-1);
  if (!last) return never;
  if (mode === 'physical' && steps.some((step) => step.down)) return physicalKeys(steps, last);
  return oneKey([...new Set(steps.map((step) => step.key))], mode === 'down');
}

export function compileKeyTrigger(trigger: TriggerOf<'keys'>): KeyTrigger {
  const compiled = triggerFor(trigger);
  if (!keysBlockedBy(trigger)) {
    throw new CompileError(
      'Only a single key or a shortcut, such as F5 or Ctrl+S, can be kept from other programs. A text, a sequence or a modifier alone cannot.',
    );
  }
  const { host } = trigger;
  if (!host) return compiled;
  return {
    ...compiled,
    matches: (signal, locals, owner) =>
      signal.keyboard.name === host && compiled.matches(signal, locals, owner),
  };
}

/** The keys that a trigger names, with both sides of a modifier. The gateway adds the modifiers held with them. */
export function keysHeardBy({ mode, keys }: TriggerOf<'keys'>): string[] {
  const named = mode === 'text' ? [] : keyMovesIn(keys).map(({ key }) => key);
  return named.flatMap((key) => (isModifier(key) ? [key, `Right${unsided(key)}`] : key));
}

/** The presses that a trigger keeps from other programs. Undefined if a press alone does not show that it matches. */
export function keysBlockedBy({ block, mode, keys }: TriggerOf<'keys'>): BlockedKey[] | undefined {
  if (!block || keys === '') return [];
  const result = mode === 'text' ? undefined : parseKeys(keys);
  if (!result || 'error' in result) return undefined;
  const steps = result.steps.filter((step) => 'key' in step);
  const pressed = steps.filter(({ down }) => down).map(({ key }) => key);
  const key = pressed.at(-1);
  if (mode !== 'physical' || key === undefined) {
    const named = [...new Set(steps.map((step) => step.key))];
    return named.some(isModifier) ? undefined : named.map((name) => ({ key: name }));
  }
  const modifiers = pressed.slice(0, -1);
  const isChord = steps.slice(0, pressed.length).every(({ down }) => down) && modifiers.every(isModifier);
  return isChord && !isModifier(key) ? [{ key, modifiers }] : undefined;
}
