import { defaultSchemes } from '@rigwire/bus/contract';
import { expect, it } from 'vitest';
import { addressProblem, kindClash, choicesFor, portNames } from './devices';

const both = { input: 'closed', output: 'closed' };
const gateway = (kind, devices, schemes = defaultSchemes(kind)) => ({ kind, devices, schemes });
const hosts = [
  {
    name: 'desk',
    gateways: [
      gateway('midi', [
        { id: 'midi:APC', name: 'APC', ...both },
        { id: 'midi:Pedal', name: 'Pedal', input: 'open' },
      ]),
      gateway('serial', [{ id: 'serial:COM3', name: 'COM3', ...both }]),
      gateway(
        'radio',
        [{ id: 'serial-radio:7', name: 'Stage left', ...both }],
        [{ scheme: 'serial-radio', carries: 'midi', label: 'Radio' }],
      ),
    ],
  },
];
const port = (name, direction, device) => ({ name, kind: 'midi', direction, device, host: 'desk' });
const devicesFor = (kind) => choicesFor({ kind, direction: 'output' }, hosts).map(({ device }) => device);

it('offers devices by what their scheme carries, whatever it is called', () => {
  expect(devicesFor('midi')).toEqual(['midi:APC', 'serial-midi:COM3', 'serial-radio:7']);
  expect(devicesFor('serial')).toEqual(['serial:COM3']);
});

it('offers a controller that is in use as an input as an output too', () => {
  expect(portNames({ hosts, ports: [port('Pads', 'input', 'midi:APC')] }, 'midi', 'output')).toContain(
    'Pads',
  );
});

it('does not offer a name whose device has no output', () => {
  const ports = [port('Foot', 'input', 'midi:Pedal'), port('Foot', 'output', 'midi:Pedal')];
  expect(portNames({ hosts, ports }, 'midi', 'output')).toEqual(['APC']);
});

it('keeps a name whose device is away on its own side only', () => {
  const ports = [port('Synth', 'output', 'midi:Gone')];
  expect(portNames({ hosts, ports }, 'midi', 'output')).toContain('Synth');
  expect(portNames({ hosts, ports }, 'midi', 'input')).not.toContain('Synth');
});

it('offers an assigned name that the project does not use yet', () => {
  const settings = {
    aliases: [
      { name: 'Organ', device: 'serial-midi:COM3' },
      { name: 'Relay', device: 'serial:COM4' },
    ],
  };
  expect(portNames({ hosts, ports: [], settings }, 'midi', 'output')).toEqual(['Organ', 'APC']);
});

it('refuses a network port that cannot exist, wherever the address has it', () => {
  const refused = (field, ...texts) => texts.filter((text) => addressProblem(field, text));
  expect(refused({ name: 'port', type: 'number' }, '1', '65535', '0', '65536', '80.5', '-1')).toEqual([
    '0',
    '65536',
    '80.5',
    '-1',
  ]);
  expect(refused({ name: 'listen' }, '9000', '0.0.0.0', '[::]:9000', '99999', '0.0.0.0:0')).toEqual([
    '99999',
    '0.0.0.0:0',
  ]);
  expect(refused({ name: 'server' }, 'cam', 'http://cam:81/api', 'me:99999@cam', 'cam:99999/api')).toEqual([
    'cam:99999/api',
  ]);
});

it('lets one name have both sides of one kind, and no second kind', () => {
  const ports = [{ name: 'Desk', kind: 'midi', direction: 'input' }];
  expect(kindClash(ports, 'desk', 'midi')).toBeUndefined();
  expect(kindClash(ports, 'desk', 'serial')).toContain('MIDI');
});
