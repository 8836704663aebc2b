import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:https';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { InTurn } from '@rigwire/bus/in-turn';
import { errorMessage, hasCode, readStored, writeStored } from '@rigwire/home';
import { z } from 'zod';
import type { NetworkState } from '@rigwire/api';
import { addressesFor, withPort } from './addresses';
import { networkPaths } from './membership';
import { portSchema } from './roster';
import type { RunContext } from './store';

const SWITCH_VERSION = 1;
/** The studio's own port is taken, on loopback. */
const USUAL_PORT = 4757;
const PORTS_TRIED = 10;
const MAX_CONNECTIONS = 256;
const HANDSHAKE_LIMIT_MS = 10_000;

/** The port outlasts a closing, so that a printed link works again when the studio is next opened. */
const switchSchema = z.object({
  version: z.literal(SWITCH_VERSION),
  open: z.boolean(),
  port: portSchema.optional(),
});
type Switch = z.infer<typeof switchSchema>;

const switchPath = (home: string): string => join(networkPaths(home).folder, 'studio.json');
const writeSwitch = (home: string, value: Switch): Promise<void> => writeStored(switchPath(home), value);

/** Turns the switch off while no engine runs. */
export async function closeNetworkStudio(home: string): Promise<void> {
  const stored = await readStored(switchPath(home), switchSchema).catch(() => undefined);
  if (stored?.open) await writeSwitch(home, { ...stored, open: false });
}

export interface NetworkStudioOptions {
  home: string;
  log: RunContext['log'];
  /** Attaches the studio's `request` and `upgrade` handlers to a new server. */
  serve(server: Server): void;
  /** Every address unless given. */
  listen?: string;
}

/**
 * The switch that opens a loopback rig's studio to phones and tablets. It adds an HTTPS port beside the studio's own,
 * so nothing restarts and open tabs stay as they are. The bus and the join server stay on loopback.
 */
export class NetworkStudio {
  private readonly turns = new InTurn();
  private readonly sockets = new Set<Socket>();
  private readonly listen: string;
  private listening: { server: Server; port: number; fingerprint: string } | undefined;
  private problem: string | undefined;

  constructor(private readonly options: NetworkStudioOptions) {
    this.listen = options.listen ?? '0.0.0.0';
  }

  state(): Omit<NetworkState, 'switchable'> {
    if (!this.listening) return { open: false, origins: [], ...(this.problem && { problem: this.problem }) };
    const { port, fingerprint } = this.listening;
    const origins = addressesFor({ listen: this.listen }, []).map(
      (address) => `https://${withPort(address, port)}`,
    );
    return { open: true, origins, fingerprint };
  }

  /** Opens it if it was left open. It never rejects: the show must start all the same. */
  async restore(): Promise<void> {
    try {
      if ((await readStored(switchPath(this.options.home), switchSchema))?.open) await this.set(true);
    } catch (error) {
      this.problem = errorMessage(error);
      this.options.log.warn(`The studio is not open to the network: ${this.problem}`);
    }
  }

  /** Remembers the choice. It opens only if that succeeds; it closes in any case, and rejects if that is not stored. */
  set(open: boolean): Promise<void> {
    return this.turns.run(async () => {
      this.problem = undefined;
      if (open) return this.listening ? undefined : this.open();
      if (this.listening) this.options.log.info('The studio is closed to the network.');
      this.close();
      await closeNetworkStudio(this.options.home);
    });
  }

  /** Drops every connection from the network, and leaves the remembered choice as it is. */
  close(): void {
    this.listening?.server.close();
    this.listening = undefined;
    for (const socket of this.sockets) socket.destroy();
  }

  private async open(): Promise<void> {
    const { home, log } = this.options;
    const paths = networkPaths(home);
    // The machine's own certificate. It stays the same from day to day, so each browser warns only at first.
    const [cert, key, stored] = await Promise.all([
      readFile(paths.certificate),
      readFile(paths.key),
      readStored(switchPath(home), switchSchema).catch(() => undefined),
    ]);
    const server = createServer({ cert, key, handshakeTimeout: HANDSHAKE_LIMIT_MS });
    server.maxConnections = MAX_CONNECTIONS;
    server.on('connection', (socket: Socket) => {
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
    });
    this.options.serve(server);
    const port = await this.listenOnFreePort(server, stored?.port);
    server.on('error', (error) => log.warn(`Port ${port}, the studio's on the network: ${error.message}`));
    this.listening = { server, port, fingerprint: new X509Certificate(cert).fingerprint256 };
    if (!stored?.open || stored.port !== port) {
      await writeSwitch(home, { version: SWITCH_VERSION, open: true, port }).catch((error: unknown) => {
        this.close();
        throw error;
      });
    }
    if (stored?.port && stored.port !== port)
      log.warn(`Port ${stored.port} is taken, so earlier links to the studio will not work.`);
    log.info(
      `The studio is open to the network, at ${this.state().origins.join(' and ') || `port ${port}`}.`,
    );
  }

  private async listenOnFreePort(server: Server, remembered: number | undefined): Promise<number> {
    const usual = Array.from({ length: PORTS_TRIED }, (_, step) => USUAL_PORT + step);
    for (const port of remembered ? [remembered, ...usual] : usual) {
      try {
        await once(server.listen(port, this.listen), 'listening');
        return port;
      } catch (error) {
        if (!hasCode(error, 'EADDRINUSE', 'EACCES')) throw error;
      }
    }
    throw new Error(`Ports ${USUAL_PORT} to ${usual.at(-1)} are all in use by other programs.`);
  }
}
