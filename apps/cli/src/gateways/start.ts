import { existsSync, watchFile } from 'node:fs';
import { EXIT_DO_NOT_RESTART, GATEWAY_KINDS, type Launch, type ServiceMessage } from '@rigwire/bus/contract';
import { InTurn } from '@rigwire/bus/in-turn';
import { errorMessage, homePaths } from '@rigwire/home';
import type { RigLog } from '../supervisor/log';
import { MAX_FAILED_STARTS, servicePath, serviceProgram } from '../supervisor/service';
import type { Supervisor } from '../supervisor/supervisor';
import { gatewayListPath, ownOnDemandGateways, readGatewayList } from './list';
import { OnDemandGateways, type GatewayStarter } from './on-demand';

const LIST_POLL_MS = 2000;

/** Of the gateways that always run, those that this installation has. The rig runs on without one. */
export function installedGateways(log: RigLog): Launch['gateways'] {
  return GATEWAY_KINDS.filter((kind) => {
    const path = servicePath(`${kind}-gateway`);
    const present = existsSync(path);
    if (!present) log.warn(`${path} is missing. Build or install Rigwire again.`);
    return present;
  });
}

/** Resolves when it has opened what the engine first asked for, or has shown that it will not. */
function startPermanent(
  supervisor: Supervisor,
  launch: () => Launch,
  kind: string,
  onMessage: (message: ServiceMessage) => void,
): Promise<void> {
  const name = `${kind}-gateway` as const;
  return new Promise((resolve) => {
    const program = serviceProgram({
      name,
      launch,
      onLog: (line) => supervisor.log.write(name, line),
      onMessage: (message) => (message.type === 'ready' ? resolve() : onMessage(message)),
      shouldRestart({ code, streak }) {
        if (code === EXIT_DO_NOT_RESTART) supervisor.log.warn(`${name} cannot run; going on without it.`);
        if (code === EXIT_DO_NOT_RESTART || streak >= MAX_FAILED_STARTS) resolve();
        return code !== EXIT_DO_NOT_RESTART;
      },
    });
    supervisor.run('gateways', program);
  });
}

function onDemandStarter(supervisor: Supervisor, launch: () => Launch): GatewayStarter {
  const { log } = supervisor;
  return ({ name: kind, path }, onSchemes) => {
    const name = `${kind}-gateway` as const;
    if (!existsSync(path)) {
      log.warn(
        `${name} cannot start, because ${path} is missing. List it again with "rigwire gateways add".`,
      );
      return () => Promise.resolve();
    }
    let hasStarted = false;
    const program = serviceProgram({
      ...{ name, path },
      launch: () => ({ ...launch(), name: kind }),
      onLog: (line) => log.write(name, line),
      onMessage(message) {
        if (message.type !== 'schemes') return;
        hasStarted = true;
        onSchemes(message.schemes);
      },
      shouldRestart({ code, streak }) {
        if (code !== EXIT_DO_NOT_RESTART && (hasStarted || streak < MAX_FAILED_STARTS)) return true;
        log.warn(`${name} (${path}) does not start as a gateway; going on without it.`);
        return false;
      },
    });
    const process = supervisor.run('gateways', program);
    return async () => process && supervisor.remove(process);
  };
}

/** A damaged list is reported, and the last sound one stands. */
async function followList({ log }: Supervisor, home: string, gateways: OnDemandGateways): Promise<void> {
  const turns = new InTurn();
  const read = () =>
    turns.run(() =>
      readGatewayList(home).then(
        (listed) => gateways.setList([...ownOnDemandGateways(home), ...listed]),
        (error: unknown) => log.warn(errorMessage(error)),
      ),
    );
  gateways.setList(ownOnDemandGateways(home));
  for (const path of [gatewayListPath(home), homePaths(home).moduleList])
    watchFile(path, { interval: LIST_POLL_MS, persistent: false }, () => void read());
  await read();
}

/**
 * Starts the gateways that always run, through which the engine's demand for further ones comes. Resolves when each
 * has opened what the engine first asked for, or has shown that it will not.
 */
export async function startGateways(supervisor: Supervisor, launch: Launch): Promise<void> {
  const current = (): Launch => ({ ...launch, onDemandGateways: onDemand.names() });
  const onDemand: OnDemandGateways = new OnDemandGateways(onDemandStarter(supervisor, current));
  await followList(supervisor, launch.home, onDemand);
  const hear = (message: ServiceMessage): void => {
    if (message.type === 'demand') onDemand.setDemand(message);
  };
  await Promise.all(launch.gateways.map((kind) => startPermanent(supervisor, current, kind, hear)));
}
