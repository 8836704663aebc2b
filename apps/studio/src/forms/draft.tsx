import { useContext, useState, type ReactNode } from 'react';
import { same } from '@rigwire/project';
import { Note } from '../ui/notice';
import { InJob } from './form-context';
import type { Need } from './unfinished';

interface Draft<T> {
  /** What the form shows. */
  value: T;
  change: (value: T) => void;
  /** Says what is missing, while something is held back. */
  notice: ReactNode;
}

const sortOf = (part: { kind: string; type?: string }) => `${part.kind} ${part.type}`;

/**
 * Holds a trigger or action back from the running project while it lacks something. One that was stored
 * without it, on purpose or by an import, can still be edited.
 */
export function useDraft<T extends { kind: string }>(
  stored: T,
  store: (value: T) => void,
  needOf: (value: T) => Need | undefined,
): Draft<T> {
  const inJob = useContext(InJob);
  const [held, setHeld] = useState<{ value: T; over: T }>();
  if (held && !same(held.over, stored)) setHeld(undefined);

  function accept(value: T) {
    setHeld(undefined);
    store(value);
  }

  function change(value: T) {
    const need = needOf(value);
    const known = sortOf(value) === sortOf(stored) && same(need, needOf(stored));
    if (need && !known && !inJob) setHeld({ value, over: stored });
    else accept(value);
  }

  const need = held && needOf(held.value);
  const notice = held && (
    <Note tone="warning">
      <strong>{stored.kind === 'none' ? 'Not playing yet.' : 'The old setting still plays.'}</strong>{' '}
      {need?.question}{' '}
      {(!need || need.without) && (
        <button type="button" className="link" onClick={() => accept(held.value)}>
          {need?.without ?? 'Use this one'}
        </button>
      )}
    </Note>
  );
  return { value: held?.value ?? stored, change, notice };
}
