import { CABLE_BYTES_PER_MS } from '../backend';
import { asBuffer } from './library';

/** A CoreMIDI packet list holds 65,536 bytes with its headers, and RtMidi's can be longer. */
const MAX_PACKET_BYTES = 65_000;
/** RtMidi refuses a longer part that does not start with F0. */
const PART_BYTES = 3;
/** After a pause, no more than this goes at once. */
const MAX_BURST_MS = 50;

/** Sends a message whole if it fits one packet. The rest of a longer SysEx follows in parts, at cable speed. */
export class MacWriter {
  private nextPartAt = 0;

  constructor(private readonly send: (bytes: Buffer) => void) {}

  /** See `OutputPort.write`. */
  write(message: Uint8Array, offset: number): number {
    const length = Math.min(message.length - offset, offset === 0 ? MAX_PACKET_BYTES : PART_BYTES);
    if (offset > 0) {
      const now = performance.now();
      if (now < this.nextPartAt) return 0;
      this.nextPartAt = Math.max(this.nextPartAt, now - MAX_BURST_MS) + length / CABLE_BYTES_PER_MS;
    }
    this.send(asBuffer(message, offset, length));
    return length;
  }
}
