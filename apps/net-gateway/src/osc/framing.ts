// How OSC messages are packed: in bundles, and in the two framings of a TCP stream.
import { MAX_OSC_BYTES, decodeOsc } from '@rigwire/venue';

export const MAX_OSC_PACKET_BYTES = 65_536;
const END = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_END = 0xdc;
const ESCAPED_ESCAPE = 0xdd;

export interface Framing {
  frame: (packet: Uint8Array) => Uint8Array;
  /**
   * Makes the reader of one connection. `onPacket` gets undefined for a frame that is malformed. The reader returns
   * false when it can no longer tell where packets begin, and the connection must then end.
   */
  reader(onPacket: (packet: Buffer | undefined) => void): (bytes: Buffer) => boolean;
}

/** OSC 1.0: each packet follows its length. */
export const lengthPrefix: Framing = {
  frame(packet) {
    const frame = Buffer.alloc(4 + packet.length);
    frame.writeUInt32BE(packet.length);
    frame.set(packet, 4);
    return frame;
  },
  reader(onPacket) {
    let unread: Buffer = Buffer.alloc(0);
    return (bytes) => {
      unread = unread.length > 0 ? Buffer.concat([unread, bytes]) : bytes;
      while (unread.length >= 4) {
        const length = unread.readUInt32BE();
        if (length > MAX_OSC_PACKET_BYTES) {
          onPacket(undefined);
          return false;
        }
        if (unread.length < 4 + length) break;
        if (length > 0) onPacket(unread.subarray(4, 4 + length));
        unread = unread.subarray(4 + length);
      }
      return true;
    };
  },
};

/** OSC 1.1: SLIP, with an end marker on both sides. */
export const slip: Framing = {
  frame(packet) {
    const frame = [END];
    for (const byte of packet) {
      if (byte === END || byte === ESCAPE) frame.push(ESCAPE, byte === END ? ESCAPED_END : ESCAPED_ESCAPE);
      else frame.push(byte);
    }
    frame.push(END);
    return Uint8Array.from(frame);
  },
  reader(onPacket) {
    let packet: number[] = [];
    let escaped = false;
    let malformed = false;
    return (bytes) => {
      for (const byte of bytes) {
        if (byte === END) {
          if (malformed || escaped) onPacket(undefined);
          else if (packet.length > 0) onPacket(Buffer.from(packet));
          packet = [];
          escaped = malformed = false;
        } else if (packet.length === MAX_OSC_PACKET_BYTES) {
          malformed = true;
        } else if (escaped) {
          malformed ||= byte !== ESCAPED_END && byte !== ESCAPED_ESCAPE;
          packet.push(byte === ESCAPED_END ? END : ESCAPE);
          escaped = false;
        } else if (byte === ESCAPE) escaped = true;
        else packet.push(byte);
      }
      return true;
    };
  },
};

const BUNDLE_TAG = Buffer.from('#bundle\0');
/** The tag and the time. */
const BUNDLE_HEADER_BYTES = 16;
const MAX_BUNDLE_DEPTH = 8;

function collect(packet: Buffer, messages: Buffer[], depth: number): boolean {
  if (packet[0] !== BUNDLE_TAG[0]) {
    messages.push(packet);
    return packet.length <= MAX_OSC_BYTES && decodeOsc(packet) !== undefined;
  }
  if (depth === MAX_BUNDLE_DEPTH || !packet.subarray(0, BUNDLE_TAG.length).equals(BUNDLE_TAG)) return false;
  let offset = BUNDLE_HEADER_BYTES;
  while (offset + 4 <= packet.length) {
    const start = offset + 4;
    offset = start + packet.readUInt32BE(offset);
    if (offset > packet.length || !collect(packet.subarray(start, offset), messages, depth + 1)) return false;
  }
  return offset === packet.length;
}

/** The messages of a packet, in order, with bundles' times ignored. Undefined if any part of it is malformed. */
export function messagesOf(packet: Buffer): Buffer[] | undefined {
  const messages: Buffer[] = [];
  return collect(packet, messages, 0) ? messages : undefined;
}
