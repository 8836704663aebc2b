import { createServer, type Socket } from 'node:net';
import type { Role } from '@rigwire/kinds';
import { within } from '@rigwire/bus';
import { roleOf, type Address, type Endpoint, type Sender } from '../address';
import { DRAIN_MS, type Device, type DeviceContext } from '../device';
import type { Queue } from '../message-queue';
import { ListeningServer } from '../sockets/listening-server';
import { connectionProblem } from '../sockets/problems';
import { connectTcp, watchForDeadPeer } from '../sockets/tcp';
import { Client, type Connection } from './client';
import { READ_PAUSE_MS, queueFor, type Traffic } from './traffic';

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

/** Input reaches the engine in pieces of at most this size. */
export const READ_BYTES = 1024;

/** One TCP connection. Input beyond the limit is left unread, which slows the sender and loses nothing. */
class TcpStream implements Connection {
  private pause: NodeJS.Timeout | undefined;
  private readonly closed: Promise<unknown>;

  constructor(
    private readonly socket: Socket,
    private readonly context: DeviceContext,
    private readonly traffic: Traffic,
    /** Returns false to end the connection. */
    private readonly receive: (bytes: Buffer) => boolean,
  ) {
    if (socket.connecting) socket.once('connect', () => void watchForDeadPeer(socket));
    else void watchForDeadPeer(socket);
    socket.on('readable', () => this.pause ?? this.read());
    socket.once('close', () => clearTimeout(this.pause));
    this.closed = new Promise((resolve) => socket.once('close', resolve));
  }

  get ready(): boolean {
    const { connecting, writable, writableNeedDrain, readableEnded } = this.socket;
    return !connecting && writable && !writableNeedDrain && !readableEnded;
  }

  write(message: Uint8Array): void {
    this.socket.write(this.traffic.frame?.(message) ?? message);
  }

  async close(): Promise<void> {
    const { socket } = this;
    if (!socket.connecting && socket.writable) {
      socket.end(() => socket.destroy());
      await within(DRAIN_MS, this.closed);
    }
    socket.destroy();
  }

  private read(): void {
    this.pause = undefined;
    while (!this.socket.destroyed) {
      const size = Math.min(this.socket.readableLength, READ_BYTES);
      if (size > 0 && !this.traffic.limit.take(size)) {
        this.context.warn('flood', 'It sends faster than the limit, so its input is being delayed.');
        this.pause = setTimeout(() => this.read(), READ_PAUSE_MS);
        return;
      }
      // Reading nothing asks for more, or notices the end.
      const bytes = this.socket.read(size) as Buffer | null;
      if (!bytes) return;
      if (!this.receive(bytes)) this.socket.destroy();
    }
  }
}
