import type { Verdict } from '@rigwire/kinds';
import type { Explanation } from '@rigwire/runtime';

/** Among translators that the event misses by as much, the nearest to firing comes first. */
export const OUTCOMES: Record<Verdict['outcome'], string> = {
  fired: 'Fired',
  waiting: 'Waiting',
  skipped: 'Skipped',
  stopped: 'Stopped',
  'processing-off': 'Processing off',
  'translator-off': 'Inactive',
  invalid: 'Has an error',
  'wrong-port': 'Wrong port',
  'preset-off': 'Preset off',
  'value-differs': 'No match',
};
const ORDER = Object.keys(OUTCOMES);

/** The distance of a translator that listens for another kind of message. It is never called the nearest. */
export const FAR = Number.MAX_SAFE_INTEGER;

/** A verdict with no distance and any other outcome matched the event's values. */
const DISTANCES: Partial<Record<Verdict['outcome'], number>> = {
  'wrong-port': 1,
  'value-differs': FAR,
  'translator-off': FAR,
  invalid: FAR,
};

/** Nearest miss first, each with the most exact reason that is known. */
export function ranked({ verdicts }: Explanation) {
  return verdicts
    .map(({ from: where, outcome, reason, miss, distance = DISTANCES[outcome] ?? 0 }) => ({
      where,
      outcome,
      distance,
      reason:
        outcome === 'value-differs'
          ? (miss ?? reason.replace(/^value differs: /, ''))
          : [reason, miss].filter(Boolean).join(', and '),
    }))
    .sort((a, b) => a.distance - b.distance || ORDER.indexOf(a.outcome) - ORDER.indexOf(b.outcome));
}
