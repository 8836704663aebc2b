import {
  addressOf,
  schemeOf,
  type AddressField,
  type DeviceReport,
  type HostStatus,
  type PortKind,
  type PortStatus,
  type Scheme,
} from '@rigwire/bus/contract';
import { ALL_PORTS, type Direction } from '@rigwire/kinds';
import { virtualDevice, type Settings } from '@rigwire/project';

export interface DeviceChoice {
  device: string;
  host: string;
  /** The device's own name. */
  name: string;
  /** The name with its scheme's label, where the name alone would mislead. */
  label: string;
  scheme: Scheme;
  /** It has both an input and an output. */
  twoWay: boolean;
}

/** What these hosts' gateways serve, idle ones included, each scheme once. */
export function schemesOf(hosts: HostStatus[]): Scheme[] {
  const all = hosts.flatMap(({ gateways }) => gateways.flatMap(({ schemes }) => schemes));
  return all.filter(({ scheme }, at) => all.findIndex((other) => other.scheme === scheme) === at);
}

export function schemeFor(device: string | undefined, hosts: HostStatus[]): Scheme | undefined {
  return schemesOf(hosts).find(({ scheme }) => scheme === schemeOf(device ?? ''));
}

/** A device that is reported under one scheme is also reached by the schemes that share its listing. */
function reaches(scheme: Scheme, { id }: DeviceReport, schemes: Scheme[]): boolean {
  const reported = schemes.find((other) => other.scheme === schemeOf(id));
  return (
    reported !== undefined && (reported.listedAs ?? reported.scheme) === (scheme.listedAs ?? scheme.scheme)
  );
}

/** The devices present that one side of a port could lead to. */
export function choicesFor(
  { kind, direction }: Pick<PortStatus, 'kind' | 'direction'>,
  hosts: HostStatus[],
): DeviceChoice[] {
  const choices = new Map<string, DeviceChoice>();
  for (const { name: host, gateways } of hosts) {
    for (const { schemes, devices } of gateways) {
      const present = devices.filter((report) => report[direction] && report[direction] !== 'missing');
      for (const scheme of schemes.filter(({ carries }) => carries === kind)) {
        for (const { id, name, input, output } of present.filter((some) => reaches(scheme, some, schemes))) {
          const device = `${scheme.scheme}:${addressOf(id)}`;
          const plain = scheme.autoConnect ?? scheme.systemPorts;
          const label = plain ? name : `${name} (${scheme.label ?? scheme.scheme})`;
          const twoWay = Boolean(input && output);
          choices.set(`${host}/${device}`, { device, host, name, label, scheme, twoWay });
        }
      }
    }
  }
  return [...choices.values()];
}

/** Undefined while the port has no device that is present. */
function reportOf(
  { device, host }: Pick<PortStatus, 'device' | 'host'>,
  hosts: HostStatus[],
): DeviceReport | undefined {
  const reports = hosts.find(({ name }) => name === host)?.gateways.flatMap(({ devices }) => devices);
  const report = reports?.find(({ id, also }) => id === device || also?.includes(device ?? ''));
  return [report?.input, report?.output].some((state) => state && state !== 'missing') ? report : undefined;
}

/**
 * The names that can be used in one direction: the ports whose device has that side, the ports of that side with no
 * device present, and the system's MIDI ports that have no name yet.
 */
export function portNames(
  { ports, hosts, settings }: { ports: PortStatus[]; hosts: HostStatus[]; settings?: Settings },
  kind: PortKind,
  direction: Direction = 'input',
): string[] {
  // The status leaves out an assigned name that the project does not use yet.
  const assigned = (settings?.aliases ?? [])
    .filter((alias) => !ports.some(({ name }) => name === alias.name))
    .filter(({ device }) => schemeFor(device, hosts)?.carries === kind)
    .map((alias) => ({ kind, direction, host: hosts.find(({ local }) => local)?.name, ...alias }));
  const named = [...ports, ...assigned].filter((port) => {
    const report = reportOf(port, hosts);
    return port.kind === kind && (report ? report[direction] : port.direction === direction);
  });
  const unnamed = choicesFor({ kind, direction }, hosts).filter(
    ({ scheme, device, host }) =>
      scheme.systemPorts &&
      !named.some((port) => port.direction === direction && port.device === device && port.host === host),
  );
  // The first virtual pair is made when a project uses its name. Windows cannot make any.
  const virtual = virtualDevice(1);
  const makers = hosts.filter(({ local, platform }) => local && platform !== 'win32');
  const offered = kind === 'midi' && schemeFor(virtual, makers) ? [{ name: addressOf(virtual) }] : [];
  return [...new Set([...named, ...unnamed, ...offered].map(({ name }) => name))].filter(
    (name) => name !== ALL_PORTS,
  );
}

const MAX_NETWORK_PORT = 65_535;

/** What is wrong with the text of one field of a device's address. The gateway checks the rest. */
export function addressProblem({ name, type }: AddressField, typed = ''): string | undefined {
  const text = typed.trim();
  if (text === '') return undefined;
  const inText = /^(?:\w+:\/\/)?(?:\[[^\]]*\]|[^:/@]*):(-?[\d.]+)(?:\/[^@]*)?$/.exec(text)?.[1];
  const isEndpoint = ['listen', 'server', 'host'].includes(name);
  const port =
    name === 'port' && type === 'number'
      ? text
      : isEndpoint
        ? name === 'listen' && /^-?\d+$/.test(text)
          ? text
          : inText
        : undefined;
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) >= 1 && Number(port) <= MAX_NETWORK_PORT))
    return `A port number is a whole number from 1 to ${MAX_NETWORK_PORT}.`;
  return type === 'number' && !Number.isFinite(Number(text)) ? 'Enter a number.' : undefined;
}

export const PORT_KIND_LABELS: Record<PortKind, string> = {
  midi: 'MIDI',
  serial: 'Serial',
  osc: 'OSC',
  dmx: 'DMX',
  http: 'HTTP',
  control: 'Module',
};

/** Why a port of this kind cannot have this name: a name leads to one device, which carries one kind. */
export function kindClash(ports: PortStatus[], name: string, kind: string | undefined): string | undefined {
  const other = ports.find((port) => port.name.toLowerCase() === name.toLowerCase() && port.kind !== kind);
  return other && `The ${PORT_KIND_LABELS[other.kind]} port has this name. Choose another.`;
}
