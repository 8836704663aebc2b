import { parseAddress, roleOf } from '../address';
import { PjlinkDevice } from '../bytes/pjlink-device';
import { openTcp } from '../bytes/tcp';
import { serialTraffic } from '../bytes/traffic';
import { UdpDevice } from '../bytes/udp-device';
import { listenFields, remoteFields, type Protocol } from './protocol';

const PJLINK_PORT = 4352;

export const tcp: Protocol = {
  scheme: {
    scheme: 'tcp',
    carries: 'serial',
    label: 'TCP',
    duplex: true,
    fields: [
      ...remoteFields(23, 'The device to connect to. Leave it blank to listen instead.'),
      ...listenFields('Or listen on', 9000),
    ],
  },
  parse: (id) => parseAddress(id, { options: ['listen', 'from'], example: 'tcp:192.168.1.20:23' }),
  open: (context, address) => openTcp(context, address, serialTraffic(context)),
};

export const udp: Protocol = {
  scheme: {
    scheme: 'udp',
    carries: 'serial',
    label: 'UDP',
    messages: true,
    duplex: true,
    fields: [
      ...remoteFields(7000, 'The device to send to. Leave it blank to answer whoever sent last.'),
      ...listenFields('Listen on', 9000),
    ],
  },
  parse: (id) => parseAddress(id, { options: ['listen', 'from'], example: 'udp:192.168.1.20:7000' }),
  open: (context, address) => new UdpDevice(context, address, serialTraffic(context)),
};

export const pjlink: Protocol = {
  scheme: {
    scheme: 'pjlink',
    carries: 'serial',
    label: 'Projector (PJLink)',
    duplex: true,
    password: true,
    fields: [
      { name: 'host', label: 'Host', example: '192.168.1.20' },
      { name: 'port', label: 'Port', type: 'number', optional: true, example: String(PJLINK_PORT) },
    ],
  },
  parse: (id) => parseAddress(id, { options: [], defaultPort: PJLINK_PORT, example: 'pjlink:192.168.1.20' }),
  open: (context, address, password) => new PjlinkDevice(context, roleOf(address).endpoint, password),
};
