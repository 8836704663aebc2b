import { DMX_CHANNELS } from '@rigwire/venue';
import { DEFAULT_PRIORITY } from './sacn';
import type { Source, Wire } from './wire';

export const MAX_ARTNET_UNIVERSE = 32_767;

const ID = Buffer.from('Art-Net\0');
const Op = { poll: 0x2000, pollReply: 0x2100, dmx: 0x5000 } as const;
const PROTOCOL_VERSION = 14;
const At = { op: 8, version: 10, sequence: 12, universe: 14, length: 16, levels: 18 } as const;
const ReplyAt = {
  ip: 10,
  port: 14,
  net: 18,
  subnet: 19,
  oem: 20,
  shortName: 26,
  longName: 44,
  portCount: 173,
  portType: 174,
  outputUniverse: 190,
  bindIp: 207,
  bindIndex: 211,
  status2: 212,
  end: 239,
} as const;
const OEM_UNKNOWN = 0x00ff;
const RECEIVES_DMX = 0x80;
const HAS_15_BIT_UNIVERSES = 0x08;

function begin(op: number, length: number): Buffer {
  const packet = Buffer.alloc(length);
  packet.set(ID);
  packet.writeUInt16LE(op, At.op);
  return packet;
}

/** Net, subnet and universe, as in `1:2:3` for 291. */
export function universeParts(universe: number): string {
  return [universe >> 8, (universe >> 4) & 0x0f, universe & 0x0f].join(':');
}

export const artnet: Wire = {
  name: 'Art-Net',
  port: 6454,
  sendsFromPort: true,
  sourceTimeoutMs: 10_000,
  terminates: false,

  parse(packet) {
    if (packet.length < At.sequence || !packet.subarray(0, At.op).equals(ID)) return { type: 'malformed' };
    const op = packet.readUInt16LE(At.op);
    if (op !== Op.dmx) return { type: op === Op.poll ? 'poll' : 'ignored' };
    const length = packet.length < At.levels ? Infinity : packet.readUInt16BE(At.length);
    if (length > Math.min(DMX_CHANNELS, packet.length - At.levels)) return { type: 'malformed' };
    return {
      type: 'levels',
      universe: packet.readUInt16LE(At.universe) & MAX_ARTNET_UNIVERSE,
      source: undefined,
      sequence: packet.readUInt8(At.sequence) || undefined,
      priority: DEFAULT_PRIORITY,
      terminated: false,
      levels: packet.subarray(At.levels, At.levels + length),
    };
  },

  write({ universe }, levels, count) {
    const packet = begin(Op.dmx, At.levels + levels.length);
    packet.writeUInt16BE(PROTOCOL_VERSION, At.version);
    // 0 would mean that packets are not numbered.
    packet.writeUInt8((count % 255) + 1, At.sequence);
    packet.writeUInt16LE(universe, At.universe);
    packet.writeUInt16BE(levels.length, At.length);
    packet.set(levels, At.levels);
    return packet;
  },
};

/** Tells a controller that `ip` receives a universe. Many send to no one else. `index` counts a node's replies from 1. */
export function writePollReply({ universe, name }: Source, ip: string, index: number): Buffer {
  const packet = begin(Op.pollReply, ReplyAt.end);
  for (const at of [ReplyAt.ip, ReplyAt.bindIp]) packet.set(ip.split('.').map(Number), at);
  packet.writeUInt16LE(artnet.port, ReplyAt.port);
  packet.writeUInt8(universe >> 8, ReplyAt.net);
  packet.writeUInt8((universe >> 4) & 0x0f, ReplyAt.subnet);
  packet.writeUInt16BE(OEM_UNKNOWN, ReplyAt.oem);
  packet.write(name, ReplyAt.shortName, 17);
  packet.write(name, ReplyAt.longName, 63);
  packet.writeUInt8(1, ReplyAt.portCount);
  packet.writeUInt8(RECEIVES_DMX, ReplyAt.portType);
  packet.writeUInt8(universe & 0x0f, ReplyAt.outputUniverse);
  packet.writeUInt8(index & 0xff, ReplyAt.bindIndex);
  packet.writeUInt8(HAS_15_BIT_UNIVERSES, ReplyAt.status2);
  return packet;
}
