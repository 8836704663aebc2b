import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import type { Socket } from 'node:net';
import { errorMessage } from '@rigwire/home';
import { z } from 'zod';
import type { Credential } from './certificates';
import type { RunContext } from './store';
import {
  JOIN_CALLS,
  JoinRefusal,
  readJoinMessage,
  type JoinCall,
  type JoinInput,
  type JoinOutput,
} from './join-client';

/** Room for every machine to wait for news, and as many again. */
const MAX_CONNECTIONS = 512;
const REQUEST_LIMIT_MS = 10_000;
const IDLE_LIMIT_MS = 30_000;

export interface CallInfo {
  /** The address of this machine that was called. */
  address: string;
  /** Aborted when the caller hangs up. */
  signal: AbortSignal;
}

export type JoinHandlers = {
  [Name in JoinCall]: (input: JoinInput<Name>, call: CallInfo) => Promise<JoinOutput<Name>>;
};

async function answer(
  handlers: JoinHandlers,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<unknown> {
  const name = /^\/1\/(\w+)$/.exec(request.url ?? '')?.[1] ?? '';
  if (!Object.hasOwn(JOIN_CALLS, name)) {
    throw new JoinRefusal(
      'The rig runs another version of Rigwire. Install the same version on every machine.',
    );
  }
  const hungUp = new AbortController();
  response.once('close', () => hungUp.abort());
  const address = request.socket.localAddress?.replace(/^::ffff:/, '') ?? '';
  const handler = handlers[name as JoinCall] as (input: unknown, call: CallInfo) => Promise<unknown>;
  const input = JOIN_CALLS[name as JoinCall].input.parse(await readJoinMessage(request));
  return handler(input, { address, signal: hungUp.signal });
}

/** Serves the join server until the signal aborts. */
export async function startJoinServer(
  { log, signal }: RunContext,
  { listen, port, credential }: { listen: string; port: number; credential: Credential },
  handlers: JoinHandlers,
): Promise<void> {
  const limits = {
    handshakeTimeout: REQUEST_LIMIT_MS,
    headersTimeout: REQUEST_LIMIT_MS,
    requestTimeout: REQUEST_LIMIT_MS,
  };
  const tls = { cert: credential.certificate, key: credential.key, minVersion: 'TLSv1.3' } as const;
  const server = createServer({ ...limits, ...tls }, (request, response) => {
    const reply = (status: number, body: unknown) => response.writeHead(status).end(JSON.stringify(body));
    answer(handlers, request, response).then(
      (body) => reply(200, body),
      (error: unknown) => {
        const message = error instanceof z.ZodError ? z.prettifyError(error) : errorMessage(error);
        log.debug(`Refused ${request.socket.remoteAddress}: ${message}`);
        reply(error instanceof JoinRefusal ? 403 : 400, { message });
      },
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.setTimeout(IDLE_LIMIT_MS);
  // Neither the join server nor a caller who lingers keeps a stopped machine's process alive.
  server.unref().on('connection', (socket: Socket) => socket.unref());
  await once(server.listen({ port, host: listen, signal }), 'listening', { signal }).catch(
    (error: unknown) => {
      throw new Error(`Port ${port}, where machines join, cannot be opened: ${errorMessage(error)}`);
    },
  );
  server.on('error', (error) => log.warn(`Port ${port}, where machines join: ${error.message}`));
}
