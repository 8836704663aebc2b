import { BlockList, isIP, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { selfOf, type Membership } from './membership';
import { MAX_ADDRESSES, mergeRosters, type Node } from './roster';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopbackAddress(address: string): boolean {
  return isIP(address) !== 0 && LOOPBACK.check(address, isIPv6(address) ? 'ipv6' : 'ipv4');
}

export function isWildcard(address: string): boolean {
  return address === '0.0.0.0' || address === '::';
}

/** How a machine reaches what it listens for itself. Loopback outlasts a pulled cable. */
export function ownAddress(listen: string): string {
  return isWildcard(listen) ? '127.0.0.1' : listen;
}

export function withPort(address: string, port: number): string {
  return `${isIPv6(address) ? `[${address}]` : address}:${port}`;
}

type ListenSettings = Pick<Membership, 'advertise' | 'preferred'> & { listen: string };

/**
 * The addresses that other machines may reach this one by, the likeliest first. While it has none, as when it
 * boots before its network does, the `last` ones stand.
 */
export function addressesFor(
  { listen, advertise, preferred }: ListenSettings,
  last = ['127.0.0.1'],
  interfaces = networkInterfaces(),
): string[] {
  const rank = (address: string): number => (address === preferred ? 0 : isIP(address));
  const own = Object.values(interfaces)
    .flatMap((entries) => entries ?? [])
    .filter(
      ({ internal, family, scopeid }) => !internal && (family === 'IPv4' || (listen === '::' && !scopeid)),
    )
    .map(({ address }) => address)
    .sort((a, b) => rank(a) - rank(b));
  const all = [...new Set([...(advertise ? [advertise] : []), ...(isWildcard(listen) ? own : [listen])])];
  return all.length ? all.slice(0, MAX_ADDRESSES) : last;
}

/** Changes where this machine listens, in a way that the other machines will take as news. */
export function withNode(membership: Membership, change: Partial<Node>): Membership {
  const self = selfOf(membership);
  if (!self.node || isDeepStrictEqual({ ...self.node, ...change }, self.node)) return membership;
  const node = { ...self.node, ...change, revision: self.node.revision + 1 };
  return { ...membership, roster: mergeRosters(membership.roster, [{ ...self, node }]) };
}

export function withPresentAddresses(membership: Membership): Membership {
  const { listen = '127.0.0.1' } = membership;
  return withNode(membership, {
    addresses: addressesFor({ ...membership, listen }, selfOf(membership).node?.addresses),
  });
}
