import type { Socket } from 'node:net';
import { within } from '@rigwire/bus';
import { DRAIN_MS, type DeviceContext } from '../device';
import { watchForDeadPeer } from '../sockets/tcp';
import type { Connection } from './client';
import { READ_PAUSE_MS, type Traffic } from './traffic';

/** Input reaches the engine in pieces of at most this size. */
export const READ_BYTES = 1024;

/** One TCP connection. Input beyond the limit is left unread, which slows the sender and loses nothing. */
export class TcpStream implements Connection {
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
