import { parseScriptEvent, type Output, type Remembered, type RigEvent } from '@rigwire/kinds';
import { fromHex, toHex } from '@rigwire/midi';
import { createProject, type Project } from '@rigwire/project';
import type { RuntimeOptions } from '../../contract';
import { createRuntime } from '../runtime';

export const raw = (bytes: string, ports?: string[]) => ({
  kind: 'raw-midi',
  bytes,
  ...(ports && { ports }),
});
export const simple = (type: string, fields = {}) => ({ kind: 'midi', type, ...fields });
export const onTimer = (name: string) => ({ kind: 'timer', name });
export const startTimer = (name: string, options = {}) => ({ kind: 'timer', do: 'start', name, ...options });
export const killTimer = (name: string) => ({ kind: 'timer', do: 'kill', name });
export const perform = (name: string, parameters?: unknown[]) => ({ kind: 'perform', name, parameters });
export const keys = (mode: string, text: string, options = {}) => ({
  kind: 'keys',
  mode,
  keys: text,
  ...options,
});
export const after = (amount: number | string) => ({ delay: { amount, unit: 'ms' } });
export const wait = (ms: number | string) => ({ kind: 'wait', ms });
export const FOREVER = { forever: true };
export const NONE = { kind: 'none' };
export const OPENED = { kind: 'project', event: 'opened' };
export const THRU = { routes: [{ from: 'A', to: 'B' }] };

/** A translator. Text stands for raw MIDI. */
export function when(incoming: string | object, outgoing: string | object = NONE, more = {}) {
  const expand = (part: string | object) => (typeof part === 'string' ? raw(part) : part);
  return { incoming: expand(incoming), outgoing: expand(outgoing), ...more };
}

export function projectOf(translators: object[], more = {}): Project {
  return createProject({ inputs: ['A'], outputs: ['B'], presets: [{ translators }], ...more });
}

/** A runtime on a virtual clock. `play` takes script lines, or bare bytes for port A, and gives the MIDI sent. */
export class Rig {
  now = 0;
  outputs: (Output & { t: number })[] = [];
  fired: string[] = [];
  readonly runtime;

  constructor(project: Project, options?: RuntimeOptions) {
    this.runtime = createRuntime(project, (output, t) => this.outputs.push({ ...output, t }), options);
    this.runtime.watchers.fired = (from) => this.fired.push(from);
  }

  play(...lines: (string | RigEvent)[]) {
    const start = this.outputs.length;
    for (const line of lines) {
      if (typeof line !== 'string') this.runtime.handle(line, this.now);
      else if (line.startsWith('wait ')) this.runtime.advance((this.now += Number(line.slice(5))));
      else this.runtime.handle(parseScriptEvent(fromHex(line) ? `midi "A" ${line}` : line), this.now);
    }
    return this.sent(start);
  }

  /** Another runtime, on another clock, that carries on from a snapshot of this one. */
  takeOver() {
    const next = new Rig(this.runtime.project);
    next.runtime.restore(JSON.parse(JSON.stringify(this.runtime.snapshot(this.now))), (next.now = 10_000));
    return next;
  }

  /** Edits the project as the studio does: through JSON, so that no part keeps its identity. */
  edit(change: (project: Project) => void) {
    const project = structuredClone(this.runtime.project);
    change(project);
    this.runtime.update(
      createProject(project),
      project.presets.map((_, number) => number),
      this.now,
    );
  }

  /** Plays, and gives each event that was explained with the reasons of its verdicts. */
  explain(...lines: (string | RigEvent)[]) {
    const explained: string[][] = [];
    this.runtime.watchers.explained = ({ event, verdicts }) =>
      explained.push([event, ...verdicts.map(({ reason }) => reason)]);
    this.play(...lines);
    return explained;
  }

  sent(start = 0) {
    return this.outputs.slice(start).flatMap((output) => (output.type === 'midi' ? toHex(output.bytes) : []));
  }

  /** As `time port bytes`. */
  timeline() {
    return this.of('midi').map(({ t, ports, bytes }) => `${t} ${ports.join('+')} ${toHex(bytes)}`);
  }

  of<Type extends Output['type']>(type: Type) {
    return this.outputs.filter((output) => output.type === type) as (Extract<Output, { type: Type }> & {
      t: number;
    })[];
  }

  logs() {
    return this.of('log').map(({ from, message }) => `${from}: ${message}`);
  }

  get variables() {
    return this.runtime.state().variables;
  }

  get presets() {
    return this.runtime.state().presets;
  }
}

export function open(project: Project, remembered?: Remembered, options?: RuntimeOptions) {
  const opened = new Rig(project, options);
  opened.runtime.open(0, remembered);
  return opened;
}

export const rig = (translators: object[], more = {}) => open(projectOf(translators, more));
