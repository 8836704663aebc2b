import { askEngine, connectBus } from '@rigwire/bus';
import type { Connection } from '@rigwire/bus/contract';
import { errorMessage, hasCode } from '@rigwire/home';
import type { NatsConnection } from 'nats';
import { CommandError } from '../terminal';
import type { RigLog } from '../supervisor/log';

const ENGINE_PROBE_MS = 1000;

const serverOf = ({ servers }: Connection): string => `The NATS server at ${servers.join(', ')}`;

/** Fails on what waiting cannot mend. A server that is not up yet is waited for: machines start in any order. */
export async function reachExternalBus(
  connection: Connection,
  log: RigLog,
): Promise<NatsConnection | undefined> {
  return connectBus(connection, 'supervisor').catch((error: unknown) => {
    if (hasCode(error, 'AUTHORIZATION_VIOLATION')) {
      throw new CommandError(
        `${serverOf(connection)} refused the credentials. Give them in the address, with --nats-creds, ` +
          'or in NATS_USER and NATS_PASSWORD or NATS_TOKEN.',
      );
    }
    log.warn(`${serverOf(connection)} cannot be reached (${errorMessage(error)}). Waiting for it.`);
    return undefined;
  });
}

/** Also fails if the rig's name is taken. An engine on one of `standbys` is this rig's own. */
export async function checkExternalBus(
  connection: Connection,
  log: RigLog,
  standbys: readonly string[],
): Promise<void> {
  const bus = await reachExternalBus(connection, log);
  if (!bus) return;
  const other = await askEngine(bus, connection.rig, 'status', {}, ENGINE_PROBE_MS).catch(() => undefined);
  await bus.close();
  if (other && !standbys.includes(other.engine.host)) {
    throw new CommandError(
      `${serverOf(connection)} already has a rig named "${connection.rig}", run by ${other.engine.host}. ` +
        'Give this one another name with --rig.',
    );
  }
}
