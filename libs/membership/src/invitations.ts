// The rules of inviting and joining, as changes to a membership.
import { randomBytes } from 'node:crypto';
import { PROTOCOL_VERSION } from '@rigwire/bus/contract';
import { newSecret } from '@rigwire/home';
import manifest from '../../../package.json';
import { digestOf } from './invitation-code';
import { JoinRefusal, type JoinInput } from './join-client';
import { selfOf, type Invitation, type Membership } from './membership';
import {
  MAX_MACHINES,
  MAX_ROSTER,
  departed,
  memberNamed,
  mergeRosters,
  nodesOf,
  present,
  type Member,
  type Node,
} from './roster';

/** The oldest is forgotten to make room, a spent one first. */
export const MAX_INVITATIONS = 256;
/** The first machine and eight standbys. */
const MAX_NODES = 9;
const MAX_NAME_STEM = 60;

type JoinRequest = JoinInput<'join'>;

export const newMemberId = (): string => randomBytes(8).toString('hex');

export function withInvitation(membership: Membership, invitation: Invitation, now: number): Membership {
  const invitations = [...membership.invitations];
  const spent = invitations.findIndex(({ used, expires }) => used || expires <= now);
  if (invitations.length >= MAX_INVITATIONS) invitations.splice(Math.max(0, spent), 1);
  return { ...membership, invitations: [...invitations, invitation] };
}

function invitationFor({ invitations }: Membership, secret: string, now: number): Invitation {
  const hash = digestOf(secret);
  const invitation = invitations.find((invitation) => invitation.hash === hash);
  const refusal = (why: string) => new JoinRefusal(`${why} Make another with "rigwire invite".`);
  if (!invitation) throw refusal('The rig does not know this code.');
  if (invitation.used) throw refusal('This code has been used already.');
  if (invitation.expires <= now) throw refusal('This code has expired.');
  return invitation;
}

/** Gateways need only speak one protocol, but a standby replays the engine's own steps. */
function checkVersion({ protocol, version, node }: JoinRequest): void {
  if (protocol === PROTOCOL_VERSION && (!node || version === manifest.version)) return;
  throw new JoinRefusal(
    `This machine runs Rigwire ${version} (protocol ${protocol}), and the rig runs ${manifest.version} ` +
      `(protocol ${PROTOCOL_VERSION}). Install the same version on both.`,
  );
}

function checkStandby(membership: Membership, invitation: Invitation, node: Node): void {
  if (!invitation.forStandby)
    throw new JoinRefusal(
      'This code cannot add a standby. Make one that can with "rigwire invite --standby".',
    );
  if (nodesOf(membership.roster).length >= MAX_NODES) {
    throw new JoinRefusal(`A rig takes at most ${MAX_NODES - 1} standbys.`);
  }
  const own = selfOf(membership).node;
  if (own && own.open !== node.open) {
    throw new JoinRefusal(
      'A standby listens on the network if the rig does, and otherwise not. Leave out --listen.',
    );
  }
}

function nameFor(roster: readonly Member[], { name, anyName }: JoinRequest): string {
  if (!memberNamed(roster, name)) return name;
  if (!anyName) {
    throw new JoinRefusal(
      `The name "${name}" is already taken in this rig. Choose another with --name, or free it with "rigwire revoke ${name}".`,
    );
  }
  for (let number = 2; ; number++) {
    const numbered = `${name.slice(0, MAX_NAME_STEM)}-${number}`;
    if (!memberNamed(roster, numbered)) return numbered;
  }
}

/**
 * Spends the code and adds the machine, in place of `replaced` if it was here before. A refusal leaves the code
 * as it was.
 */
export function addMember(
  membership: Membership,
  request: JoinRequest,
  { now, id, replaced }: { now: number; id: string; replaced?: Member | undefined },
): Membership {
  const invitation = invitationFor(membership, request.invitation, now);
  checkVersion(request);
  const roster = mergeRosters(membership.roster, replaced ? [departed(replaced, 'left')] : []);
  if (request.node) checkStandby({ ...membership, roster }, invitation, request.node);
  if (membership.external && !invitation.forStandby && !request.ownAccess) {
    throw new JoinRefusal(
      "This code does not hand out the rig's own NATS credentials. Give this machine's with --nats or --nats-creds.",
    );
  }
  if (present(roster).length >= MAX_MACHINES || roster.length >= MAX_ROSTER) {
    throw new JoinRefusal(`A rig takes at most ${MAX_MACHINES} machines at once, and ${MAX_ROSTER} in all.`);
  }
  const node = request.node && {
    ...request.node,
    ...(membership.external && { bus: undefined, route: undefined }),
  };
  return {
    ...membership,
    roster: mergeRosters(roster, [{ id, name: nameFor(roster, request), secret: newSecret(), node }]),
    invitations: membership.invitations.map((each) => (each === invitation ? { ...each, used: true } : each)),
  };
}
