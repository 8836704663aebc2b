import { randomUUID } from 'node:crypto';
import type { NatsConnection } from 'nats';
import { z } from 'zod';
import { subjectsOf, type CommandInput, type CommandName, type CommandResults } from './contract';

const REQUEST_TIMEOUT_MS = 10_000;

/** The other side understood the request and turned it down. The message is for the user. */
export class RefusedError extends Error {}

const replySchema = z.object({
  response: z.unknown().optional(),
  err: z.object({ message: z.string() }).optional(),
});

/** A control request in the envelope of `@nestjs/microservices`, without loading Nest. */
export async function request(
  bus: NatsConnection,
  subject: string,
  data: unknown,
  timeout = REQUEST_TIMEOUT_MS,
): Promise<unknown> {
  const body = JSON.stringify({ id: randomUUID(), pattern: subject, data });
  const reply = replySchema.parse((await bus.request(subject, body, { timeout })).json());
  if (reply.err) throw new RefusedError(reply.err.message);
  return reply.response;
}

/** Rejects with `RefusedError`, or with a NATS error when no engine answers. */
export async function askEngine<Name extends CommandName>(
  bus: NatsConnection,
  rig: string,
  name: Name,
  input: CommandInput<Name>,
  timeout?: number,
): Promise<CommandResults[Name]> {
  return (await request(bus, subjectsOf(rig).command(name), input, timeout)) as CommandResults[Name];
}
