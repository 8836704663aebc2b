import type { VariableStore } from '@rigwire/rules';
import { z } from 'zod';
import type { CompiledAction } from '../common/action';
import { MAX_BPM, MIN_BPM } from '../common/limits';
import { capitalised, joinWords, quoted } from '../common/phrases';
import { expressionSchema, portsSchema } from '../common/schema';
import { CompileError, compileNumber } from '../common/values';
import type { ActionKind } from '../kind';
import type { ActionOf } from '../table';
import { Clocks } from './state';

/** A named MIDI clock at 24 pulses a beat. */
const actionFields = z.strictObject({
  kind: z.literal('clock'),
  do: z.enum(['start', 'continue', 'tempo', 'stop']),
  name: z.string().optional(),
  /** A constant may have a fraction. */
  bpm: z.union([z.number().positive(), expressionSchema]).optional(),
  /** Divides `bpm`: with 100, a variable holding 12050 is 120.5 BPM. */
  divisor: z.int32().positive().optional(),
  /** False sends pulses alone, without Start, Continue and Stop. */
  transport: z.boolean().optional(),
  /** Beats in a bar, for triggers and waits. 4 until it is given. */
  beats: z.int().min(1).max(64).optional(),
  /** It only keeps time inside the project, and sends nothing. */
  silent: z.boolean().optional(),
  ports: portsSchema,
});
function clockAction(action: ActionOf<'clock'>): string {
  const { bpm, divisor = 1 } = action;
  const clock = joinWords('clock', action.name && quoted(action.name));
  const tempo = bpm !== undefined && `${bpm}${divisor === 1 ? '' : `/${divisor}`} BPM`;
  if (action.do === 'tempo') return joinWords('Set', clock, tempo && `to ${tempo}`);
  return joinWords(capitalised(action.do), clock, tempo && `at ${tempo}`);
}

function compileClock(action: ActionOf<'clock'>, store: VariableStore): CompiledAction {
  const name = (action.name ?? '').toLowerCase();
  if (action.do === 'tempo' && action.bpm === undefined) throw new CompileError('Give the tempo in BPM.');
  const read = action.bpm === undefined ? undefined : compileNumber(action.bpm, store);
  return ({ locals }, destination, { state, host, sender }) => {
    const clocks = state(Clocks);
    if (read) {
      const wanted = read(locals, host) / (action.divisor ?? 1);
      const bpm = Math.max(MIN_BPM, Math.min(MAX_BPM, wanted));
      if (bpm !== wanted) {
        const message = `${wanted} BPM is outside ${MIN_BPM} to ${MAX_BPM}, so ${bpm} is used.`;
        sender.warn(destination.from, 'bpm', message);
      }
      clocks.setTempo(name, bpm);
    }
    if (action.beats) clocks.meters.set(name, action.beats);
    const place = action.silent ? { from: destination.from, outputs: [] } : destination;
    if (action.do === 'stop') clocks.end(name, place, action.transport);
    else if (action.do !== 'tempo') clocks.start(name, place, action.do, action.transport ?? true);
  };
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'MIDI clock',
  group: 'MIDI',
  blank: { kind: 'clock', do: 'start', bpm: 120 },
  words: clockAction,
  details: (action) => [
    action.transport === false && 'sends pulses only',
    action.silent && 'sends nothing',
    action.beats ? `${action.beats} beats in a bar` : undefined,
  ],
  compile: compileClock,
  warnings(action) {
    const bpm = typeof action.bpm === 'number' ? action.bpm / (action.divisor ?? 1) : MIN_BPM;
    return [(bpm < MIN_BPM || bpm > MAX_BPM) && `${bpm} BPM is outside ${MIN_BPM} to ${MAX_BPM}.`];
  },
  needsEngine: 'It controls a clock.',
};

export const state = Clocks;
