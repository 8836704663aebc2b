import { ScriptError, quote, type Output, type RigEvent } from '@rigwire/kinds';
import { PIECES_PER_FRAME, frameMs, quarterFrameAfter } from '@rigwire/midi';
import type { Project } from '@rigwire/project';
import { createRuntime, type Explanation, type Runtime, type RuntimeState } from '@rigwire/runtime';
import { onScriptClock, type Place, type Script, type ScriptStep } from './script';

/** Past this many outputs a run ends with an error: over a day of MIDI clock at 120 BPM. */
const MAX_OUTPUTS = 5_000_000;
/** The runtime's resolution. */
const TICK_MS = 0.001;

export interface SimulationOptions {
  /** Adds `fired` entries. */
  trace?: boolean;
  /** Adds `explained` entries. */
  explain?: boolean;
}

/** One thing that happened, at `time` milliseconds into the script. */
export type SimulationEntry = { time: number } & (
  | { kind: 'event'; event: RigEvent }
  | { kind: 'output'; output: Output }
  | { kind: 'fired'; from: string }
  | { kind: 'explained'; explanation: Explanation }
  /** Always last. */
  | { kind: 'state'; state: RuntimeState }
);

/** Runs a script on a virtual clock, only as fast as the entries are taken. Throws a `ScriptError`. */
export function* simulate(
  project: Project,
  script: Script,
  options: SimulationOptions = {},
): Generator<SimulationEntry> {
  const simulation = new Simulation(project, options);
  yield* simulation.start(script);
  for (const step of script.steps) yield* simulation.run(step);
  yield { time: simulation.time, kind: 'state', state: simulation.runtime.state() };
}

/** A runtime that is driven by a script, a step at a time. */
export class Simulation {
  readonly runtime: Runtime;
  time = 0;
  private readonly entries: SimulationEntry[] = [];
  private outputs = 0;
  private recorded = false;

  constructor(project: Project, { trace, explain }: SimulationOptions = {}) {
    const { entries } = this;
    this.runtime = createRuntime(project, (output, time) => {
      this.outputs++;
      entries.push({ time, kind: 'output', output });
    });
    this.runtime.watchers = {
      ...(trace && { fired: (from, time) => entries.push({ time, kind: 'fired', from }) }),
      ...(explain && {
        explained: (explanation, time) => entries.push({ time, kind: 'explained', explanation }),
      }),
    };
  }

  start({ start }: Script): SimulationEntry[] {
    this.recorded = start !== undefined;
    if (!start) this.runtime.open(0);
    else this.restore(start.snapshot, start);
    return this.entries.splice(0);
  }

  *run(step: ScriptStep): Generator<SimulationEntry> {
    if (step.kind === 'wait') yield* this.waitUntil(this.time + step.ms, step);
    if (step.kind === 'time-code') yield* this.runTimeCode(step);
    for (const event of this.eventsOf(step)) {
      yield { time: this.time, kind: 'event', event };
      yield* this.handle(event, step);
    }
  }

  presetNumber(preset: number | string, place: Place): number {
    const { presets } = this.runtime.project;
    const number = typeof preset === 'number' ? preset : presets.findIndex(({ name }) => name === preset);
    const name = typeof preset === 'number' ? preset : `called ${quote(preset)}`;
    return presets[number] ? number : refuse(`The project has no preset ${name}.`, place);
  }

  variable(name: string, place: Place): number | string {
    return this.runtime.variable(name) ?? refuse(`${name} is past the end of its array.`, place);
  }

  private restore(snapshot: unknown, place: Place): void {
    try {
      this.runtime.restore(snapshot, 0);
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      refuse(`The recorded starting state cannot be used with this project. ${cause}`, place);
    }
  }

  private eventsOf(step: ScriptStep): RigEvent[] {
    if (step.kind === 'preset') {
      return [{ type: 'preset', preset: this.presetNumber(step.preset, step), active: step.active }];
    }
    if (step.kind !== 'events') return [];
    for (const event of step.events) if (event.type === 'variable') this.variable(event.name, step);
    return step.events;
  }

  private handle(event: RigEvent, place: Place): SimulationEntry[] {
    this.runtime.handle(event, this.time);
    // A live rig never leaves a due timer for later, as a script does until its next wait.
    if (this.recorded) this.runtime.advance(this.time);
    return this.taken(place);
  }

  /** Its quarter frames, 100 a second, are not listed as events. */
  private *runTimeCode(step: Extract<ScriptStep, { kind: 'time-code' }>): Generator<SimulationEntry> {
    const { port, also, rate, first, last } = step;
    const start = this.time;
    for (let count = 0; count <= (last - first) * PIECES_PER_FRAME; count++) {
      if (count > 0) yield* this.waitUntil(start + (count * frameMs(rate)) / PIECES_PER_FRAME, step);
      const bytes = quarterFrameAfter(first, rate, count);
      yield* this.handle({ type: 'midi', port, also, bytes }, step);
    }
  }

  /** Goes from one due time to the next, so that the runtime is never late and output is never piled up. */
  private *waitUntil(time: number, step: Place): Generator<SimulationEntry> {
    const end = onScriptClock(time);
    do {
      this.time = Math.min(end, Math.max(this.runtime.nextDue(), this.time + TICK_MS));
      this.runtime.advance(this.time);
      yield* this.taken(step);
    } while (this.time < end);
  }

  private taken(place: Place): SimulationEntry[] {
    if (this.outputs > MAX_OUTPUTS) refuse(`The run was ended after ${MAX_OUTPUTS} outputs.`, place);
    return this.entries.splice(0);
  }
}

function refuse(reason: string, { line, column }: Place): never {
  throw new ScriptError(reason, line, column);
}
