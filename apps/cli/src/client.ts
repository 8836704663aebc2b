import { RefusedError, askEngine, connectBus } from '@rigwire/bus';
import type { CommandInput, CommandName, CommandResults, Connection } from '@rigwire/bus/contract';
import { errorMessage, hasCode, readConnection } from '@rigwire/home';
import {
  JoinRefusal,
  callAnyJoinServer,
  callerOf,
  nodesOf,
  readMembership,
  selfOf,
  type Membership,
} from '@rigwire/membership';
import type { NatsConnection } from 'nats';
import { CommandError } from './terminal';
import type { Invocation } from './invocation';
import { revokedError } from './network/host';
import { askSupervisor } from './supervisor/lock';

/** NATS's code for a request that nobody is listening for. */
const NO_RESPONDERS = '503';

/** There is no rig to talk to, and none is on its way. */
export class NoRigError extends CommandError {}

/** The engine turned a request down. */
class RefusalError extends CommandError {}

/** The rig that a home folder belongs to. */
export interface RigClient {
  bus: NatsConnection;
  connection: Connection;
  /** Rejects with a `CommandError`. */
  ask<Name extends CommandName>(
    name: Name,
    input: CommandInput<Name>,
    timeoutMs?: number,
  ): Promise<CommandResults[Name]>;
}

export async function unreachable(invocation: Invocation): Promise<CommandError> {
  const { home, suggest } = invocation;
  const membership = await readMembership(home).catch(() => undefined);
  const self = membership && selfOf(membership);
  if (membership && self?.gone === 'revoked') return revokedError(invocation, membership);
  if (await askSupervisor(home)) {
    return new CommandError(
      membership && !membership.trust
        ? `This machine is waiting for its rig, on ${enginesOf(membership)}. Check that it is running and within reach.`
        : 'The rig is starting or restarting, and does not answer yet. Try again in a moment.',
    );
  }
  if (membership?.joinedBy) {
    return new NoRigError(
      `Rigwire is not running from ${home}.\nRejoin the rig, as "${self?.name}", with: ${suggest('join')}`,
    );
  }
  return new NoRigError(`No rig is running from ${home}.\nStart one with: ${suggest('start PROJECT')}`);
}

function enginesOf({ roster }: Membership): string {
  return nodesOf(roster)
    .map(({ name }) => name)
    .join(' or ');
}

export function needsEngineHost(membership: Membership): RefusalError {
  return new RefusalError(
    `This machine only lends its devices to the rig. Run that on ${enginesOf(membership)}, or use the studio.`,
  );
}

/** A machine without an engine may not command one. A join server tells it its own part of the status. */
function askThroughJoinServer(invocation: Invocation, membership: Membership): RigClient['ask'] {
  return async <Name extends CommandName>(name: Name) => {
    // Gateways look for devices by themselves too.
    if (name === 'rescan') return {} as CommandResults[Name];
    if (name !== 'status') throw needsEngineHost(membership);
    return (await callAnyJoinServer(membership, 'status', { caller: callerOf(membership) }).catch(
      async (error: unknown) => {
        throw error instanceof JoinRefusal ? new CommandError(error.message) : await unreachable(invocation);
      },
    )) as CommandResults[Name];
  };
}

async function connectRig(invocation: Invocation): Promise<RigClient> {
  const [connection, membership] = await Promise.all([
    readConnection(invocation.home),
    readMembership(invocation.home),
  ]).catch((error: unknown) => {
    throw new CommandError(errorMessage(error));
  });
  if (!connection) throw await unreachable(invocation);
  const bus = await connectBus(connection, 'command').catch(async () => {
    throw await unreachable(invocation);
  });
  if (membership && !membership.trust)
    return { bus, connection, ask: askThroughJoinServer(invocation, membership) };
  return {
    bus,
    connection,
    ask: (name, input, timeoutMs) =>
      askEngine(bus, connection.rig, name, input, timeoutMs).catch(async (error: unknown) => {
        if (error instanceof RefusedError) throw new RefusalError(error.message);
        if (hasCode(error, NO_RESPONDERS)) throw await unreachable(invocation);
        if (hasCode(error, 'TIMEOUT')) throw new CommandError('The engine did not answer in time.');
        throw new CommandError(`The engine could not be asked: ${errorMessage(error)}`);
      }),
  };
}

export async function withRig<T>(invocation: Invocation, use: (rig: RigClient) => Promise<T>): Promise<T> {
  const rig = await connectRig(invocation);
  try {
    return await use(rig);
  } finally {
    await rig.bus.close();
  }
}

/** For commands that also work on a stopped rig. */
export async function withRigOr<T>(
  invocation: Invocation,
  running: (rig: RigClient) => Promise<T>,
  stopped: () => Promise<T>,
): Promise<T> {
  try {
    return await withRig(invocation, running);
  } catch (error) {
    if (error instanceof NoRigError) return stopped();
    throw error;
  }
}
