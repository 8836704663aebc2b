import { LIVE_PATH, liveProtocols, type LiveMessage, type LiveRequest } from '@rigwire/api';
import { create } from 'zustand';
import { command, failedWith, takeToken } from './api';

const RETRY_MS = { first: 200, longest: 2000 };
/** The engine sends its status every few seconds, so a silence this long is a dead link that nobody closed. */
const SILENCE_MS = 10_000;

/** `locked`: there is no token, or the engine refused it. */
export type LinkState = 'connecting' | 'online' | 'lost' | 'locked';
export const useLink = create<{ link: LinkState }>(() => ({ link: 'connecting' }));

const listeners = new Set<(message: LiveMessage) => void>();
let socket: WebSocket | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;
let retryMs = RETRY_MS.first;

export function onMessage(listener: (message: LiveMessage) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function onLink(state: LinkState, listener: () => void): () => void {
  return useLink.subscribe(({ link }, before) => link === state && before.link !== state && listener());
}

/** Dropped while the link is down: a note played then must not sound later. */
export function send(request: LiveRequest): void {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
}

function after(ms: number, work: () => void) {
  clearTimeout(timer);
  timer = setTimeout(work, ms);
}

function close() {
  if (socket) socket.onmessage = socket.onclose = null;
  socket?.close();
  socket = undefined;
}

export function connect(): void {
  close();
  // A new socket is a new session, which must be told again what this tab wants.
  if (useLink.getState().link === 'online') useLink.setState({ link: 'lost' });
  const token = takeToken();
  if (!token) return useLink.setState({ link: 'locked' });
  socket = new WebSocket(`${location.origin.replace(/^http/, 'ws')}${LIVE_PATH}`, liveProtocols(token));
  socket.onclose = reconnect;
  socket.onmessage = ({ data }: MessageEvent<string>) => {
    after(SILENCE_MS, reconnect);
    const message = JSON.parse(data) as LiveMessage;
    if (message.type !== 'moved' && useLink.getState().link !== 'online')
      useLink.setState({ link: 'online' });
    if (message.type === 'activity') retryMs = RETRY_MS.first;
    for (const listener of listeners) listener(message);
  };
  after(SILENCE_MS, reconnect);
}

export function reconnect(): void {
  close();
  if (useLink.getState().link !== 'locked') useLink.setState({ link: 'lost' });
  after(retryMs, connect);
  retryMs = Math.min(retryMs * 2, RETRY_MS.longest);
  // A browser hides why a WebSocket was refused, so ask in a way that tells.
  command('get-settings', {}).catch((error: unknown) => {
    if (!failedWith(error, 'forbidden')) return;
    clearTimeout(timer);
    useLink.setState({ link: 'locked' });
  });
}
