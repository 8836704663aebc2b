import { createServer } from 'node:http';
import { askEngine, connectBus } from '@rigwire/bus';
import type { Connection, RigStatus } from '@rigwire/bus/contract';
import { errorMessage } from '@rigwire/home';
import type { NatsConnection } from 'nats';
import type { ServiceName } from '../supervisor/service';

/** Where docker/rigwire-service asks, in every container. Starting Node for each check would cost a Pi too much. */
export const HEALTH = { host: '127.0.0.1', port: 8222 };
const ANSWER_LIMIT_MS = 3000;

/** Why a service on `host` is not doing its job, in the active engine's view. A missing device is no fault. */
export function faultIn(
  { engines, hosts }: Pick<RigStatus, 'engines' | 'hosts'>,
  host: string,
  service: ServiceName,
): string | undefined {
  if (service === 'engine') {
    const engine = engines.find((engine) => engine.host === host);
    if (!engine) return 'The active engine does not hear this one.';
    return engine.ready ? undefined : (engine.problem ?? 'It is still starting.');
  }
  const gateways = hosts.find(({ name }) => name === host)?.gateways;
  const state = gateways?.find(({ kind }) => `${kind}-gateway` === service)?.state;
  if (!state) return 'It has not joined the engine.';
  return state === 'online' ? undefined : `The engine reports it ${state}.`;
}

/** Resolves with what is wrong, if anything is. */
export type HealthCheck = () => Promise<string | undefined>;

/** It keeps one connection, so that no later check holds up the service with a TLS handshake. */
export function healthCheck(connection: Connection, service: ServiceName): HealthCheck {
  let connecting: Promise<NatsConnection> | undefined;
  return async () => {
    let bus: NatsConnection;
    try {
      bus = await (connecting ??= connectBus(connection, `${service} health`));
    } catch (error) {
      connecting = undefined;
      return `The bus cannot be reached (${errorMessage(error)}).`;
    }
    if (bus.isClosed()) connecting = undefined;
    return askEngine(bus, connection.rig, 'status', {}, ANSWER_LIMIT_MS).then(
      (status) => faultIn(status, connection.host, service),
      () => 'No engine answers.',
    );
  };
}

export function serveHealth(check: HealthCheck): void {
  createServer((_request, response) => {
    void check().then((fault) => response.writeHead(fault ? 503 : 200).end(`${fault ?? 'Healthy.'}\n`));
  }).listen(HEALTH);
}
