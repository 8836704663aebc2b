import { z } from 'zod';
import { MS } from '../common/limits';
import { computedSchema, durationSchema, nameSchema, updateSchema } from '../common/schema';
import { CompileError, compileDuration, compileNumber } from '../common/values';
import { movingName } from '../glide';
import { Motions, shapeSchema } from '../glide/state';
import type { ActionKind } from '../kind';

const SHORTEST_CYCLE = 40 * MS;
export const LFO_DEFAULTS = { shape: 'sine', min: 0, max: 127, ms: 1000 } as const;

/** Sweeps a global between two values until it is stopped. A cycle takes `ms`, or `beats` of a clock. */
const actionFields = z.strictObject({
  kind: z.literal('lfo'),
  /** `toggle` stops it if it is running, and starts it if not. */
  do: z.enum(['start', 'stop', 'toggle']),
  variable: updateSchema,
  shape: shapeSchema.optional(),
  min: computedSchema.optional(),
  max: computedSchema.optional(),
  ms: durationSchema.optional(),
  beats: z.number().min(0.125).max(1024).optional(),
  clock: nameSchema.optional(),
});

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'LFO',
  group: 'Inside the project',
  blank: { kind: 'lfo', do: 'start', variable: 'unnamed' },
  words({
    do: change,
    variable,
    shape = LFO_DEFAULTS.shape,
    min = LFO_DEFAULTS.min,
    max = LFO_DEFAULTS.max,
    ms = LFO_DEFAULTS.ms,
    beats,
  }) {
    if (change === 'stop') return `Stop the LFO on ${variable}`;
    const cycle = beats === undefined ? `${ms} ms` : beats === 1 ? 'beat' : `${beats} beats`;
    return `${change === 'start' ? 'Start' : 'Toggle'} an LFO on ${variable}: ${shape}, ${min} to ${max}, every ${cycle}`;
  },
  details: ({ clock }) => [clock && `follows clock ${clock}`],
  compile(action, store) {
    const variable = movingName(action.variable, store);
    const { do: change, shape = LFO_DEFAULTS.shape, beats } = action;
    if (beats !== undefined && action.ms !== undefined)
      throw new CompileError('Give the length of a cycle in ms or in beats, not both.');
    const clock = beats === undefined ? undefined : (action.clock ?? '').toLowerCase();
    const [min, max] = [
      compileNumber(action.min ?? LFO_DEFAULTS.min, store),
      compileNumber(action.max ?? LFO_DEFAULTS.max, store),
    ];
    const time = compileDuration(action.ms ?? LFO_DEFAULTS.ms, store);
    return ({ locals }, { from }, { state, host }) => {
      const motions = state(Motions);
      if (change === 'stop' || (change === 'toggle' && motions.isCycling(variable)))
        return motions.rest(variable);
      const length = beats ?? Math.max(SHORTEST_CYCLE, time(locals, host));
      motions.start({
        variable,
        from,
        shape,
        low: min(locals, host),
        high: max(locals, host),
        length,
        clock,
      });
    };
  },
  needsEngine: 'It runs an LFO.',
  mtProLacks: 'LFO',
};
