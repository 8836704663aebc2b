import { schemeOf, type DeviceReport, type PortStatus } from '@rigwire/bus/contract';
import type { Direction } from '@rigwire/kinds';
import { builtInGatewayFor, gatewayFor, schemeIn, type GatewayView } from '../gateways';
import { isPlugged } from './devices';

export const BEING_OPENED = 'It is being opened.';

export interface Place {
  host: string;
  device: string;
}

export function reportOf(place: Partial<Place>, gateways: readonly GatewayView[]): DeviceReport | undefined {
  return gatewayFor(gateways, place)?.report.devices.find(({ id }) => id === place.device);
}

function whyUnserved(
  { host, device }: Place,
  name: string | undefined,
  gateways: readonly GatewayView[],
): string {
  if (gateways.length > 0 && !gateways.some((gateway) => gateway.host === host))
    return `${host} is off, or no longer in the rig. Bring it back, or choose a device on another machine.`;
  if (name !== undefined) return `The ${name} gateway on ${host} is not connected.`;
  if (schemeOf(device) === 'companion')
    return `No module is installed on ${host}. Add it there with "rigwire modules add".`;
  return `No gateway on ${host} serves ${schemeOf(device)}: devices. Check the spelling, or add one with "rigwire gateways add".`;
}

/** The state of one side of a device that should be open, and why it is not. */
export function deviceState(
  place: Place,
  direction: Direction,
  gateways: readonly GatewayView[],
): Pick<PortStatus, 'state' | 'problem'> {
  const gateway = gatewayFor(gateways, place);
  if (!gateway?.present)
    return {
      state: 'missing',
      problem: whyUnserved(place, gateway?.name ?? builtInGatewayFor(place.device), gateways),
    };
  const device = reportOf(place, gateways);
  const state = device?.[direction] ?? 'missing';
  if (state === 'open') return { state };
  if (state === 'closed') return { state: 'missing', problem: BEING_OPENED };
  if (device?.problem !== undefined) return { state, problem: device.problem };
  if (device && isPlugged(device)) return { state, problem: `The device has no ${direction}.` };
  // With no MIDI driver at all, plugging something in would not help.
  const noDriver = schemeIn(gateway, place.device)?.systemPorts ? gateway.report.problems[0] : undefined;
  return { state, problem: noDriver?.message ?? 'The device is not plugged in.' };
}
