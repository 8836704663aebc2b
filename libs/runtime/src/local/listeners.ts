import { ALL_PORTS, type Action, type Project } from '@rigwire/project';
import { isInUse, placedTranslators, type PlacedTranslator } from '../check/facts';
import { translatorErrors } from '../core/compile';
import { inputsOf, outputsOf } from '../core/ports';
import type { GatewayPorts } from './contract';
import { hearsMidi, reasonToNeedEngine } from './needs-engine';

type Route = { from: string; to: string };

/** A translator that hears some of a gateway's inputs. */
export interface Listener {
  placed: PlacedTranslator;
  devices: string[];
  /** Why the gateway cannot run it. */
  reason: string | undefined;
}

const SENDS_MIDI: readonly Action['kind'][] = ['midi', 'raw-midi', 'forward', 'clock', 'msc', 'mmc', 'mtc'];

const matches = (names: readonly string[], name: string) => names.includes(name) || names.includes(ALL_PORTS);

/** A project's translators and routes, as they stand towards one gateway's devices. */
export class Listeners {
  /** Every translator that can fire, whatever its trigger. */
  readonly usable: PlacedTranslator[];
  readonly all: Listener[];
  /** The routes with both ends on the gateway, by device. */
  readonly routes: Route[];
  /** The inputs whose every message needs the engine, each with the reason. */
  readonly wholeInputs = new Map<string, string>();
  private readonly inputDevices = new Map<readonly string[], string[]>();

  constructor(
    private readonly project: Project,
    routes: readonly Route[],
    private readonly ports: GatewayPorts,
  ) {
    this.usable = placedTranslators(project).filter(
      (placed) => isInUse(placed) && translatorErrors(placed.translator).length === 0,
    );
    this.all = this.usable.flatMap((placed) => {
      const { incoming } = placed.translator;
      const devices = hearsMidi(incoming) ? this.inputsFor(inputsOf(incoming, placed.preset, project)) : [];
      if (devices.length === 0) return [];
      return {
        placed,
        devices,
        reason: reasonToNeedEngine(placed) ?? this.outputReason(this.outputsOf(placed)),
      };
    });
    const heard = new Set(this.all.flatMap(({ devices }) => devices));
    this.routes = routes.flatMap(({ from, to }) =>
      this.inputsFor([from]).flatMap((input) => {
        // With no translator to swallow them, the gateway and the engine can each serve their own routes of an input.
        if (heard.has(input) ? this.outputReason([to]) : this.guardReason([to]))
          this.wholeInputs.set(input, `Its input also has a route to "${to}", which needs the engine.`);
        return this.outputsFor([to]).map((output) => ({ from: input, to: output }));
      }),
    );
    const { echoGuardMs, echoGuards = [] } = project.options;
    const guarded = echoGuardMs ? [ALL_PORTS] : echoGuards.flatMap(({ input, ms }) => (ms > 0 ? input : []));
    for (const input of this.inputsFor(guarded)) this.wholeInputs.set(input, 'Its input has an echo guard.');
  }

  /** The names of the MIDI outputs that a translator sends to. */
  outputsOf({ actions, preset }: PlacedTranslator): string[] {
    return actions.flatMap((action) => this.outputsOfAction(action, preset));
  }

  outputsOfAction(action: Action, preset: PlacedTranslator['preset']): readonly string[] {
    return SENDS_MIDI.includes(action.kind) ? outputsOf(action, preset, this.project) : [];
  }

  /** The gateway's devices behind these output names, in their order. */
  outputsFor(names: readonly string[]): string[] {
    const outputs = names.flatMap((name) =>
      this.ports.outputs.filter((output) => matches([name], output.name)),
    );
    return [...new Set(outputs.flatMap(({ device }) => device ?? []))];
  }

  private inputsFor(names: readonly string[]): string[] {
    const devices =
      this.inputDevices.get(names) ??
      this.ports.inputs
        .filter((input) => input.names.some((name) => matches(names, name)))
        .map(({ device }) => device);
    this.inputDevices.set(names, devices);
    return devices;
  }

  private outputReason(names: readonly string[]): string | undefined {
    const outputs = this.ports.outputs.filter(({ name }) => matches(names, name));
    const elsewhere = outputs.find(({ device }) => device === undefined);
    if (elsewhere)
      return `It sends to "${elsewhere.name}", which is on another machine or another kind of connection than its input.`;
    return this.guardReason(names);
  }

  private guardReason(names: readonly string[]): string | undefined {
    const outputs = this.ports.outputs.filter(({ name }) => matches(names, name));
    const guards = this.project.options.echoGuards ?? [];
    const guarded = outputs.find(({ name }) =>
      guards.some(({ output, ms }) => ms > 0 && matches([output], name)),
    );
    return guarded && `It sends to "${guarded.name}", which has an echo guard.`;
  }
}
