import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';

export const LOOPBACK = '127.0.0.1';
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;

/** On loopback, and on any free port unless one is given. */
export async function udpSocket(port = 0): Promise<Socket> {
  const socket = createSocket('udp4');
  await once(socket.bind(port, LOOPBACK), 'listening');
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    // The system's own size stands.
  }
  return socket;
}

/** Sends to one port on loopback, with no look-up before each packet. */
export async function udpSender(port: number): Promise<Socket> {
  const socket = await udpSocket();
  socket.connect(port, LOOPBACK);
  await once(socket, 'connect');
  return socket.on('error', () => undefined);
}

export async function freeUdpPort(): Promise<number> {
  const socket = await udpSocket();
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}
