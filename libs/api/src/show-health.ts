import type { HostStatus, PortStatus, RigStatus } from '@rigwire/bus/contract';
import type { HealthItem } from './show';

type Verdict = Pick<HealthItem, 'level' | 'state'>;

/** Worst first. */
const PORT_VERDICTS: Record<PortStatus['state'], Verdict> = {
  failed: { level: 'bad', state: 'failed' },
  missing: { level: 'bad', state: 'missing' },
  unassigned: { level: 'warning', state: 'no device' },
  open: { level: 'good', state: 'connected' },
  closed: { level: 'good', state: 'not in use' },
};
const PORT_STATES = Object.keys(PORT_VERDICTS);
const LEVELS = ['bad', 'warning', 'good'];

/** One item for each port name, with the state of its worse side. */
function devices(ports: readonly PortStatus[]): HealthItem[] {
  const worst = new Map<string, PortStatus['state']>();
  for (const { name, state } of ports) {
    const other = worst.get(name);
    if (!other || PORT_STATES.indexOf(state) < PORT_STATES.indexOf(other)) worst.set(name, state);
  }
  return [...worst].map(([name, state]) => ({ kind: 'device', name, ...PORT_VERDICTS[state] }));
}

function hostVerdict({ state, gateways }: HostStatus): Verdict {
  if (state !== 'online') return { level: 'bad', state };
  const down = gateways.find((gateway) => gateway.state === 'lost' || gateway.state === 'refused');
  return down ? { level: 'bad', state: `${down.kind} gateway ${down.state}` } : { level: 'good', state };
}

/** Every device, host and standby, worst first. It holds no address or path, as operators see it. */
export function healthOf({ ports, hosts, engines }: RigStatus): HealthItem[] {
  const items: HealthItem[] = [
    ...devices(ports),
    ...hosts.map((host): HealthItem => ({ kind: 'host', name: host.name, ...hostVerdict(host) })),
    ...engines
      .filter(({ role }) => role === 'standby')
      .map(({ host, ready }): HealthItem => ({
        kind: 'standby',
        name: host,
        level: ready ? 'good' : 'warning',
        state: ready ? 'ready' : 'not ready',
      })),
  ];
  return items.sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));
}
