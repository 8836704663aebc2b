import { AddressError, displayName, parseAddress, roleOf } from '../address';
import { openTcp } from '../bytes/tcp';
import { midiTraffic } from '../bytes/traffic';
import { MaMscDevice } from '../ma-msc/ma-msc-device';
import { InvitingSession } from '../rtp-midi/inviting-session';
import { ListeningSession } from '../rtp-midi/listening-session';
import { openUdpPorts } from '../rtp-midi/port-pair';
import { listenFields, optionField, remoteFields, type Protocol } from './protocol';

const RTP_MIDI_PORT = 5004;
/** Allen & Heath's. */
const TCP_MIDI_PORT = 51_325;
const MA_MSC_PORT = 6004;

export const rtpMidi: Protocol = {
  scheme: {
    scheme: 'rtp-midi',
    carries: 'midi',
    label: 'Network MIDI',
    fields: [
      ...remoteFields(RTP_MIDI_PORT, 'The session to join. Leave it blank to let others join this one.'),
      ...listenFields('Or listen on', RTP_MIDI_PORT),
      optionField('name', 'Session name', { help: 'What the other end shows.' }),
    ],
  },
  parse: (id) =>
    parseAddress(id, {
      options: ['listen', 'from', 'name'],
      defaultPort: RTP_MIDI_PORT,
      example: 'rtp-midi:192.168.1.20:5004',
    }),
  open(context, address) {
    const { listens, endpoint } = roleOf(address);
    if (endpoint.port === 65_535)
      throw new AddressError('Network MIDI uses the next port too, so 65534 is the highest.');
    return listens
      ? new ListeningSession(context, displayName(address), openUdpPorts, endpoint, address.from)
      : new InvitingSession(context, displayName(address), openUdpPorts, endpoint);
  },
  announcedAs: () => 'apple-midi/udp',
};

export const tcpMidi: Protocol = {
  scheme: {
    scheme: 'tcp-midi',
    carries: 'midi',
    label: 'MIDI over TCP',
    fields: [
      {
        name: 'host',
        label: 'Host',
        example: '192.168.1.20',
        help: 'A desk that takes MIDI over TCP, as Allen & Heath desks do.',
      },
      { name: 'port', label: 'Port', type: 'number', optional: true, example: String(TCP_MIDI_PORT) },
    ],
  },
  parse: (id) =>
    parseAddress(id, { options: [], defaultPort: TCP_MIDI_PORT, example: 'tcp-midi:192.168.1.20:51325' }),
  open: (context, address) => openTcp(context, address, midiTraffic(context)),
};

export const maMsc: Protocol = {
  scheme: {
    scheme: 'ma-msc',
    carries: 'midi',
    label: 'MA Lighting show control',
    fields: [
      ...remoteFields(MA_MSC_PORT, 'The console, and its MSC In port.'),
      ...listenFields('Listen on', MA_MSC_PORT + 1),
    ],
  },
  parse: (id) =>
    parseAddress(id, {
      options: ['listen', 'from'],
      defaultPort: MA_MSC_PORT,
      example: 'ma-msc:192.168.1.20:6004',
    }),
  open: (context, address) => new MaMscDevice(context, address),
};
