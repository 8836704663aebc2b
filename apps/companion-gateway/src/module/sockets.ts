// The sockets that Companion's API leaves to the host.
import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { encodeOsc, type OscArgument } from '@rigwire/venue';
import type { Listener } from './instance';

const MAX_SHARED_SOCKETS = 64;

function oscArgument(given: unknown): OscArgument {
  if (typeof given === 'number') return { type: 'float', value: given };
  if (typeof given === 'string') return { type: 'string', value: given };
  if (typeof given === 'boolean') return { type: 'bool', value: given };
  if (given instanceof Uint8Array) return { type: 'blob', value: given };
  const { type, value } = (given ?? {}) as { type?: string; value?: unknown };
  if (type === 'i' || type === 'f') return { type: type === 'i' ? 'int' : 'float', value: Number(value) };
  if (type === 's') return { type: 'string', value: String(value) };
  if (type === 'T' || type === 'F') return { type: 'bool', value: type === 'T' };
  return type === 'b' ? oscArgument(value) : { type: 'other' };
}

interface Packet {
  handleId: string;
  portNumber: number;
  message: Buffer;
  source: RemoteInfo;
}

export class Sockets {
  private osc: Socket | undefined;
  private readonly shared = new Map<string, Socket>();
  private joined = 0;

  constructor(
    private readonly listener: Listener,
    private readonly hear: (packet: Packet) => void,
  ) {}

  sendOsc(host: string, port: number, address: string, args: unknown): void {
    const osc = (this.osc ??= this.open('udp4').once('listening', () => osc.setBroadcast(true)));
    const list = [args ?? []].flat().map(oscArgument);
    try {
      osc.send(encodeOsc({ address, args: list }), Number(port), host);
    } catch (error) {
      this.listener.log('warn', `OSC could not be sent to ${host}:${port}: ${String(error)}`);
    }
  }

  /** Listens on a port that equipment answers to, whatever port it was asked from. */
  async join({ family, portNumber }: { family: 'udp4' | 'udp6'; portNumber: number }): Promise<string> {
    if (this.shared.size >= MAX_SHARED_SOCKETS) throw new Error('The module has too many shared sockets.');
    const handleId = String(++this.joined);
    const socket = this.open(family);
    socket.on('message', (message, source) => this.hear({ handleId, portNumber, message, source }));
    await once(socket.bind(portNumber), 'listening');
    socket.setBroadcast(true);
    this.shared.set(handleId, socket);
    return handleId;
  }

  leave({ handleId }: { handleId: string }): Promise<void> {
    this.shared.get(handleId)?.close();
    this.shared.delete(handleId);
    return Promise.resolve();
  }

  async send(packet: {
    handleId: string;
    message: Uint8Array;
    address: string;
    port: number;
  }): Promise<void> {
    const socket = this.shared.get(packet.handleId);
    if (!socket) throw new Error('The shared socket is closed.');
    await promisify<Uint8Array, number, string>(socket.send.bind(socket))(
      packet.message,
      packet.port,
      packet.address,
    );
  }

  private open(type: 'udp4' | 'udp6'): Socket {
    return createSocket({ type, reuseAddr: true }).on('error', ({ message }) =>
      this.listener.log('warn', message),
    );
  }
}
