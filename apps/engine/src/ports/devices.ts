import { addressOf, schemeOf, type DeviceReport } from '@rigwire/bus/contract';
import type { Direction } from '@rigwire/kinds';
import { stablePortName } from '@rigwire/midi';
import { schemeIn, type GatewayView } from '../gateways';

export const DIRECTIONS = ['input', 'output'] as const;

export function isPlugged(device: DeviceReport, direction?: Direction): boolean {
  const sides = direction ? [device[direction]] : [device.input, device.output];
  return sides.some((state) => state !== undefined && state !== 'missing');
}

/** Equal for two spellings of one of a gateway's devices. */
function identity(gateway: GatewayView, device: string): string {
  const { listedAs = schemeOf(device), systemPorts } = schemeIn(gateway, device) ?? {};
  const address = addressOf(device);
  return `${listedAs}:${systemPorts ? stablePortName(address).toLowerCase() : address}`;
}

/** The lasting id of the plugged-in device that an alias's text means, if there is one. */
export function findDeviceId(
  gateway: GatewayView | undefined,
  text: string,
  direction?: Direction,
): string | undefined {
  if (!gateway) return undefined;
  const wanted = identity(gateway, text);
  const matches = (id: string): boolean => identity(gateway, id) === wanted;
  const plugged = gateway.report.devices.filter((device) => isPlugged(device, direction));
  const found =
    plugged.find(({ id }) => id === text) ??
    plugged.find(({ id }) => matches(id)) ??
    plugged.find(({ also }) => also?.some(matches));
  return found && `${schemeOf(text)}:${addressOf(found.id)}`;
}

/** The plugged-in devices that may be opened with no alias. */
function autoConnecting(gateway: GatewayView, carries: string, direction: Direction): DeviceReport[] {
  if (!gateway.present) return [];
  return gateway.report.devices.filter((device) => {
    const scheme = schemeIn(gateway, device.id);
    return scheme?.autoConnect && scheme.carries === carries && isPlugged(device, direction);
  });
}

/** The MIDI inputs that a capture hears, and a project for which none has been chosen. */
export function defaultInputs(gateway: GatewayView): DeviceReport[] {
  return autoConnecting(gateway, 'midi', 'input').filter(({ loopback }) => !loopback);
}

/** The devices that a port with no alias could mean. */
export function devicesNamed(
  gateways: readonly GatewayView[],
  name: string,
  carries: string,
  direction: Direction,
): { host: string; device: string }[] {
  return gateways.flatMap((gateway) =>
    autoConnecting(gateway, carries, direction)
      .filter(({ id, name: own, also = [] }) => {
        const wanted = identity(gateway, `${schemeOf(id)}:${name}`);
        return [id, `${schemeOf(id)}:${own}`, ...also].some((text) => identity(gateway, text) === wanted);
      })
      .map(({ id }) => ({ host: gateway.host, device: id })),
  );
}
