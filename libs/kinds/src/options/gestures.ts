import { z } from 'zod';
import { extend, type CompiledTrigger, type Deferral } from '../common/trigger';
import { CompileError } from '../common/values';
import type { WithField } from '../fields';
import { isButtonPress } from '../midi/bytes';
import type { Trigger } from '../table';

const WAITING: Record<Gesture, string> = {
  short: 'waiting to see whether this is a short press',
  long: 'waiting to see whether this is a long press',
  double: 'waiting to see whether this is a double press',
  repeat: 'the press starts its repeats, which come as events of their own',
};

function isButton(trigger: WithField<Trigger, 'gesture'>): boolean {
  return trigger.kind === 'midi'
    ? trigger.type === 'note-on' || trigger.type === 'cc'
    : trigger.mode === 'down';
}

/** `base` tests the press. The press itself only asks for the gesture, and the gesture fires the translator. */
export function withGesture(
  base: CompiledTrigger,
  trigger: WithField<Trigger, 'gesture'>,
  gesture: Gesture,
): CompiledTrigger {
  if (!isButton(trigger))
    throw new CompileError('A gesture needs a Note On, a Control Change or a key going down.');
  if (trigger.kind === 'midi' && (trigger.encoder ?? trigger.takeover) !== undefined) {
    throw new CompileError('A gesture needs a button, not an encoder or a knob with soft takeover.');
  }
  const timing: GestureTiming = {
    gesture,
    holdMs: gesture === 'long' || gesture === 'repeat' ? (trigger.holdMs ?? GESTURE_DEFAULTS.holdMs) : 0,
    doubleMs: gesture === 'double' ? (trigger.doubleMs ?? GESTURE_DEFAULTS.doubleMs) : 0,
    repeatMs: gesture === 'repeat' ? (trigger.repeatMs ?? GESTURE_DEFAULTS.repeatMs) : 0,
  };
  const isWanted = (made: GestureTiming) =>
    made.gesture === gesture &&
    made.holdMs === timing.holdMs &&
    made.repeatMs === timing.repeatMs &&
    made.doubleMs <= timing.doubleMs;
  const waiting: Deferral = { outcome: 'waiting', reason: WAITING[gesture], swallows: true };
  return extend(base, {
    laterKind: 'gesture',
    matches: (signal, locals, owner) =>
      signal.kind === 'gesture'
        ? isWanted(signal.timing) && base.matches(signal.source, locals, owner)
        : (signal.kind !== 'midi' || isButtonPress(signal.bytes)) && base.matches(signal, locals, owner),
    accept(signal, data, owner, context) {
      if (signal.kind === 'gesture') return base.accept?.(signal.source, data, owner, context);
      context.awaitGesture(timing);
      if (owner.swallow) context.swallowRelease();
      return waiting;
    },
  });
}

export const GESTURE_DEFAULTS = { holdMs: 500, doubleMs: 300, repeatMs: 100 } as const;
export const MAX_GESTURE_MS = 600_000;

export const gestureSchema = z.enum(['short', 'long', 'double', 'repeat']);
export type Gesture = z.infer<typeof gestureSchema>;

const ms = z.number().min(0);
/** A gesture with the times that apply to it. The others are 0. In a signal, `doubleMs` is the gap that was played. */
export const gestureTimingSchema = z.object({
  gesture: gestureSchema,
  holdMs: ms,
  doubleMs: ms,
  repeatMs: ms,
});
export type GestureTiming = z.infer<typeof gestureTimingSchema>;

const gestureMs = z.int32().min(1).max(MAX_GESTURE_MS).optional();

/** For a Note On, a Control Change that is a button, or a key going down. The rest of the trigger tests the press. */
export const gestureFields = {
  gesture: gestureSchema.optional(),
  /** For `long`: how long to hold. For `repeat`: the time from the press to the first repeat. */
  holdMs: gestureMs,
  /** For `double`: the longest time from the release to the second press. */
  doubleMs: gestureMs,
  /** For `repeat`: the time between repeats. */
  repeatMs: gestureMs,
};
