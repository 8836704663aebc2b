import { z } from 'zod';
import { MS } from '../common/limits';
import { computedSchema, durationSchema, nameSchema, updateSchema } from '../common/schema';
import { CompileError, compileDuration, compileNumber } from '../common/values';
import { movingName } from '../glide';
import { Motions, shapeSchema } from '../glide/state';
import type { ActionKind } from '../kind';

const SHORTEST_CYCLE = 40 * MS;
const USUAL = { shape: 'sine', min: 0, max: 127, ms: 1000 } as const;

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
  hint: 'A "Variable changes" trigger or a link sends the value on as it moves.',
  words({
    do: change,
    variable,
    shape = USUAL.shape,
    min = USUAL.min,
    max = USUAL.max,
    ms = USUAL.ms,
    beats,
  }) {
    if (change === 'stop') return `Stop the LFO on ${variable}`;
    const cycle = beats === undefined ? `${ms} ms` : beats === 1 ? 'beat' : `${beats} beats`;
    return `${change === 'start' ? 'Start' : 'Toggle'} an LFO on ${variable}: ${shape}, ${min} to ${max}, every ${cycle}`;
  },
  details: ({ clock }) => [clock && `follows clock ${clock}`],
  compile(action, store) {
    const variable = movingName(action.variable, store);
    const { do: change, shape = USUAL.shape, beats } = action;
    if (beats !== undefined && action.ms !== undefined)
      throw new CompileError('Give the length of a cycle in ms or in beats, not both.');
    const clock = beats === undefined ? undefined : (action.clock ?? '').toLowerCase();
    const [min, max] = [
      compileNumber(action.min ?? USUAL.min, store),
      compileNumber(action.max ?? USUAL.max, store),
    ];
    const time = compileDuration(action.ms ?? USUAL.ms, store);
    return ({ locals }, { from }, { state, host }) => {
      const motions = state(Motions);
      if (change === 'stop' || (change === 'toggle' && motions.isCycling(variable)))
        return motions.end(variable);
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
  form: {
    do: { label: 'Do', options: { start: 'Start it', stop: 'Stop it', toggle: 'Start or stop it' } },
    variable: { label: 'Variable' },
    shape: {
      label: 'Shape',
      options: { sine: 'Sine', triangle: 'Triangle', up: 'Ramp up', down: 'Ramp down', square: 'Square' },
    },
  },
  needsEngine: 'It runs an LFO.',
  mtProLacks: 'LFO',
};
