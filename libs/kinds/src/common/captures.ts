import type { VariableRef, VariableStore } from '@rigwire/rules';
import type { Captured } from '../serial/matcher';
import type { EventData } from './action';
import type { Deferral, TriggerContext, TriggerOwner } from './trigger';

const MAX_QUOTED_LENGTH = 40;

/** Stores what one part of a trigger captured. */
type CaptureWriter = (data: EventData, value: Captured | undefined) => void;

/** Bytes go to `<rest>`, which has no `target`. */
export function captureWriter(target: VariableRef | undefined, store: VariableStore): CaptureWriter {
  const [writeNumber, writeText] = target ? [store.writerOf(target), store.textWriter(target)] : [];
  return (data, value) => {
    if (typeof value === 'number') writeNumber?.(data.locals, value);
    else if (typeof value === 'string') writeText?.(data.locals, value);
    else if (value instanceof Uint8Array) data.rest = value;
  };
}

/** A message that matches, but that the translator cannot store truly. It does not fire, and the log says why. */
function refuse(reason: string, owner: TriggerOwner, context: TriggerContext): Deferral {
  context.warn(owner.from, 'capture', `It did not fire: ${reason}.`);
  return { outcome: 'value-differs', reason, swallows: false };
}

export function refuseText(
  text: string,
  name: string,
  owner: TriggerOwner,
  context: TriggerContext,
): Deferral {
  const quoted = JSON.stringify(text.slice(0, MAX_QUOTED_LENGTH));
  return refuse(
    `the text ${quoted} arrived for ${name}, which holds a number. Store it in a text variable`,
    owner,
    context,
  );
}

/** Refuses captures in which a number after a point would lose its zeros, as cue 2.05 would become 2.5. */
export function refuseLost(
  values: readonly Captured[],
  owner: TriggerOwner,
  context: TriggerContext,
): Deferral | undefined {
  const found = values.find((value) => typeof value === 'object' && 'lost' in value);
  return (
    found &&
    refuse(
      `".${found.lost}" cannot be stored as a number without changing it. Store the whole cue in a text variable`,
      owner,
      context,
    )
  );
}
