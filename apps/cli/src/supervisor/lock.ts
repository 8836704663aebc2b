import { once } from 'node:events';
import { chmod, mkdir, rm } from 'node:fs/promises';
import { createServer, type Server, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { callSupervisor, errorMessage, hasCode, reachSocket, supervisorSockets } from '@rigwire/home';
import { z } from 'zod';
import type { ProcessStatus } from './supervised';

const ANSWER_LIMIT_MS = 2000;
const MAX_REQUEST_LENGTH = 1024;

const requestSchema = z.discriminatedUnion('do', [
  z.object({ do: z.literal('status') }),
  z.object({ do: z.literal('quit') }),
  z.object({
    do: z.literal('startup'),
    atLogin: z.boolean().optional(),
    opensStudio: z.boolean().optional(),
  }),
]);
export type SupervisorRequest = z.infer<typeof requestSchema>;
type Answerer = (request: SupervisorRequest) => object | Promise<object>;

/** It holds no secret. */
export interface SupervisorStatus {
  pid: number;
  processes: ProcessStatus[];
}

/** Undefined when no supervisor holds this home; `silent` when one does but is frozen. */
export function askSupervisor(home: string): Promise<SupervisorStatus | 'silent' | undefined> {
  return callSupervisor<SupervisorStatus>(home, { do: 'status' }, ANSWER_LIMIT_MS).catch(() => 'silent');
}

/** Answers one line of JSON, and hangs up. */
function serve(socket: Socket, answer: Answerer): void {
  let line = '';
  const respond = async () => answer(requestSchema.parse(JSON.parse(line)));
  socket.on('error', () => undefined).setTimeout(ANSWER_LIMIT_MS, () => socket.destroy());
  socket.setEncoding('utf8').on('data', (text: string) => {
    line += text;
    if (!line.endsWith('\n') && line.length <= MAX_REQUEST_LENGTH) return;
    socket.pause().setTimeout(0);
    void respond()
      .catch((error: unknown) => ({ error: errorMessage(error) }))
      .then((result) => socket.end(JSON.stringify(result), () => socket.destroy()));
  });
}

/** False if another process is listening there. */
async function listen(server: Server, path: string, removeStale = true): Promise<boolean> {
  try {
    await once(server.listen(path), 'listening');
  } catch (error) {
    if (!hasCode(error, 'EADDRINUSE')) throw error;
    const holder = await reachSocket([path]);
    holder?.destroy();
    if (holder || !removeStale || process.platform === 'win32') return false;
    await rm(path, { force: true });
    return listen(server, path, false);
  }
  // Only its owner may ask, even in /tmp. Windows lets no other user write to a pipe.
  if (process.platform !== 'win32') await chmod(path, 0o600).catch(() => undefined);
  return true;
}

/**
 * Takes the lock on a home folder, and returns what releases it; or undefined when a supervisor holds it already.
 * The lock is a listening socket. A process id in a file may be anybody's after a power cut, but only a live
 * supervisor answers here.
 */
export async function lockHome(home: string, answer: Answerer): Promise<(() => void) | undefined> {
  await mkdir(home, { recursive: true, mode: 0o700 });
  const server = createServer((socket) => serve(socket, answer));
  let failure: unknown;
  for (const path of await supervisorSockets(home)) {
    try {
      return (await listen(server, path)) ? () => void server.close() : undefined;
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

const STOP_POLL_MS = 50;

/** Waits for this home folder's supervisor to end. False if it still runs after the limit. */
export async function hasStopped(home: string, limitMs: number): Promise<boolean> {
  const deadline = performance.now() + limitMs;
  while (await askSupervisor(home)) {
    if (performance.now() > deadline) return false;
    await sleep(STOP_POLL_MS);
  }
  return true;
}
