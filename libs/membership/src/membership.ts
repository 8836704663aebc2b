import { join } from 'node:path';
import { busNameSchema, connectionSchema } from '@rigwire/bus/contract';
import { aliasSchema } from '@rigwire/project';
import { z } from 'zod';
import { readStored } from '@rigwire/home';
import { addressSchema, portSchema, rosterSchema, tokenSchema, type Member } from './roster';

export const MEMBERSHIP_VERSION = 1;

/** The part of a connection that says where the bus is and how to get in. */
export const busAccessSchema = connectionSchema.omit({ version: true, rig: true, host: true });
export type BusAccess = z.infer<typeof busAccessSchema>;

/** What only machines that run an engine hold. */
export const trustSchema = z.object({
  /** PEM. It signs each such machine's certificate. */
  authorityKey: z.string(),
  /** The password that they share, for the bus's routes and each other's join servers. */
  secret: tokenSchema,
});

const invitationSchema = z.object({
  /** SHA-256 of the code's secret. */
  hash: z.string(),
  expires: z.number(),
  /** Its maker chose to let in a standby. Codes stored without this field were not made by such a choice. */
  forStandby: z.boolean().default(false),
  used: z.boolean(),
});
export type Invitation = z.infer<typeof invitationSchema>;

/** This machine's place in a rig. It lasts from run to run, in an owner-only file. */
export const membershipSchema = z.object({
  version: z.literal(MEMBERSHIP_VERSION),
  rig: busNameSchema,
  /** This machine in the roster. */
  id: tokenSchema,
  /** PEM. The certificate that a code pins, and the only one that this rig's machines trust. */
  authority: z.string(),
  trust: trustSchema.optional(),
  /** Without `trust`, only this machine and those that run an engine. */
  roster: rosterSchema,
  /** Someone else's NATS server. */
  external: busAccessSchema.optional(),
  /** Made here, and good only here, so that two machines cannot each honour one. */
  invitations: z.array(invitationSchema).default([]),
  /** By member: the one of its addresses that last worked from here. */
  reached: z.record(tokenSchema, addressSchema).default({}),
  /** What `start` or `join` was told, or chose. */
  listen: addressSchema.optional(),
  advertise: addressSchema.optional(),
  /** The address of this machine that a join last went by. */
  preferred: addressSchema.optional(),
  studioPort: portSchema.optional(),
  aliases: z.array(aliasSchema).default([]),
  /** SHA-256 of the secret of the code that it joined by. */
  joinedBy: z.string().optional(),
});
export type Membership = z.infer<typeof membershipSchema>;

export function networkPaths(home: string) {
  const folder = join(home, 'network');
  return {
    folder,
    membership: join(folder, 'membership.json'),
    authority: join(folder, 'authority.pem'),
    certificate: join(folder, 'certificate.pem'),
    key: join(folder, 'key.pem'),
  };
}

export function readMembership(home: string): Promise<Membership | undefined> {
  const listsItself = membershipSchema.refine(
    ({ id, roster }) => roster.some((member) => member.id === id),
    'This machine is not in its own roster.',
  );
  return readStored(networkPaths(home).membership, listsItself);
}

export function selfOf({ id, roster }: Pick<Membership, 'id' | 'roster'>): Member {
  const self = roster.find((member) => member.id === id);
  if (!self) throw new Error('This machine is not in its own roster.');
  return self;
}
