import { midiControl, midiRelease, midiSort, type DeviceMessage } from '@rigwire/outputs';
import {
  actionsOf,
  createProject,
  type Action,
  type Preset,
  type Project,
  type Trigger,
} from '@rigwire/project';
import type { Output, Switches } from '../contract';
import { Core } from '../core/core';
import { MS } from '../core/limits';
import { canSound } from '../core/outputs/keys-down';
import { Receiver } from '../core/receiver';
import { portCause } from '../core/state/moment';
import { NOWHERE, type LocalSlice } from './contract';

type DeviceAction = DeviceMessage & { device: string };

export interface PlayerOutputs {
  send(action: DeviceAction): void;
  /** For what no incoming message has asked for: it is to be sent only if it ends a press that nobody else holds. */
  letGo(release: DeviceAction): void;
}

const EMPTY = createProject();

function projectOf({ translators, routes, followNotes }: LocalSlice): Project {
  const length = (translators.at(-1)?.preset ?? -1) + 1;
  const presets = Array.from({ length }, (): Preset => ({
    name: '',
    active: false,
    alwaysActive: false,
    translators: [],
  }));
  for (const { preset, translator } of translators) presets[preset]?.translators.push(translator);
  return {
    ...EMPTY,
    options: { followNotes },
    presets,
    routes: routes.map((route) => ({ ...route, enabled: true })),
  };
}

/** The outputs that each input's translators and routes send to. */
function outputsByInput({ translators, routes }: LocalSlice): Map<string, Set<string>> {
  const outputs = new Map<string, Set<string>>();
  const add = (from: string, to: string) =>
    outputs.set(from, (outputs.get(from) ?? new Set<string>()).add(to));
  const portsOf = (part: Trigger | Action) => ('ports' in part && part.ports) || [];
  for (const { from, to } of routes) add(from, to);
  for (const { translator } of translators)
    for (const from of portsOf(translator.incoming))
      for (const to of actionsOf(translator).flatMap(portsOf)) add(from, to);
  return outputs;
}

/** Runs a slice on the runtime's own parts. It keeps only which keys are down and what they hold. */
export class LocalPlayer {
  private readonly core = new Core(EMPTY, (output) => this.output(output), {});
  private readonly receiver = new Receiver(this.core);
  private answering = false;
  /** The notes that the release being played has started, by `midiControl`. */
  private startedByRelease: number[] = [];
  private stops = 0;
  private outputsByInput = new Map<string, Set<string>>();

  constructor(private readonly outputs: PlayerOutputs) {}

  /** Keys that are down keep their notes. Call `follow` next. */
  update(slice: LocalSlice): void {
    this.core.edit(projectOf(slice), []);
    this.outputsByInput = outputsByInput(slice);
  }

  follow({ presets, processing, stops }: Switches): void {
    const { core } = this;
    core.presets.active = core.presets.active.map(() => false);
    for (const preset of presets) if (core.presets.exists(preset)) core.presets.active[preset] = true;
    if (!processing && stops !== this.stops) this.releaseAll();
    this.stops = stops;
    core.dispatcher.processing = processing;
    core.dispatcher.bypassed = !processing;
  }

  play(device: string, bytes: Uint8Array, time: number): void {
    this.core.moment.now = Math.round(time * MS);
    this.answering = true;
    this.receiver.take({ type: 'midi', port: device, bytes });
    this.answering = false;
    if (this.startedByRelease.length > 0) this.startedByRelease = [];
  }

  /** For a key's release that went to the engine: ends what the key still holds here. */
  endKey(device: string, bytes: Uint8Array): void {
    this.receiver.take({ type: 'midi', port: device, bytes, played: true });
  }

  /**
   * The releases of the notes that the key behind this message holds: where they sound, and wherever else its input
   * plays, as a new preset or an edit may send them there.
   */
  releasesOf(device: string, bytes: Uint8Array): { device: string; bytes: Uint8Array }[] {
    const notes = this.core.keys.ifDown(portCause(device), midiControl(bytes))?.started ?? [];
    const others = this.outputsByInput.get(device) ?? [];
    return notes.flatMap(({ ports, control }) =>
      Array.from(new Set([...ports, ...others]), (port) => ({
        device: port,
        bytes: midiRelease(Number(control)),
      })),
    );
  }

  /** Someone else has sent this release, which ends the note for every holder. */
  released(device: string, bytes: Uint8Array): void {
    this.core.record.lift('midi', device, midiControl(bytes));
  }

  lose(device: string): void {
    this.receiver.take({ type: 'lost', port: device });
  }

  releaseAll(): void {
    this.core.silence('release');
  }

  /** Also ignores a looping input for a moment. */
  panic(time: number): void {
    this.core.moment.now = Math.round(time * MS);
    this.core.panic();
  }

  /** Warnings and Log rules are left to the engine, which runs each message as well. */
  private output(output: Output): void {
    if (output.type !== 'midi') return;
    const { type, ports, bytes, role }: DeviceMessage & { ports: readonly string[] } = output;
    const asked = this.answering && output.from !== 'release' && !this.endsNoteOfRelease(bytes);
    for (const device of ports) {
      if (device === NOWHERE) continue;
      if (asked) this.outputs.send({ type, device, bytes, role });
      else this.outputs.letGo({ type, device, bytes, role });
    }
  }

  /**
   * Takes each message that `play` sends. True for the end of a note that a key's release has itself started:
   * `releasesOf` could not list that, so someone else may hold it too.
   */
  private endsNoteOfRelease(bytes: Uint8Array): boolean {
    const { keys, moment } = this.core;
    if (moment.followed >= 0 || !canSound(bytes)) return false;
    const control = midiControl(bytes);
    const key = keys.get(moment.followed);
    // A key is forgotten just before its notes are ended.
    if (!key) return this.startedByRelease.includes(control);
    if (midiSort(bytes) === 'press' && !key.started.some((one) => one.control === control))
      this.startedByRelease.push(control);
    return false;
  }
}
