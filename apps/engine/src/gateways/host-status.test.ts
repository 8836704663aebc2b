import { expect, it } from 'vitest';
import { hostStatuses } from './registry';

it("shows a lost machine's devices as missing", () => {
  const session = (host, state) => ({
    host,
    name: 'midi',
    hello: { platform: 'linux' },
    status: () => ({ state, devices: [{ id: 'midi:Keys', input: 'open' }] }),
  });
  const hosts = hostStatuses([session('foh', 'online'), session('stage', 'lost')], 'foh');
  expect(hosts.map(({ gateways }) => gateways[0].devices)).toEqual([
    [{ id: 'midi:Keys', input: 'open' }],
    [{ id: 'midi:Keys', input: 'missing' }],
  ]);
});
