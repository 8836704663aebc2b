/** A packet of levels, in either protocol. */
export interface Frame {
  type: 'levels';
  universe: number;
  /** Tells senders apart: the CID in sACN. Art-Net has none, so its senders go by their addresses. */
  source: string | undefined;
  /** Undefined when the sender does not number its packets. */
  sequence: number | undefined;
  priority: number;
  /** The sender is stopping, and its levels mean nothing. */
  terminated: boolean;
  /** From channel 1 on. Channels beyond its end are at 0. */
  levels: Uint8Array;
}

/** `ignored` is a sound packet that sets no levels, and `poll` is a controller's search for Art-Net nodes. */
export type DmxPacket = Frame | { type: 'poll' | 'ignored' | 'malformed' };

export interface Source {
  universe: number;
  priority: number;
  /** 16 bytes that identify this sender. */
  cid: Uint8Array;
  name: string;
}

/** What differs between sACN and Art-Net. */
export interface Wire {
  name: string;
  port: number;
  /** Some nodes hear only packets that come from `port` too. */
  sendsFromPort: boolean;
  /** A sender that has been silent for this long is forgotten. */
  sourceTimeoutMs: number;
  /** A sender announces its end. */
  terminates: boolean;
  /** The multicast group of a universe. Without one, packets for no particular host are broadcast. */
  groupOf?(universe: number): string;
  parse(packet: Buffer): DmxPacket;
  /** `count` is how many packets this source has sent before. */
  write(source: Source, levels: Uint8Array, count: number, terminated: boolean): Buffer;
}
