import {
  MS,
  NO_CAUSE,
  controlValue,
  portView,
  type PortView,
  SetLists,
  type SongPlace,
  type PulseStream,
  type Remembered,
  type RigEvent,
} from '@rigwire/kinds';
import type { Project } from '@rigwire/project';
import { parseGlobal } from '@rigwire/rules';
import type { OutputSink, Runtime, RuntimeOptions, RuntimeState, Switches, Watchers } from '../contract';
import { Core } from './core';
import { MAX_CHAIN_EVENTS } from './limits';
import { paintLamps } from './outputs/lamps';
import { Receiver } from './receiver';
import { restoreSnapshot, takeSnapshot } from './snapshot';

const microseconds = (time: number) => Math.round(time * MS);

class TranslatorRuntime implements Runtime {
  private readonly core: Core;
  private readonly receiver: Receiver;
  private busy = false;
  /** Events that the sink or a watcher handed in while the runtime was at work. */
  private readonly waiting: RigEvent[] = [];
  private known: { version: number; switches: Switches } | undefined;

  constructor(project: Project, sink: OutputSink, options: RuntimeOptions) {
    this.core = new Core(project, sink, options);
    this.receiver = new Receiver(this.core);
  }

  get watchers(): Watchers {
    return this.core.watchers;
  }

  set watchers(watchers: Watchers) {
    this.core.watchers = watchers;
  }

  get project(): Project {
    return this.core.compiled.project;
  }

  open(time: number, remembered?: Remembered): void {
    const { core } = this;
    const persistent = new Set(this.persistentNames());
    for (const [name, value] of Object.entries(remembered?.variables ?? {})) {
      if (persistent.has(parseGlobal(name)?.name ?? '')) core.store.set(name, value);
    }
    core.storage.import(remembered?.stores ?? {});
    for (const state of core.states.all) state.recall?.(remembered?.kinds ?? {});
    core.moment.now = core.moment.opened = microseconds(time);
    core.watchVariables();
    this.at(time, () => {
      paintLamps(core);
      for (const state of core.states.all) state.open?.();
      core.dispatcher.raise({ kind: 'project', event: 'opened' });
      for (const preset of core.presets.list()) core.raisePreset(preset, true);
      core.dispatcher.drain();
      core.dispatcher.beginChain();
      core.dispatcher.deliver({ kind: 'project', event: 'initialised' });
    });
  }

  handle(event: RigEvent, time: number): void {
    if (this.busy) return void this.waiting.push(event);
    this.busy = true;
    try {
      this.core.scheduler.catchUp(microseconds(time));
      this.receiver.take(event);
      this.settle();
    } finally {
      this.busy = false;
    }
  }

  advance(time: number): void {
    if (!this.busy) this.at(time, () => this.core.scheduler.runUntil(microseconds(time)));
  }

  nextDue(): number {
    return (this.core.queue.first?.due ?? Infinity) / MS;
  }

  close(time: number): void {
    const { core } = this;
    this.at(time, () => {
      core.dispatcher.deliver({ kind: 'project', event: 'closing' });
      core.dispatcher.drain();
      core.leaveHeldLayers();
      core.silence('release');
      for (const lamp of core.record.darken())
        core.sender.sendLamp({ ...lamp, from: 'release' }, lamp.port, false);
    });
  }

  update(project: Project, origins: readonly number[], time: number): void {
    this.at(time, () => this.core.edit(project, origins));
  }

  state(): RuntimeState {
    return { variables: this.core.store.entries(), presets: this.core.presets.list() };
  }

  variable(name: string): ReturnType<Runtime['variable']> {
    return this.core.store.get(name);
  }

  controls(port: string): PortView {
    return portView(this.core.links, port);
  }

  control(port: string, path: string): ReturnType<Runtime['control']> {
    return controlValue(this.core.links, port, path);
  }

  remembered(): Remembered {
    const { store, storage, states } = this.core;
    const kinds = states.all.flatMap((state) => Object.entries(state.remember?.() ?? {}));
    return {
      variables: store.entries(this.persistentNames()),
      stores: storage.export(),
      ...(kinds.length > 0 && { kinds: Object.fromEntries(kinds) }),
    };
  }

  songPlace(): SongPlace | undefined {
    return this.core.state(SetLists).place;
  }

  processing(): ReturnType<Runtime['processing']> {
    const { processing, panicked } = this.core.dispatcher;
    if (!processing) return 'off';
    return panicked ? 'panicked' : 'on';
  }

  echoesDropped(): ReturnType<Runtime['echoesDropped']> {
    return this.core.sender.echoGuard.counts();
  }

  snapshot(time: number): unknown {
    return takeSnapshot(this.core, Math.max(this.core.moment.now, microseconds(time)));
  }

  restore(snapshot: unknown, time: number): void {
    restoreSnapshot(this.core, snapshot, microseconds(time));
    this.known = undefined;
  }

  releaseAll(time: number): void {
    this.at(time, () => this.core.sender.release('release'));
  }

  routes(): ReturnType<Runtime['routes']> {
    const { version, all } = this.core.router;
    return { version, list: all.filter((route) => route.enabled).map(({ from, to }) => ({ from, to })) };
  }

  switches(): Switches {
    const { presets, dispatcher, stops } = this.core;
    const { processing } = dispatcher;
    const { version, switches } = this.known ?? {};
    if (version === presets.version && switches?.processing === processing && switches.stops === stops)
      return switches;
    this.known = { version: presets.version, switches: { presets: presets.list(), processing, stops } };
    return this.known.switches;
  }

  streamsVersion(): number {
    let sum = 0;
    for (const state of this.core.states.all) sum += state.version ?? 0;
    return sum;
  }

  streams(): PulseStream[] {
    return this.core.states.all.flatMap((state) => state.streams?.() ?? []);
  }

  /** Runs what fell due up to `time`, then `work` and all that it raises. */
  private at(time: number, work: () => void): void {
    if (this.busy) throw new Error('The runtime cannot be changed from inside its own sink or watchers.');
    const { scheduler, dispatcher, moment } = this.core;
    this.busy = true;
    try {
      scheduler.catchUp(microseconds(time));
      dispatcher.beginChain();
      moment.begin(NO_CAUSE);
      work();
      dispatcher.drain();
      this.settle();
    } finally {
      this.busy = false;
    }
  }

  /** Takes the events that were handed in meanwhile. */
  private settle(): void {
    if (this.waiting.length === 0) return;
    const { sender } = this.core;
    for (const [count, event] of this.waiting.entries()) {
      if (count === MAX_CHAIN_EVENTS) {
        sender.warn(
          'project',
          'waiting',
          'Output keeps coming straight back as input, so it was cut off.',
          'error',
        );
        break;
      }
      this.receiver.take(event);
    }
    this.waiting.length = 0;
  }

  private persistentNames(): string[] {
    return this.project.variables
      .filter(({ persistent }) => persistent)
      .map(({ name }) => name.toLowerCase());
  }
}

/** Compiles a project. Nothing runs until `open` or `restore`. */
export function createRuntime(project: Project, sink: OutputSink, options: RuntimeOptions = {}): Runtime {
  return new TranslatorRuntime(project, sink, options);
}
