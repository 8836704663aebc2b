import { createServer, type Socket } from 'node:net';
import type { Role } from '@rigwire/kinds';
import { roleOf, type Address, type Endpoint, type Sender } from '../address';
import type { Device, DeviceContext } from '../device';
import type { Queue } from '../message-queue';
import { ListeningServer } from '../sockets/listening-server';
import { connectionProblem } from '../sockets/problems';
import { connectTcp } from '../sockets/tcp';
import { Client } from './client';
import { READ_BYTES, TcpStream } from './tcp-stream';
import { queueFor, type Traffic } from './traffic';

export const MAX_CONNECTIONS = 16;

/** Connects to the address's host, or listens. */
export function openTcp(context: DeviceContext, address: Address, traffic: Traffic): Device {
  const { listens, endpoint } = roleOf(address);
  if (listens) return new TcpListener(context, endpoint, address.from, traffic);
  return new Client(context, traffic, ({ opened, drained, heard, closed }) => {
    const socket = connectTcp(endpoint, (error) => closed(connectionProblem(error, endpoint), error));
    const read = traffic.reader();
    socket.once('connect', opened).on('drain', drained);
    return new TcpStream(socket, context, traffic, (bytes) => {
      heard();
      return read(bytes);
    });
  });
}

/** Any web page can make a browser send a request, with a body of its choice, to a port on loopback. */
function isWebRequest(start: Buffer): boolean {
  const [line, version] = /^[A-Z]+ \/\S*( HTTP\/1)?/.exec(start.toString('latin1')) ?? [];
  return version !== undefined || (line?.length ?? 0) > READ_BYTES - ' HTTP/1'.length;
}

/** What the socket has not taken stays in the queue, where a newer level replaces it and a panic can drop it. */
function flush(stream: TcpStream, queue: Queue, amount?: 'all'): void {
  for (let message; (amount ?? stream.ready) && (message = queue.next());) stream.write(message.bytes);
}

/** Hears everyone who connects, and sends to them all. */
class TcpListener implements Device {
  private readonly listener: ListeningServer;
  private readonly streams = new Map<TcpStream, Queue>();

  constructor(
    private readonly context: DeviceContext,
    listen: Endpoint,
    from: readonly Sender[],
    private readonly traffic: Traffic,
  ) {
    const server = createServer({ noDelay: true }, (socket) => socket.destroyed || this.accept(socket));
    this.listener = new ListeningServer(context, server, { listen, from, maxConnections: MAX_CONNECTIONS });
  }

  get sending(): boolean {
    return [...this.streams.values()].some(({ empty }) => !empty);
  }

  send(bytes: Uint8Array, role?: Role): void {
    if (bytes.length === 0) return;
    if (this.streams.size === 0) this.context.drop('undeliverable');
    for (const [stream, queue] of this.streams) {
      queue.add({ type: this.traffic.type, bytes, role });
      flush(stream, queue);
    }
  }

  release(): void {
    for (const queue of this.streams.values()) queue.dropCues();
  }

  async close(): Promise<void> {
    this.listener.close();
    for (const [stream, queue] of this.streams) flush(stream, queue, 'all');
    await Promise.all([...this.streams.keys()].map((stream) => stream.close()));
  }

  private accept(socket: Socket): void {
    const { context, traffic } = this;
    const [read, queue] = [traffic.reader(), queueFor(context, traffic)];
    let first = true;
    const stream = new TcpStream(socket, context, traffic, (bytes) => {
      const refused = first && isWebRequest(bytes);
      first = false;
      if (refused) context.drop('malformed', `Refused a web request from ${socket.remoteAddress}.`);
      return !refused && read(bytes);
    });
    this.streams.set(stream, queue);
    socket.on('drain', () => flush(stream, queue));
    socket.once('close', () => {
      this.streams.delete(stream);
      context.drop('undeliverable', undefined, queue.clear());
    });
  }
}
