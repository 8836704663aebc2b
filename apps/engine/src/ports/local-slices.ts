import { MAX_SLICE_BYTES } from '@rigwire/bus/contract';
import type { DeviceMessage } from '@rigwire/outputs';
import type { Project, Translator } from '@rigwire/project';
import {
  Paths,
  pickSlice,
  placeTranslators,
  type GatewayPorts,
  type LocalSlice,
  type Placement,
  type Switches,
} from '@rigwire/runtime';
import type { GatewaySession } from '../gateways';

type Routes = readonly { from: string; to: string }[];

interface Picked {
  project: Project;
  /** The ports and routes that it was picked for, as text. */
  basis: string;
  ports: GatewayPorts;
  slice: LocalSlice | undefined;
  paths: Paths | undefined;
  /** Those that `paths` has been given. */
  switches: Switches | undefined;
  unable: string | undefined;
}

const NO_RUNTIME = 'Its gateway is not built on Rigwire, and cannot run translators.';
const TOO_MANY = 'There are too many translators for its gateway to run.';

/** Beside a translator's own JSON, in a slice. */
const ENTRY_BYTES = '{"preset":99999,"translator":},'.length;
const sizes = new WeakMap<Translator, number>();

const withoutTranslators = (slice: LocalSlice) => JSON.stringify({ ...slice, translators: [] });

function sizeOf(slice: LocalSlice): number {
  let sum = Buffer.byteLength(withoutTranslators(slice));
  for (const { translator } of slice.translators) {
    let size = sizes.get(translator);
    if (size === undefined) sizes.set(translator, (size = Buffer.byteLength(JSON.stringify(translator))));
    sum += ENTRY_BYTES + size;
  }
  return sum;
}

/** A translator that no edit has touched is the same object. */
function isSameSlice(one: LocalSlice, other: LocalSlice): boolean {
  return (
    one.translators.length === other.translators.length &&
    one.translators.every(({ preset, translator }, index) => {
      const counterpart = other.translators[index];
      return counterpart?.translator === translator && counterpart.preset === preset;
    }) &&
    withoutTranslators(one) === withoutTranslators(other)
  );
}

/** The part of the project that each gateway runs itself. */
export class LocalSlices {
  private readonly picked = new Map<GatewaySession, Picked>();

  constructor(private readonly warn: (message: string) => void) {}

  /** Whether any gateway plays anything. */
  get any(): boolean {
    return [...this.picked.values()].some(({ paths }) => paths);
  }

  /** Gives the gateway's slice, which is picked afresh only if something has changed. */
  pick(
    gateway: GatewaySession,
    project: Project,
    routes: Routes,
    ports: GatewayPorts,
  ): LocalSlice | undefined {
    // A gateway that is out of reach goes on playing the slice that it had.
    if (!gateway.present && this.picked.has(gateway)) return this.picked.get(gateway)?.slice;
    if (ports.inputs.length === 0) return void this.picked.delete(gateway);
    const able = gateway.hasRuntime;
    const basis = JSON.stringify([able, routes, ports]);
    const before = this.picked.get(gateway);
    if (before?.project === project && before.basis === basis) return before.slice;
    const whole = able ? pickSlice(project, routes, ports) : undefined;
    // Most edits leave the slice as it was, and the gateway then need not read it again between two notes.
    if (whole && before?.slice && !before.unable && isSameSlice(whole, before.slice))
      return Object.assign(before, { project, basis, ports }).slice;
    const fits = whole && sizeOf(whole) <= MAX_SLICE_BYTES;
    const slice = fits ? whole : whole && { ...whole, translators: [], hearings: [] };
    const paths = slice?.hearings.length ? new Paths(slice.hearings) : undefined;
    const unable = fits ? undefined : able ? TOO_MANY : NO_RUNTIME;
    if (unable === TOO_MANY && before?.unable !== TOO_MANY)
      this.warn(
        `The ${gateway.name} gateway on "${gateway.host}" has too many translators to play, so the engine plays them.`,
      );
    this.picked.set(gateway, { project, basis, ports, slice, paths, switches: undefined, unable });
    return slice;
  }

  /** Call before picking for each of these. */
  begin(gateways: readonly GatewaySession[]): void {
    for (const gateway of this.picked.keys()) if (!gateways.includes(gateway)) this.picked.delete(gateway);
  }

  switchesFor(gateway: GatewaySession, switches: Switches | undefined): Switches | undefined {
    // A gateway with nothing to play need not hear of each change. It counts the Stops, to tell a new one later.
    if (!switches || this.picked.get(gateway)?.paths) return switches;
    return { presets: [], processing: true, stops: switches.stops };
  }

  /** Tells the gateways. Those whose slice is of an earlier project are told with their next one. */
  follow(project: Project, switches: Switches | undefined): void {
    for (const [gateway, picked] of this.picked)
      if (picked.slice && picked.project === project)
        gateway.setSwitches(this.switchesFor(gateway, switches));
  }

  /** Whether the gateway would play a message from this port itself, once it knows of these switches. */
  plays(gateway: GatewaySession, message: DeviceMessage & { port: string }, switches: Switches): boolean {
    const picked = this.picked.get(gateway);
    const input = picked?.ports.inputs.find(({ names }) => names[0] === message.port);
    if (!picked?.paths || !input) return false;
    if (picked.switches !== switches) picked.paths.setPresets((picked.switches = switches).presets);
    return picked.paths.of(input.device, message) === 'local';
  }

  placements(project: Project, routes: Routes, presets: readonly number[]): Placement[] {
    return placeTranslators(
      project,
      routes,
      presets,
      [...this.picked].flatMap(([gateway, picked]) => (gateway.present ? picked : [])),
    );
  }
}
