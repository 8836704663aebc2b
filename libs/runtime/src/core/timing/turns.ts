import { rankOf, type Conditions } from '@rigwire/kinds';
import type { LoadedStep } from '../translator';

const isTurn = ({ action }: LoadedStep) => action.kind === 'turn';

/** The actions for an encoder's message: those before the first `turn`, and then its way's, once for each step. */
export function turnSteps(
  steps: readonly LoadedStep[],
  turned: number,
  conditions: Conditions,
): LoadedStep[] {
  let chosen = { start: steps.length, rank: -1 };
  steps.forEach(({ action }, index) => {
    if (action.kind !== 'turn' || action.to !== (turned < 0 ? 'left' : 'right')) return;
    const rank = rankOf(action.when);
    if (rank > chosen.rank && (!action.when || conditions.of(action.when).holds))
      chosen = { start: index + 1, rank };
  });
  const upToTurn = (some: readonly LoadedStep[]) =>
    some.some(isTurn) ? some.slice(0, some.findIndex(isTurn)) : some;
  const each = upToTurn(steps.slice(chosen.start));
  return [...upToTurn(steps), ...Array.from({ length: Math.abs(turned) }, () => each).flat()];
}
