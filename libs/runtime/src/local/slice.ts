import type { Action, Project, Translator } from '@rigwire/project';
import { isLocal } from '@rigwire/rules';
import type { PlacedTranslator } from '../check/facts';
import {
  ALWAYS,
  NOWHERE,
  type GatewayPorts,
  type Hearing,
  type LocalSlice,
  type MessageRange,
  type Path,
} from './contract';
import { Listeners, type Listener } from './listeners';
import { EVERY_MESSAGE } from './message-range';
import { rangesOf } from './trigger-ranges';

const SWITCHING_ACTIONS: readonly Action['kind'][] = ['preset', 'processing', 'route', 'port', 'panic'];
const RAISED_TRIGGERS = ['timer', 'perform', 'variable'];
const DEVICE_TRIGGERS = ['serial', 'osc', 'dmx'];

/** The translator with device ids for ports, and without what only people read. */
function onDevices({ placed, devices }: Listener, listeners: Listeners): Translator {
  const { translator, actions, preset } = placed;
  const { stop, swallow, rules, incoming } = translator;
  const outgoing = actions.map((action) => {
    const names = listeners.outputsOfAction(action, preset);
    const ports = listeners.outputsFor(names);
    return names.length === 0 ? action : { ...action, ports: ports.length > 0 ? ports : [NOWHERE] };
  });
  const trigger = { ...incoming, ports: devices };
  return { name: '', active: true, stop, swallow, rules, incoming: trigger, outgoing };
}

/** Gives the test for a translator whose effect a later local message must not overtake. */
function barrierTest(listeners: Listeners, localOutputs: Set<string>): (placed: PlacedTranslator) => boolean {
  const directly = (placed: PlacedTranslator) =>
    placed.actions.some(({ kind }) => SWITCHING_ACTIONS.includes(kind)) ||
    listeners.outputsFor(listeners.outputsOf(placed)).some((device) => localOutputs.has(device));
  const throughOthers = listeners.usable.some(
    (placed) => RAISED_TRIGGERS.includes(placed.translator.incoming.kind) && directly(placed),
  );
  const raises = ({ facts, actions }: PlacedTranslator) =>
    facts.calls.length > 0 ||
    actions.some(({ kind }) => kind === 'storage') ||
    facts.variables.some(({ name, access }) => access === 'write' && !isLocal(name));
  return (placed) => directly(placed) || (throughOthers && raises(placed));
}

class Hearings {
  private readonly groups = new Map<
    string,
    Omit<Hearing, 'ranges'> & { ranges: Map<string, MessageRange> }
  >();

  add(path: Path, preset: number, devices: string[], ranges: readonly MessageRange[]): void {
    const key = JSON.stringify([path, preset, devices]);
    const group = this.groups.get(key) ?? { path, preset, devices, ranges: new Map<string, MessageRange>() };
    this.groups.set(key, group);
    for (const range of ranges) group.ranges.set(range.join(), range);
  }

  list(): Hearing[] {
    return Array.from(this.groups.values(), (group) => ({ ...group, ranges: [...group.ranges.values()] }));
  }
}

/**
 * Picks what one gateway can run by itself: the translators that keep no state and have all their ports on it, and
 * the routes beside them. `routes` are those that are enabled now.
 */
export function pickSlice(
  project: Project,
  routes: readonly { from: string; to: string }[],
  ports: GatewayPorts,
): LocalSlice {
  const listeners = new Listeners(project, routes, ports);
  const isFree = (device: string) => !listeners.wholeInputs.has(device);
  const local = listeners.all.filter(({ reason, devices }) => !reason && devices.some(isFree));
  const localRoutes = listeners.routes.filter(({ from }) => isFree(from));
  const slice = {
    inputs: ports.inputs.map(({ device }) => device),
    routes: listeners.routes,
    followNotes: project.options.followNotes ?? false,
  };
  if (local.length + localRoutes.length === 0)
    return { ...slice, translators: [], hearings: [], barrierKinds: [] };

  const localOutputs = new Set([
    ...local.flatMap(({ placed }) => listeners.outputsFor(listeners.outputsOf(placed))),
    ...localRoutes.map(({ to }) => to),
  ]);
  const isBarrier = barrierTest(listeners, localOutputs);
  const hearings = new Hearings();
  for (const { from } of localRoutes) hearings.add('local', ALWAYS, [from], EVERY_MESSAGE);
  for (const device of listeners.wholeInputs.keys()) {
    const shares = listeners.routes.some(({ from, to }) => from === device && localOutputs.has(to));
    hearings.add(shares ? 'barrier' : 'engine', ALWAYS, [device], EVERY_MESSAGE);
  }
  for (const { placed, devices, reason } of listeners.all) {
    const ranges = rangesOf(placed.translator);
    if (!reason) hearings.add('local', ALWAYS, devices, ranges);
    else hearings.add(isBarrier(placed) ? 'barrier' : 'engine', placed.presetNumber, devices, ranges);
  }
  const barriers = listeners.usable.filter(
    (placed) => DEVICE_TRIGGERS.includes(placed.translator.incoming.kind) && isBarrier(placed),
  );
  return {
    ...slice,
    translators: local.map((listener) => ({
      preset: listener.placed.presetNumber,
      translator: onDevices(listener, listeners),
    })),
    hearings: hearings.list(),
    // A webhook can perform any translator.
    barrierKinds: [...new Set(barriers.map(({ translator }) => translator.incoming.kind)), 'http'],
  };
}
