import { readFile } from 'node:fs/promises';
import { errorMessage } from '@rigwire/home';
import type { BusAccess } from '@rigwire/membership';
import { CommandError, UsageError } from '../terminal';
import { NATS_VARIABLES } from '../supervisor/environment';

type Credentials = Pick<BusAccess, 'user' | 'pass' | 'token'>;

// It does not repeat the address, which may hold a password.
const BAD_ADDRESS =
  '--nats takes nats://HOST:PORT or tls://HOST:PORT, or several with commas between.\n' +
  'In a password there, write a comma as %2C, / as %2F, # as %23, ? as %3F and % as %25.';

function readAddress(text: string): {
  server: string;
  secure: boolean;
  credentials: Credentials | undefined;
} {
  try {
    const url = new URL(text.includes('://') ? text : `nats://${text}`);
    const isBare = url.hostname && /^\/?$/.test(url.pathname + url.search + url.hash);
    if (!isBare || !['nats:', 'tls:'].includes(url.protocol)) throw new Error('Not a NATS address.');
    const [user, pass] = [decodeURIComponent(url.username), decodeURIComponent(url.password)];
    const credentials = pass ? { user, pass } : user ? { token: user } : undefined;
    return { server: url.host, secure: url.protocol === 'tls:', credentials };
  } catch {
    throw new UsageError(BAD_ADDRESS);
  }
}

function credentialsIn(env: NodeJS.ProcessEnv): Credentials {
  const user = env[NATS_VARIABLES.user];
  const token = env[NATS_VARIABLES.token];
  if (user) return { user, pass: env[NATS_VARIABLES.pass] ?? '' };
  return token ? { token } : {};
}

async function readCreds(path: string): Promise<string> {
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw new CommandError(`The NATS credentials cannot be read: ${errorMessage(error)}`);
  });
  if (!text.includes('BEGIN NATS USER JWT')) throw new CommandError(`${path} is not a NATS .creds file.`);
  return text;
}

export function hasCredentials(access: BusAccess | undefined): boolean {
  return (access?.user ?? access?.token ?? access?.creds) !== undefined;
}

/** Those that this machine was given apart from an address, if any. */
export async function ownCredentials(
  credsFile: string | undefined,
  env = process.env,
): Promise<Omit<BusAccess, 'servers'> | undefined> {
  const credsPath = credsFile ?? env[NATS_VARIABLES.creds];
  const credentials = { ...credentialsIn(env), ...(credsPath && { creds: await readCreds(credsPath) }) };
  return Object.keys(credentials).length ? credentials : undefined;
}

/** Takes the credentials out of `--nats`, so that `servers` is safe to show. */
export async function externalBus(
  urls: string,
  credsFile: string | undefined,
  env = process.env,
): Promise<BusAccess> {
  const addresses = urls.split(',').map((url) => readAddress(url.trim()));
  const credsPath = credsFile ?? env[NATS_VARIABLES.creds];
  return {
    servers: addresses.map(({ server }) => server),
    ...(addresses.find(({ credentials }) => credentials)?.credentials ?? credentialsIn(env)),
    ...(credsPath && { creds: await readCreds(credsPath) }),
    ...(addresses.some(({ secure }) => secure) && { tls: {} }),
  };
}
