import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONNECTION_VERSION, type Connection } from '@rigwire/bus/contract';
import {
  homePaths,
  newSecret,
  readConnection,
  studioToken,
  writePrivateFile,
  writeStored,
} from '@rigwire/home';
import { TLS_NAME, ensureCertificate, networkPaths } from '@rigwire/membership';
import { loadIssuer } from '../network/start-membership';
import { writeBusConfig } from '../supervisor/bus-config';
import { HEALTH } from './health';

/** The bus's service name and port on the Compose network. */
const BUS = { name: 'nats', port: 4222 };
const OWNER = 'rigwire';
/** The engine and the gateways are one machine of the rig, and the standby is another. */
const MAIN_HOST = 'main';
const STANDBY_HOST = 'standby';
const LOOK_AGAIN_MS = 200;

/** The authority's key is not kept, since no other machine will need a certificate from it. */
async function newConnection(home: string): Promise<Connection & { pass: string }> {
  const authority = await (await loadIssuer()).createAuthority();
  await ensureCertificate(home, authority, [BUS.name], loadIssuer);
  return {
    version: CONNECTION_VERSION,
    servers: [`${BUS.name}:${BUS.port}`],
    rig: 'default',
    host: MAIN_HOST,
    user: OWNER,
    pass: newSecret(),
    tls: { ca: authority.certificate, servername: TLS_NAME },
  };
}

/** Makes the secrets on a first run, and gives the path of nats-server's configuration. */
export async function prepareBus(home: string): Promise<string> {
  await studioToken(home);
  const kept = await readConnection(home);
  const connection = kept?.pass ? { ...kept, pass: kept.pass } : await newConnection(home);
  // Last of the secrets, because the other containers take it as the sign that all are there.
  await writeStored(homePaths(home).connection, connection);
  const { certificate, key } = networkPaths(home);
  const usual = await writeBusConfig({
    home,
    host: BUS.name,
    address: '0.0.0.0',
    port: BUS.port,
    users: [{ user: OWNER, password: connection.pass }],
    tls: { certFile: certificate, keyFile: key },
  });
  const path = join(dirname(usual), 'container.conf');
  await writePrivateFile(path, `include "${basename(usual)}"\nhttp: "${HEALTH.host}:${HEALTH.port}"\n`);
  return path;
}

/** Waits for the bus's container to have prepared this home folder. */
export async function preparedConnection(home: string): Promise<Connection> {
  for (;;) {
    const connection = await readConnection(home);
    if (connection) return connection;
    await sleep(LOOK_AGAIN_MS);
  }
}

/** Gives the standby's home folder the main one's secrets, so that an open studio can follow a takeover. */
export async function prepareStandby(home: string, mainHome: string): Promise<Connection> {
  const connection = { ...(await preparedConnection(mainHome)), host: STANDBY_HOST };
  await writePrivateFile(homePaths(home).studioToken, `${await studioToken(mainHome)}\n`);
  await writeStored(homePaths(home).connection, connection);
  return connection;
}
