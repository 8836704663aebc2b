// sACN: ANSI E1.31.
import { DMX_CHANNELS } from '@rigwire/venue';
import type { Wire } from './wire';

export const MAX_SACN_UNIVERSE = 63_999;
export const DEFAULT_PRIORITY = 100;
export const MAX_PRIORITY = 200;

const PREAMBLE = Buffer.from('\x00\x10\x00\x00ASC-E1.17\x00\x00\x00', 'latin1');
const At = {
  root: 16,
  rootVector: 18,
  cid: 22,
  framing: 38,
  framingVector: 40,
  name: 44,
  priority: 108,
  sequence: 111,
  options: 112,
  universe: 113,
  dmp: 115,
  dmpVector: 117,
  increment: 121,
  count: 123,
  startCode: 125,
  levels: 126,
} as const;
const ROOT_DATA = 4;
/** Synchronisation and universe discovery. */
const ROOT_EXTENDED = 8;
const FRAMING_DATA = 2;
/** "Set property", and the type of its addresses and data. */
const DMP_SET = 0x02a1;
const LENGTH_FLAGS = 0x7000;
const PREVIEW = 0x80;
const TERMINATED = 0x40;
const MAX_NAME_BYTES = 63;

export const sacn: Wire = {
  name: 'sACN',
  port: 5568,
  sendsFromPort: false,
  sourceTimeoutMs: 2500,
  terminates: true,
  groupOf: (universe) => `239.255.${universe >> 8}.${universe & 0xff}`,

  parse(packet) {
    if (packet.length < At.framing || !packet.subarray(0, At.root).equals(PREAMBLE))
      return { type: 'malformed' };
    if (packet.readUInt32BE(At.rootVector) === ROOT_EXTENDED) return { type: 'ignored' };
    if (packet.length < At.levels) return { type: 'malformed' };
    const [slots, priority, options] = [
      packet.readUInt16BE(At.count) - 1,
      packet.readUInt8(At.priority),
      packet.readUInt8(At.options),
    ];
    const sound =
      packet.readUInt32BE(At.rootVector) === ROOT_DATA &&
      packet.readUInt32BE(At.framingVector) === FRAMING_DATA &&
      packet.readUInt16BE(At.dmpVector) === DMP_SET &&
      priority <= MAX_PRIORITY &&
      slots <= Math.min(DMX_CHANNELS, packet.length - At.levels);
    if (!sound) return { type: 'malformed' };
    const terminated = (options & TERMINATED) !== 0;
    // Any other start code, such as that of ETC's priorities for each channel, is not levels.
    if (options & PREVIEW || (!terminated && (slots < 0 || packet[At.startCode] !== 0)))
      return { type: 'ignored' };
    return {
      type: 'levels',
      universe: packet.readUInt16BE(At.universe),
      source: packet.toString('hex', At.cid, At.framing),
      sequence: packet.readUInt8(At.sequence),
      priority,
      terminated,
      levels: packet.subarray(At.levels, At.levels + slots),
    };
  },

  write({ universe, priority, cid, name }, levels, count, terminated) {
    const packet = Buffer.alloc(At.levels + levels.length);
    packet.set(PREAMBLE);
    for (const layer of [At.root, At.framing, At.dmp])
      packet.writeUInt16BE(LENGTH_FLAGS | (packet.length - layer), layer);
    packet.writeUInt32BE(ROOT_DATA, At.rootVector);
    packet.set(cid, At.cid);
    packet.writeUInt32BE(FRAMING_DATA, At.framingVector);
    packet.write(name, At.name, MAX_NAME_BYTES);
    packet.writeUInt8(priority, At.priority);
    packet.writeUInt8(count % 256, At.sequence);
    packet.writeUInt8(terminated ? TERMINATED : 0, At.options);
    packet.writeUInt16BE(universe, At.universe);
    packet.writeUInt16BE(DMP_SET, At.dmpVector);
    packet.writeUInt16BE(1, At.increment);
    packet.writeUInt16BE(levels.length + 1, At.count);
    packet.set(levels, At.levels);
    return packet;
  },
};
