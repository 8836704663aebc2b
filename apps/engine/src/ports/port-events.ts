import type { DeviceState } from '@rigwire/bus/contract';
import type { Direction, PortChange, RigEvent } from '@rigwire/kinds';
import { DESKTOP_GATEWAY, type GatewayView } from '../gateways';
import { DIRECTIONS } from './devices';
import type { ResolvedPort } from './resolver';

/** One side of a device that is plugged in, or with no `direction`, a machine's keyboard. */
interface Side {
  host: string;
  direction?: Direction;
  state: DeviceState;
  /** The ports that lead to it. */
  ports: string[];
  /** Those, then the device's own name. */
  names: string[];
}

export type Sides = ReadonlyMap<string, Side>;

export function sidesOf(gateways: readonly GatewayView[], resolved: readonly ResolvedPort[]): Sides {
  const sides = new Map<string, Side>();
  for (const { host, name, report } of gateways.filter(({ present, resting }) => present || resting)) {
    if (name === DESKTOP_GATEWAY) sides.set(host, { host, state: 'open', ports: [], names: [] });
    for (const device of report.devices) {
      for (const direction of DIRECTIONS) {
        const state = device[direction];
        if (state === undefined || state === 'missing') continue;
        const here = resolved.filter(
          (some) => some.host === host && some.device === device.id && some.direction === direction,
        );
        const ports = here.map(({ name }) => name);
        const names = [...new Set([...ports, device.name])];
        // A device that is open only for a capture is closed as far as the project knows.
        const seen = here.some(({ wanted }) => wanted) ? state : 'closed';
        sides.set(`${host} ${direction} ${device.id}`, { host, direction, state: seen, ports, names });
      }
    }
  }
  return sides;
}

/** The sides as they would be with nothing open, from which a newly opened project hears of its ports. */
export function allClosed(sides: Sides): Sides {
  return new Map(
    [...sides].map(([key, side]) => [key, side.direction ? { ...side, state: 'closed' } : side]),
  );
}

function portEvent({ direction, names: [port, ...also] }: Side, change: PortChange): RigEvent[] {
  return direction && port !== undefined ? [{ type: 'port', change, direction, port, also }] : [];
}

function lostEvents({ host, direction, ports }: Side): RigEvent[] {
  if (!direction) return [{ type: 'lost', host }];
  return direction === 'input' ? ports.map((port) => ({ type: 'lost', port })) : [];
}

/** Asks the project to send its lamps to each open output again. */
export function lampEvents(sides: Sides): RigEvent[] {
  return [...sides.values()].flatMap(({ direction, state, ports: [port, ...also] }) =>
    direction === 'output' && state === 'open' && port !== undefined ? { type: 'lamps', port, also } : [],
  );
}

/** What the project should hear about the change from `before` to `after`: departures first. */
export function portEvents(before: Sides, after: Sides): RigEvent[] {
  const events: RigEvent[] = [];
  for (const [key, side] of before) {
    const now = after.get(key);
    if (side.state === 'open' && now?.state !== 'open')
      events.push(...lostEvents(side), ...portEvent(side, 'closed'));
    if (!now) events.push(...portEvent(side, 'unplugged'));
  }
  for (const [key, side] of after) {
    const earlier = before.get(key)?.state;
    if (!earlier) events.push(...portEvent(side, 'plugged'));
    if (side.state === earlier) continue;
    if (side.state === 'open') events.push(...portEvent(side, 'opened'));
    if (side.state === 'failed') events.push(...portEvent(side, 'failed'));
  }
  return events;
}
