import { GATEWAY_KINDS, type GatewayStatus, type HostStatus } from '@rigwire/bus/contract';
import type { GatewaySession } from './session';

/** The built-in gateways come first, in their usual order, and the others by name. */
function byName(a: GatewaySession, b: GatewaySession): number {
  const rank = ({ name }: GatewaySession): number =>
    GATEWAY_KINDS.findIndex((kind) => kind === name) + 1 || GATEWAY_KINDS.length + 1;
  return rank(a) - rank(b) || a.name.localeCompare(b.name);
}

/** What a gateway last reported no longer holds once it is out of reach. */
function withLostDevices(gateway: GatewayStatus): GatewayStatus {
  if (gateway.state === 'online') return gateway;
  const devices = gateway.devices.map(({ input, output, exposed, ...device }) => ({
    ...device,
    ...(input && { input: 'missing' as const }),
    ...(output && { output: 'missing' as const }),
  }));
  return { ...gateway, devices };
}

/** Every machine with its gateways, the engine's own first. */
export function hostStatuses(sessions: readonly GatewaySession[], localHost: string): HostStatus[] {
  const names = new Set([localHost, ...sessions.map(({ host }) => host).sort()]);
  return [...names].map((name) => {
    const own = sessions.filter(({ host }) => host === name).sort(byName);
    const gateways = own.map((session) => withLostDevices(session.status()));
    const state = (['online', 'refused'] as const).find((some) =>
      gateways.some(({ state }) => state === some),
    );
    return {
      name,
      local: name === localHost,
      platform: own[0]?.hello.platform ?? process.platform,
      state: name === localHost ? 'online' : (state ?? 'lost'),
      gateways,
    };
  });
}
