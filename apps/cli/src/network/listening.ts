import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { hasCode } from '@rigwire/home';
import {
  addressesFor,
  isLoopbackAddress,
  nodesOf,
  selfOf,
  type Membership,
  type Node,
} from '@rigwire/membership';
import { CommandError, UsageError } from '../terminal';
import { USUAL_PORTS, type HostOptions } from '../start/options';

/** Neighbours are tried before a random port, so that a second rig has the same address each day. */
const NEIGHBOURS_TRIED = 10;

interface PortChoice {
  /** The option that sets it, for messages. */
  option: string;
  asked: number | undefined;
  usual: number;
  address: string;
}

/** Why nothing can listen there, if so. */
async function whyCannotListen(port: number, address: string): Promise<string | undefined> {
  const server = createServer();
  try {
    await once(server.listen(port, address), 'listening');
  } catch (error) {
    if (hasCode(error, 'EADDRINUSE')) return 'is in use by another program';
    return hasCode(error, 'EACCES') ? 'is not open to this user' : `cannot be opened on ${address}`;
  }
  await new Promise((resolve) => server.close(resolve));
  return undefined;
}

/** The port to listen on; 0 leaves the choice to the system. A port that was asked for is never swapped. */
export async function choosePort({ option, asked, usual, address }: PortChoice): Promise<number> {
  if (asked !== undefined) {
    const problem = await whyCannotListen(asked, address);
    if (!problem) return asked;
    throw new CommandError(`Port ${asked} ${problem}. Choose another with ${option}; 0 picks a free one.`);
  }
  for (let port = usual; port < usual + NEIGHBOURS_TRIED; port++) {
    if (!(await whyCannotListen(port, address))) return port;
  }
  return 0;
}

/** Below the ports that systems lend to outgoing connections, so that a chosen one is still free tomorrow. */
const STABLE_PORTS = [20_000, 32_000] as const;
const RANDOM_TRIES = 50;

interface PortRequest {
  use: keyof typeof USUAL_PORTS;
  listen: string;
  /** 0 is any. */
  asked?: number | undefined;
  remembered?: number | undefined;
  /** Promised to something that may not be listening yet. */
  taken: readonly (number | undefined)[];
}

/** The port asked for; else last time's, where other machines will look; else a free one. */
async function stablePort({ use, listen: address, asked, remembered, taken }: PortRequest): Promise<number> {
  const choice = { option: `--${use}-port`, asked, usual: USUAL_PORTS[use], address };
  if (asked) return choosePort(choice);
  const isFree = async (port: number) =>
    port > 0 && !taken.includes(port) && !(await whyCannotListen(port, address));
  if (remembered && (await isFree(remembered))) return remembered;
  let port = asked === 0 ? 0 : await choosePort(choice);
  for (let tries = 0; !(await isFree(port)); tries++) {
    if (tries === RANDOM_TRIES) throw new CommandError(`No port can be opened on ${address}.`);
    port = randomInt(...STABLE_PORTS);
  }
  return port;
}

/** For a machine whose server is about to be joined by a second. */
export function chooseRoutePort(membership: Membership): Promise<number> {
  const { roster, listen = '' } = membership;
  const usual = selfOf(membership).node?.bus === USUAL_PORTS.bus;
  const taken = nodesOf(roster).flatMap(({ node }) => [node.bus, node.door, node.route]);
  return stablePort({ use: 'route', listen, asked: usual ? undefined : 0, taken });
}

export interface Listening {
  listen: string;
  advertise: string | undefined;
  preferred: string | undefined;
  studioPort: number;
  node: Node;
}

export interface ListeningRequest extends Pick<
  HostOptions,
  'busPort' | 'studioPort' | 'joinPort' | 'advertise'
> {
  listen: string;
  /** Which server this machine runs. */
  server: 'none' | 'alone' | 'clustered';
  /** An address known to work, if it is still this machine's. */
  preferred?: string | undefined;
  last?: { node?: Node | undefined; studioPort?: number | undefined };
}

/** Where a machine that runs an engine will listen in this run. */
export async function planListening(request: ListeningRequest): Promise<Listening> {
  const { listen, advertise, server, preferred, last } = request;
  const open = !isLoopbackAddress(listen);
  if (advertise && !open)
    throw new UsageError('--advertise needs --listen, with an address that is not loopback.');
  if (await whyCannotListen(0, listen)) {
    throw new CommandError(
      `${listen} is not an address of this machine. --listen 0.0.0.0 listens on all of them.`,
    );
  }
  const taken = [request.busPort, request.studioPort, request.joinPort];
  const choose = async (
    use: PortRequest['use'],
    asked: number | undefined,
    remembered: number | undefined,
  ) => {
    const port = await stablePort({ use, listen, asked, remembered, taken });
    taken.push(port);
    return port;
  };
  const unasked = request.busPort === 0 ? 0 : undefined;
  const studioPort = await choose('studio', request.studioPort, last?.studioPort);
  const door = await choose('join', request.joinPort ?? unasked, last?.node?.door);
  const bus = server === 'none' ? undefined : await choose('bus', request.busPort, last?.node?.bus);
  const route = server === 'clustered' ? await choose('route', unasked, last?.node?.route) : undefined;
  const addresses = addressesFor(request, last?.node?.addresses);
  const node = { revision: last?.node?.revision ?? 0, addresses, open, door, bus, route };
  if (JSON.stringify(node) !== JSON.stringify(last?.node)) node.revision++;
  return { listen, advertise, preferred, studioPort, node };
}
