// Each machine that runs an engine has a join server: a small HTTPS server where machines join, learn where the bus
// is, and hear that they are revoked. It is apart from the bus, which a newcomer cannot enter and which may be someone
// else's. This file defines its calls, and makes them.
import type { IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { busNameSchema, type RigStatus } from '@rigwire/bus/contract';
import { inviteSchema, invitedSchema, revokeSchema, revokedSchema } from '@rigwire/api';
import { z } from 'zod';
import { ownAddress, withPort } from './addresses';
import { busAccessSchema, readMembership, selfOf, trustSchema, type Membership } from './membership';
import { nodeSchema, rosterSchema, tokenSchema } from './roster';

/** Every certificate of a rig carries this name, so that it holds at any address. */
export const TLS_NAME = 'rigwire';
const MAX_JOIN_MESSAGE_BYTES = 2 * 1024 * 1024;
const CALL_LIMIT_MS = 15_000;

/** `secret` is the machine's own or, between machines that run an engine, the one that they share. */
const callerSchema = z.object({ id: tokenSchema, secret: tokenSchema });
export type Caller = z.infer<typeof callerSchema>;
const known = z.object({ caller: callerSchema });
const done = z.object({});
const view = z.object({ rig: busNameSchema, roster: rosterSchema });

/** The path of each is `/1/NAME`. */
export const JOIN_CALLS = {
  join: {
    input: z.object({
      invitation: z.string().max(64),
      protocol: z.int(),
      version: z.string().max(64),
      name: busNameSchema,
      /** The name was not asked for, so a number may be added to it. */
      anyName: z.boolean(),
      /** For a standby. */
      node: nodeSchema.optional(),
      /** It has its own way into someone else's NATS server. */
      ownAccess: z.boolean(),
      /** What this machine was in the rig until now. */
      replaces: callerSchema.optional(),
    }),
    output: view.extend({
      id: tokenSchema,
      external: busAccessSchema.optional(),
      trust: trustSchema.optional(),
      studioToken: z.string().optional(),
    }),
  },
  /** Hands in `roster`, and answers with the join server's. With `seen`, it first waits a while for that to change. */
  sync: {
    input: known.extend({ roster: rosterSchema.optional(), seen: z.string().max(64).optional() }),
    output: view.extend({ seen: z.string() }),
  },
  /** The caller's own part of the rig's status. */
  status: { input: known, output: z.custom<RigStatus>((value) => typeof value === 'object') },
  leave: { input: known, output: done },
  invite: { input: known.extend(inviteSchema.shape), output: invitedSchema },
  revoke: { input: known.extend(revokeSchema.shape), output: revokedSchema },
} as const;

export type JoinCall = keyof typeof JOIN_CALLS;
export type JoinInput<Name extends JoinCall> = z.infer<(typeof JOIN_CALLS)[Name]['input']>;
export type JoinOutput<Name extends JoinCall> = z.infer<(typeof JOIN_CALLS)[Name]['output']>;

/** The join server understood, and said no. The message is for the user. */
export class JoinRefusal extends Error {}

export interface JoinServer {
  address: string;
  port: number;
  /** PEM. Nothing is sent to a join server whose certificate it did not sign. */
  authority: string;
}

export async function readJoinMessage(message: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MAX_JOIN_MESSAGE_BYTES) throw new Error('The message is too large.');
    chunks.push(chunk);
  }
  return JSON.parse(Buffer.concat(chunks).toString());
}

export async function callJoinServer<Name extends JoinCall>(
  { address, port, authority }: JoinServer,
  name: Name,
  input: JoinInput<Name>,
  { limitMs = CALL_LIMIT_MS, signal }: { limitMs?: number; signal?: AbortSignal } = {},
): Promise<JoinOutput<Name>> {
  const call = request({
    ...{ host: address, port, method: 'POST', path: `/1/${name}`, agent: false, signal },
    ...{ ca: authority, servername: TLS_NAME, rejectUnauthorized: true },
  });
  const late = () => call.destroy(new Error(`${withPort(address, port)} did not answer`));
  const timer = setTimeout(late, limitMs);
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      call.on('response', resolve).on('error', reject).end(JSON.stringify(input));
    });
    const body = await readJoinMessage(response);
    if (response.statusCode === 200) return JOIN_CALLS[name].output.parse(body) as JoinOutput<Name>;
    throw new JoinRefusal(z.object({ message: z.string() }).parse(body).message);
  } finally {
    clearTimeout(timer);
  }
}

export function callerOf(membership: Membership): Caller {
  return { id: membership.id, secret: membership.trust?.secret ?? selfOf(membership).secret ?? '' };
}

/** Asks the join server of the machine that this runs on. Undefined when it has none. */
export async function callOwnJoinServer<Name extends 'invite' | 'revoke'>(
  home: string,
  name: Name,
  input: Omit<JoinInput<Name>, 'caller'>,
): Promise<JoinOutput<Name> | undefined> {
  const membership = await readMembership(home);
  const port = membership && selfOf(membership).node?.door;
  if (!membership?.listen || !port) return undefined;
  const server = { address: ownAddress(membership.listen), port, authority: membership.authority };
  return callJoinServer(server, name, { ...input, caller: callerOf(membership) } as JoinInput<Name>);
}
