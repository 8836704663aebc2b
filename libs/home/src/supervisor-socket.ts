import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpath } from 'node:fs/promises';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';

/** macOS allows 103 bytes in a socket's path. */
const MAX_SOCKET_PATH_BYTES = 100;

/** Where a home folder's supervisor listens. The second place is for a home whose path or disk cannot hold a socket. */
export async function supervisorSockets(home: string): Promise<string[]> {
  const real = await realpath(home).catch(() => home);
  const name = `rigwire-${createHash('sha256').update(real).digest('hex').slice(0, 24)}`;
  if (process.platform === 'win32') return [`\\\\.\\pipe\\${name}`];
  const paths = [join(real, 'supervisor.sock'), `/tmp/${name}.sock`];
  return paths.filter((path) => Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES);
}

/** Connects to the first of these at which something listens. */
export async function reachSocket(paths: string[]): Promise<Socket | undefined> {
  for (const path of paths) {
    const socket = connect(path);
    try {
      await once(socket, 'connect');
      return socket;
    } catch {
      socket.destroy();
    }
  }
  return undefined;
}

/**
 * Sends a home folder's supervisor one line of JSON, and gives its answer: undefined if there is no supervisor.
 * Rejects if it refuses, or is silent for `limitMs`.
 */
export async function callSupervisor<Answer>(
  home: string,
  request: { do: string },
  limitMs: number,
): Promise<Answer | undefined> {
  const socket = await reachSocket(await supervisorSockets(home));
  if (!socket) return undefined;
  socket.setTimeout(limitMs, () => socket.destroy(new Error('The supervisor does not answer.')));
  socket.write(`${JSON.stringify(request)}\n`);
  const answer = JSON.parse(await text(socket)) as Answer & { error?: string };
  if (answer.error !== undefined) throw new Error(answer.error);
  return answer;
}
