import { connect, type Socket } from 'node:net';
import type { Endpoint } from '../address';

export const CONNECT_LIMIT_MS = 3000;
/** An idle connection is probed after this long. */
const KEEP_ALIVE_MS = 2000;
/** A connection whose data stays unconfirmed for this long is ended. */
export const UNCONFIRMED_LIMIT_MS = 5000;

const IPPROTO_TCP = 6;
/** TCP_USER_TIMEOUT and TCP_RXT_CONNDROPTIME. Node gives no descriptor on Windows, which gives up soon by itself. */
const UNCONFIRMED_OPTION: Partial<Record<NodeJS.Platform, { library: string; name: number; value: number }>> =
  {
    linux: { library: 'libc.so.6', name: 18, value: UNCONFIRMED_LIMIT_MS },
    darwin: { library: '/usr/lib/libSystem.B.dylib', name: 0x80, value: UNCONFIRMED_LIMIT_MS / 1000 },
  };

let limitUnconfirmed: Promise<((descriptor: number) => void) | undefined> | undefined;

async function loadLimitUnconfirmed(): Promise<((descriptor: number) => void) | undefined> {
  const option = UNCONFIRMED_OPTION[process.platform];
  if (!option) return undefined;
  const { default: koffi } = await import('koffi');
  const set = koffi.load(option.library).func('int setsockopt(int, int, int, const int *, unsigned int)');
  return (descriptor) => void set(descriptor, IPPROTO_TCP, option.name, Int32Array.of(option.value), 4);
}

/**
 * Makes a connection end within seconds when the other end vanishes. Left alone, Linux would try for a quarter of
 * an hour, and deliver an old cue when the cable came back. Node has no call for that limit, so it is set natively
 * where that is possible.
 */
export async function watchForDeadPeer(socket: Socket): Promise<void> {
  socket.setKeepAlive(true, KEEP_ALIVE_MS);
  const limit = await (limitUnconfirmed ??= loadLimitUnconfirmed().catch(() => undefined));
  const descriptor = (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
  if (descriptor >= 0) limit?.(descriptor);
}

/** Starts to connect. `closed` is called once, however the socket ends, with the error if there was one. */
export function connectTcp(remote: Endpoint, closed: (error: unknown) => void): Socket {
  const socket = connect({ ...remote, noDelay: true, autoSelectFamily: true });
  const timer = setTimeout(
    () => socket.destroy(Object.assign(new Error('Timed out'), { code: 'ETIMEDOUT' })),
    CONNECT_LIMIT_MS,
  );
  let failure: unknown;
  socket.once('connect', () => clearTimeout(timer));
  socket.on('error', (error) => (failure = error));
  socket.once('close', () => {
    clearTimeout(timer);
    closed(failure);
  });
  return socket;
}
