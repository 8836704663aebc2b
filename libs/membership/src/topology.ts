// What follows from a membership: who the others are, where they listen, and how this machine connects.
import type { Machine } from '@rigwire/api';
import { CONNECTION_VERSION, type Connection, type RigStatus } from '@rigwire/bus/contract';
import { ownAddress, withPort } from './addresses';
import { TLS_NAME } from './join-client';
import { selfOf, type Membership } from './membership';
import { nodesOf, present, type Member, type NodeMember } from './roster';

export function otherHosts({ id, roster }: Membership): Member[] {
  return present(roster).filter((member) => member.id !== id);
}

export function otherNodes({ id, roster }: Membership): NodeMember[] {
  return nodesOf(roster).filter((member) => member.id !== id);
}

/** The servers of a cluster must agree on it. */
export function usesTls({ roster }: Membership): boolean {
  return nodesOf(roster).some(({ node }) => node.open);
}

export function addressOf({ reached }: Membership, { id, node: { addresses } }: NodeMember): string {
  return addresses.find((address) => address === reached[id]) ?? addresses[0] ?? '';
}

/** This machine's own server comes first. */
export function connectionOf(membership: Membership): Connection {
  const { rig, external, authority, listen } = membership;
  const { id, name, secret, node } = selfOf(membership);
  const identity = { version: CONNECTION_VERSION, rig, host: name } as const;
  if (external) return { ...identity, ...external };
  const own = listen && node?.bus ? [withPort(ownAddress(listen), node.bus)] : [];
  const others = otherNodes(membership).flatMap((other) =>
    other.node.bus ? [withPort(addressOf(membership, other), other.node.bus)] : [],
  );
  return {
    ...identity,
    servers: [...own, ...others],
    user: id,
    pass: secret,
    ...(usesTls(membership) && { tls: { ca: authority, servername: TLS_NAME } }),
  };
}

/** The roster as people see it. `status` is absent when no engine answers. */
export function machinesOf({ id, roster }: Membership, status: RigStatus | undefined): Machine[] {
  return present(roster)
    .map(({ id: each, name, node }): Machine => ({
      name,
      role: !node ? 'gateways' : !status || status.engine.host === name ? 'engine' : 'standby',
      state: status ? (status.hosts.find((host) => host.name === name)?.state ?? 'lost') : 'unknown',
      addresses: node?.addresses ?? [],
      self: each === id,
    }))
    .sort((a, b) => a.name.localeCompare(b.name));
}
