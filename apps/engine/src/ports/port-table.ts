import type { PortKind } from '@rigwire/bus/contract';
import { ALL_PORTS } from '@rigwire/kinds';
import type { GatewayPorts } from '@rigwire/runtime';
import { gatewayFor, schemeIn, type GatewayView } from '../gateways';
import type { ResolvedPort } from './resolver';

export interface Destination<Gateway> {
  gateway: Gateway;
  device: string;
  /** Where several ports lead to the device: those that a message comes through. */
  holders?: readonly string[];
}

/** The names under which a device's input reaches the project. */
export interface InputNames {
  port: string;
  also: string[] | undefined;
}

interface Output<Gateway> {
  kind: PortKind;
  name: string;
  /** One object for each device. */
  destination: Destination<Gateway>;
}

const NOWHERE: readonly never[] = [];

/** Resolved ports arranged for a note's path: from a device to its names, and from names to devices. */
export class PortTable<Gateway extends GatewayView> {
  private readonly inputs = new Map<Gateway, Map<string, InputNames>>();
  private readonly inputKinds = new Map<InputNames, PortKind>();
  private readonly outputs: Output<Gateway>[] = [];
  private readonly byList = new WeakMap<readonly string[], readonly Destination<Gateway>[]>();
  private readonly byName = new Map<PortKind, Map<string, readonly Destination<Gateway>[]>>();

  constructor(ports: readonly ResolvedPort[], gateways: readonly Gateway[]) {
    const destinations = new Map<string, Destination<Gateway>>();
    for (const port of ports) {
      const { name, device, kind } = port;
      const gateway = port.wanted ? gatewayFor(gateways, port) : undefined;
      if (!device || !gateway) continue;
      if (port.direction === 'input') {
        this.inputKinds.set(this.addInput(gateway, device, name), kind);
        continue;
      }
      const destination = destinations.get(`${gateway.host} ${device}`) ?? { gateway, device };
      destinations.set(`${gateway.host} ${device}`, destination);
      this.outputs.push({ kind, name, destination });
    }
    for (const { kind, name } of this.outputs) {
      const named = this.byName.get(kind) ?? new Map<string, readonly Destination<Gateway>[]>();
      this.byName.set(kind, named.set(name, this.find(kind, [name])));
    }
  }

  namesOf(gateway: Gateway, device: string): InputNames | undefined {
    return this.inputs.get(gateway)?.get(device);
  }

  /** Each device once, however many of the names lead to it. MIDI goes to a list of ports, and other kinds to one. */
  destinations(kind: PortKind, ports: string | readonly string[]): readonly Destination<Gateway>[] {
    if (typeof ports === 'string') return this.byName.get(kind)?.get(ports) ?? NOWHERE;
    let found = this.byList.get(ports);
    if (!found) this.byList.set(ports, (found = this.find(kind, ports)));
    return found;
  }

  /** The devices that some name leads to here, but no longer does in `next`, each with the names that stay. */
  outputsLeft(next: PortTable<Gateway>): Map<Destination<Gateway>, string[]> {
    const stays = ({ kind, name, destination }: Output<Gateway>) =>
      next
        .destinations(kind, name)
        .some(({ gateway, device }) => gateway === destination.gateway && device === destination.device);
    const left = new Map<Destination<Gateway>, string[]>();
    for (const output of this.outputs) if (!stays(output)) left.set(output.destination, []);
    for (const output of this.outputs) if (stays(output)) left.get(output.destination)?.push(output.name);
    return left;
  }

  portsOf(gateway: Gateway): GatewayPorts {
    return {
      inputs: Array.from(this.inputs.get(gateway) ?? [], ([device, names]) => ({
        kind: this.inputKinds.get(names) ?? 'midi',
        device,
        names: [names.port, ...(names.also ?? [])],
        messages: schemeIn(gateway, device)?.messages,
      })),
      outputs: this.outputs.map(({ kind, name, destination }) => ({
        kind,
        name,
        device: destination.gateway === gateway ? destination.device : undefined,
      })),
    };
  }

  private find(kind: PortKind, ports: readonly string[]): Destination<Gateway>[] {
    const chosen = ports.flatMap((port) =>
      this.outputs.filter((output) => output.kind === kind && (port === ALL_PORTS || port === output.name)),
    );
    const namesOf = (outputs: Output<Gateway>[], destination: Destination<Gateway>) =>
      outputs.flatMap((output) => (output.destination === destination ? output.name : []));
    return Array.from(new Set(chosen.map(({ destination }) => destination)), (destination) =>
      namesOf(this.outputs, destination).length > 1
        ? { ...destination, holders: namesOf(chosen, destination) }
        : destination,
    );
  }

  private addInput(gateway: Gateway, device: string, name: string): InputNames {
    const devices = this.inputs.get(gateway) ?? new Map<string, InputNames>();
    this.inputs.set(gateway, devices);
    const names = devices.get(device) ?? { port: name, also: undefined };
    if (devices.has(device)) (names.also ??= []).push(name);
    devices.set(device, names);
    return names;
  }
}
