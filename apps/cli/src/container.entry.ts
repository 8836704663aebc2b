// What `rigwire start` does for one service, where Docker is the supervisor. docker/rigwire-service runs it.
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { LAUNCH_VARIABLE, launchSchema, type Connection, type Launch } from '@rigwire/bus/contract';
import { errorMessage, homeFolder, studioToken } from '@rigwire/home';
import { healthCheck, serveHealth, type HealthCheck } from './container/health';
import { prepareBus, prepareStandby, preparedConnection } from './container/home';
import { engineLaunch, openRecord } from './container/launch';
import { CommandError, UsageError, print, tell } from './terminal';
import { OWN_GATEWAYS } from './gateways/list';
import { servicePath, type ServiceName } from './supervisor/service';

const GATEWAYS = OWN_GATEWAYS.map((kind) => `${kind}-gateway` as const);
/** Where docker-compose.yml shows the standby the engine's home folder. */
const MAIN_HOME = '/var/lib/rigwire-main';
const ASK_AGAIN_MS = 250;

/** In this process, so that the container's signals and exit code are the service's own. */
async function become(name: ServiceName, launch: Launch, connection: Connection): Promise<HealthCheck> {
  const recordFd = await openRecord(launch.standby ? 'standby' : name).catch((error: unknown) => {
    tell(`A crash of this container could leave a note sounding or repeat a cue: ${errorMessage(error)}`);
  });
  process.env[LAUNCH_VARIABLE] = JSON.stringify({ ...launch, recordFd });
  await import(pathToFileURL(servicePath(name)).href);
  const check = healthCheck(connection, name);
  serveHealth(check);
  return check;
}

async function runEngine(home: string, standby: boolean): Promise<void> {
  const connection = await (standby ? prepareStandby(home, MAIN_HOME) : preparedConnection(home));
  const launch = await engineLaunch(home, standby);
  const fault = await become('engine', launch, connection);
  while (await fault()) await sleep(ASK_AGAIN_MS);
  print(`ready http://127.0.0.1:${launch.studioPort}/#token=${await studioToken(home)}`);
}

async function run(home: string, service: string | undefined): Promise<void> {
  if (service === 'nats') return print(await prepareBus(home));
  if (service === 'engine' || service === 'standby') return runEngine(home, service === 'standby');
  const gateway = GATEWAYS.find((name) => name === service);
  if (!gateway) throw new UsageError(`Name a service: nats, engine, standby, ${GATEWAYS.join(', ')}.`);
  await become(gateway, launchSchema.parse({ home }), await preparedConnection(home));
}

try {
  await run(homeFolder(), process.argv[2]);
} catch (error) {
  tell(errorMessage(error));
  process.exit(error instanceof CommandError ? error.exitCode : 1);
}
