import type { AddressField } from '@rigwire/bus/contract';
import { randomBytes } from 'node:crypto';
import { isIPv4, isIPv6 } from 'node:net';
import { AddressError, displayName, parseAddress, type Address, type AddressRules } from '../address';
import { MAX_ARTNET_UNIVERSE, artnet as artnetWire, universeParts } from '../dmx/artnet';
import { DmxDevice } from '../dmx/dmx-device';
import { DEFAULT_PRIORITY, MAX_PRIORITY, MAX_SACN_UNIVERSE, sacn as sacnWire } from '../dmx/sacn';
import type { Source, Wire } from '../dmx/wire';
import { listenFields, optionField, remoteFields, type Protocol } from './protocol';

const CID_BYTES = 16;

function wholeNumber(option: string, text: string | undefined, least: number, most: number): number {
  if (text !== undefined && /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most)
    return Number(text);
  throw new AddressError(`It needs "${option}", a number from ${least} to ${most}.`);
}

function sourceOf(address: Address, universe: number, priority: number): Source {
  const { remote, listen, options } = address;
  if ([remote, listen].some((endpoint) => endpoint && isIPv6(endpoint.host)))
    throw new AddressError('DMX goes over IPv4 only.');
  if (options['interface'] !== undefined && !isIPv4(options['interface']))
    throw new AddressError('"interface" takes an IP address of this machine.');
  return { universe, priority, cid: randomBytes(CID_BYTES), name: displayName(address) };
}

function sacnSource(address: Address): Source {
  const { universe, priority = String(DEFAULT_PRIORITY) } = address.options;
  return sourceOf(
    address,
    wholeNumber('universe', universe, 1, MAX_SACN_UNIVERSE),
    wholeNumber('priority', priority, 0, MAX_PRIORITY),
  );
}

/** The universe is one number, counted from 0, or `NET:SUBNET:UNIVERSE`. */
function artnetSource(address: Address): Source {
  const { universe: text } = address.options;
  const parts = text?.split(':') ?? [];
  const universe =
    parts.length === 3
      ? wholeNumber('net', parts[0], 0, 127) * 256 +
        wholeNumber('subnet', parts[1], 0, 15) * 16 +
        wholeNumber('universe', parts[2], 0, 15)
      : wholeNumber('universe', text, 0, MAX_ARTNET_UNIVERSE);
  return sourceOf(address, universe, DEFAULT_PRIORITY);
}

function fields({ port }: Wire, withoutHost: string, own: AddressField[]): AddressField[] {
  return [
    ...remoteFields(port, `The node to send to. Leave it blank to ${withoutHost}.`),
    ...own,
    ...listenFields('Listen on', port, {
      example: '0.0.0.0',
      help: 'DMX triggers need this. 0.0.0.0 hears the network, and 127.0.0.1 only programs on this machine.',
    }),
    optionField('interface', 'Send from', {
      help: "This machine's address on the lighting network. Blank uses all.",
    }),
  ];
}

function rules({ port }: Wire, ...own: string[]): AddressRules {
  return { options: ['universe', ...own, 'listen', 'from', 'interface'], defaultPort: port };
}

function destination({ remote }: Address): string {
  return remote ? ` to ${remote.host}` : '';
}

export const sacn: Protocol = {
  scheme: {
    scheme: 'sacn',
    carries: 'dmx',
    label: 'DMX (sACN)',
    duplex: true,
    fields: fields(sacnWire, 'multicast', [
      { name: 'universe', label: 'Universe', type: 'number', query: true, example: '1' },
      optionField('priority', 'Priority', {
        type: 'number',
        example: '100',
        help: 'From 0 to 200. The highest wins.',
      }),
    ]),
  },
  parse: (id) => parseAddress(id, rules(sacnWire, 'priority')),
  open: (context, address) => new DmxDevice(context, address, sacnWire, sacnSource(address)),
  describe: (address) => `sACN universe ${sacnSource(address).universe}${destination(address)}`,
};

export const artnet: Protocol = {
  scheme: {
    scheme: 'artnet',
    carries: 'dmx',
    label: 'DMX (Art-Net)',
    duplex: true,
    fields: fields(artnetWire, 'broadcast', [
      {
        name: 'universe',
        label: 'Universe',
        query: true,
        example: '0',
        help: 'Counted from 0, though some products show the first as 1. Or net:subnet:universe, such as 0:0:1.',
      },
    ]),
  },
  parse: (id) => parseAddress(id, rules(artnetWire)),
  open: (context, address) => new DmxDevice(context, address, artnetWire, artnetSource(address)),
  describe(address) {
    const { universe } = artnetSource(address);
    return `Art-Net universe ${universe} (${universeParts(universe)})${destination(address)}`;
  },
};
