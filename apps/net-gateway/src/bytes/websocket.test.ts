import { once } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { PATIENTLY, startDriver } from '../test/host';
import { MAX_WEBSOCKET_BYTES, PING_INTERVAL_MS } from './websocket';

const poll = (read) => expect.poll(read, PATIENTLY);

async function connected(options = {}, password?) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  const [requests, heard, sockets] = [[], [], []];
  server.on('connection', (socket, { url, headers }) => {
    requests.push([url, headers.authorization]);
    sockets.push(socket.on('message', (message, binary) => heard.push([message.toString('latin1'), binary])));
  });
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.terminate();
    server.close();
  });
  const rig = await startDriver({ id: `ws://127.0.0.1:${server.address().port}/api?v=2`, password });
  await poll(() => rig.host.states).not.toEqual([]);
  return { ...rig, requests, heard, sockets };
}

describe('a WebSocket port', () => {
  it('sends text as text and other bytes as binary, and hears each message whole', async () => {
    const { host, write, requests, heard, sockets } = await connected({}, 'token');
    for (const text of ['{"go":1}\n', '\x01\x02', '\xff']) write(text);
    await poll(() => heard).toEqual([
      ['{"go":1}\n', false],
      ['\x01\x02', true],
      ['\xff', true],
    ]);
    sockets[0].send('1', { fin: false });
    for (const text of ['2', 'x'.repeat(100_000)]) sockets[0].send(text);
    await poll(() => host.of().map(({ length }) => length)).toEqual([2, 100_000]);
    expect(requests).toEqual([['/api?v=2', 'Bearer token']]);
  });

  it('says that the password is refused', async () => {
    const { device } = await connected({ verifyClient: () => false });
    expect(device()).toMatchObject({
      output: 'missing',
      problem: expect.stringContaining("401, and opened no WebSocket. Check the port's password"),
    });
  });

  it('loses nothing of a burst beyond its rate', async () => {
    const { host, sockets } = await connected();
    for (let count = 0; count < 4000; count++) sockets[0].send(String(count));
    await poll(() => host.events.length).toBe(4000);
  });

  it('counts a message that is too long, and connects again', async () => {
    const { host, sockets } = await connected();
    sockets[0].send(Buffer.alloc(MAX_WEBSOCKET_BYTES + 1));
    await poll(() => host.states).toEqual(['open', 'missing', 'open']);
    expect([host.events, host.losses.malformed]).toEqual([[], 1]);
  });

  it('is missing when the server stops answering pings, and opens again', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { host, sockets } = await connected({ autoPong: false });
    sockets[0].pong();
    sockets[0].send('after the pong');
    await poll(() => host.events.length).toBe(1);
    vi.advanceTimersByTime(2 * PING_INTERVAL_MS);
    await poll(() => host.states).toEqual(['open', 'missing', 'open']);
    expect(host.logs).toEqual([expect.stringContaining('does not answer')]);
  });
});
