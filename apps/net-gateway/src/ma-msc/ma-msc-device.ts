import { MSC_COMMANDS, isWholeMessage } from '@rigwire/midi';
import type { Address } from '../address';
import { serialTraffic } from '../bytes/traffic';
import { UdpDevice } from '../bytes/udp-device';
import type { DeviceContext } from '../device';

const TAG = Buffer.from('GMA\0MSC\0');
/** The tag and a length. MA's manual calls that the packet's length, but each of its examples is one less. */
const HEADER_BYTES = TAG.length + 4;

/** Where a message has its command, and a timed Go its hours. */
const At = { command: 5, hours: 6 } as const;
/** The standard puts a frame rate above these bits. MA reads the whole byte as hours. */
const HOURS = 0x1f;

function isShowControl(message: Uint8Array): boolean {
  return message[0] === 0xf0 && message[1] === 0x7f && message[3] === 0x02 && isWholeMessage(message);
}

/** The MIDI Show Control message in one of MA Lighting's packets, if it holds one. */
export function unwrap(packet: Buffer): Uint8Array | undefined {
  if (packet.length < HEADER_BYTES || !packet.subarray(0, TAG.length).equals(TAG)) return undefined;
  const message = packet.subarray(HEADER_BYTES, packet.indexOf(0xf7, HEADER_BYTES) + 1);
  return isShowControl(message) ? message : undefined;
}

/** `ma-msc:`: MIDI Show Control over UDP, with the header that MA Lighting's consoles use. */
export class MaMscDevice extends UdpDevice {
  constructor(context: DeviceContext, address: Address) {
    const receive = (packet: Buffer): boolean => {
      const message = unwrap(packet);
      if (message) context.emit('midi', message);
      else context.drop('malformed', "Dropped a packet that is not MA Lighting's show control.");
      return true;
    };
    super(context, address, { ...serialTraffic(context), reader: () => receive });
  }

  /** Other MIDI has no meaning here, and is left out without a count: a panic sends some to every MIDI port. */
  override send(message: Uint8Array): void {
    if (!isShowControl(message)) return;
    const packet = Buffer.concat([TAG, Buffer.alloc(4), message]);
    packet.writeUInt32LE(packet.length - 1, TAG.length);
    if (message[At.command] === MSC_COMMANDS['timed-go'].code && message.length > At.hours + 1)
      packet[HEADER_BYTES + At.hours] = (message[At.hours] ?? 0) & HOURS;
    super.send(packet);
  }
}
