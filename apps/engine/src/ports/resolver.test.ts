import { defaultSchemes } from '@rigwire/bus/contract';
import { expect, it } from 'vitest';
import { PortResolver } from './resolver';
import { PortTable } from './port-table';
import { portEvents, sidesOf } from './port-events';

const device = (id, rest = {}) => ({
  id,
  name: id.replace(/^.*?:/, ''),
  input: 'open',
  output: 'open',
  ...rest,
});
const gateway = (devices, rest = {}) => ({
  host: 'foh',
  name: 'midi',
  schemes: defaultSchemes(rest.name ?? 'midi'),
  present: true,
  report: { devices, problems: [] },
  ...rest,
});

function resolve(needs, gateways, aliases = [], resolver = new PortResolver()) {
  return resolver.resolve({
    needs: { inputs: [], outputs: [], serial: [], ...needs },
    gateways,
    aliases,
    mainHost: 'foh',
    closed: new Set(),
  });
}
const brief = (ports) =>
  ports.map(({ name, state, host, device }) => [name, state, host, device].join(' ').trim());

it('an alias saved with old port numbers finds its device', () => {
  const gateways = [gateway([device('midi:APC Key 25:APC Key 25 MIDI 1')])];
  const aliases = [{ name: 'pads', device: 'midi:APC Key 25:APC Key 25 MIDI 1 20:0' }];
  expect(brief(resolve({ inputs: ['Pads'] }, gateways, aliases))).toEqual([
    'Pads open foh midi:APC Key 25:APC Key 25 MIDI 1',
  ]);
});

it('resolves a name to the one device of that name on any machine, and stays with it when it is unplugged', () => {
  const resolver = new PortResolver();
  const stage = (devices) => [gateway([]), gateway(devices, { host: 'stage' })];
  expect(brief(resolve({ inputs: ['Keys'] }, stage([device('midi:Keys')]), [], resolver))).toEqual([
    'Keys open stage midi:Keys',
  ]);
  expect(brief(resolve({ inputs: ['Keys'] }, stage([]), [], resolver))).toEqual([
    'Keys missing stage midi:Keys',
  ]);
});

it('does not move a name to another machine whose device of that name is still there', () => {
  const resolver = new PortResolver();
  resolve({ inputs: ['Keys'] }, [gateway([device('midi:Keys')])], [], resolver);
  const later = [gateway([]), gateway([device('midi:Keys')], { host: 'stage' })];
  expect(brief(resolve({ inputs: ['Keys'] }, later, [], resolver))).toEqual(['Keys missing foh midi:Keys']);
});

it('does not guess between two devices of one name', () => {
  const [port] = resolve({ inputs: ['Keys'] }, [
    gateway([device('midi:Keys')]),
    gateway([device('midi:Keys')], { host: 'stage' }),
  ]);
  expect(port).toMatchObject({
    state: 'unassigned',
    problem: expect.stringContaining('2 devices have this name'),
  });
});

it("MT Pro's virtual ports become Rigwire's, or a loopback port of that name where none can be made", () => {
  const needs = { outputs: ['Bome Virtual Port 1'] };
  expect(brief(resolve(needs, [gateway([device('virtual:Rigwire 1')])]))).toEqual([
    'Bome Virtual Port 1 open foh virtual:Rigwire 1',
  ]);
  const windows = gateway([
    device('virtual:Rigwire 1', { input: 'failed', output: 'failed' }),
    device('midi:Bome Virtual Port 1'),
  ]);
  expect(brief(resolve(needs, [windows]))).toEqual(['Bome Virtual Port 1 open foh midi:Bome Virtual Port 1']);
});

it('follows a USB serial adapter by its serial number when another takes its path', () => {
  const resolver = new PortResolver();
  const adapters = (paths) => [
    gateway(
      Object.entries(paths).map(([id, path]) => device(id, { also: [path] })),
      { name: 'serial' },
    ),
  ];
  const aliases = [{ name: 'DIN', device: 'serial-midi:/dev/ttyUSB0' }];
  resolve({ inputs: ['DIN'] }, adapters({ 'serial:usb-A': 'serial:/dev/ttyUSB0' }), aliases, resolver);
  const swapped = adapters({ 'serial:usb-A': 'serial:/dev/ttyUSB1', 'serial:usb-B': 'serial:/dev/ttyUSB0' });
  expect(resolve({ inputs: ['DIN'] }, swapped, aliases, resolver)[0].device).toBe('serial-midi:usb-A');
});

it('says what to write when a MIDI port is given a plain serial device', () => {
  const [port] = resolve({ inputs: ['DIN'] }, [], [{ name: 'DIN', device: 'serial:/dev/ttyS0' }]);
  expect(port).toMatchObject({ state: 'failed', problem: expect.stringContaining('serial-midi:') });
});

it('gives a project that names no input every device but loopbacks, until one is chosen', () => {
  const gateways = [
    gateway([device('midi:Keys'), device('midi:Pads'), device('midi:Through', { loopback: true })]),
  ];
  expect(resolve({ inputs: ['*'] }, gateways).map(({ name }) => name)).toEqual(['Keys', 'Pads']);
  const chosen = resolve({ inputs: ['*'] }, gateways, [{ name: 'Mine', device: 'midi:Pads' }]);
  expect(chosen.filter(({ wanted }) => wanted).map(({ name, direction }) => `${name} ${direction}`)).toEqual([
    'Mine input',
  ]);
});

it('sends and receives once when two names lead to one device', () => {
  const gateways = [gateway([device('midi:Box')])];
  const names = ['Box', 'Other'];
  const table = new PortTable(
    resolve({ inputs: names, outputs: names }, gateways, [{ name: 'Other', device: 'midi:Box' }]),
    gateways,
  );
  expect(table.namesOf(gateways[0], 'midi:Box')).toEqual({ port: 'Box', also: ['Other'] });
  for (const ports of [names, ['*']])
    expect(table.destinations('midi', ports)).toMatchObject([{ device: 'midi:Box', holders: names }]);
});

it('raises each port event once as a device comes and goes', () => {
  const resolver = new PortResolver();
  const sides = (state) => {
    const gateways = [gateway([device('midi:APC', { input: state, output: undefined })])];
    return sidesOf(
      gateways,
      resolve({ inputs: ['Pads'] }, gateways, [{ name: 'Pads', device: 'midi:APC' }], resolver),
    );
  };
  const heard = (from, to) =>
    portEvents(sides(from), sides(to)).map(({ type, change, port }) => `${change ?? type} ${port}`);
  expect(heard('missing', 'open')).toEqual(['plugged Pads', 'opened Pads']);
  expect(heard('open', 'open')).toEqual([]);
  expect(heard('open', 'missing')).toEqual(['lost Pads', 'closed Pads', 'unplugged Pads']);
});

it('says that the machine has gone, or the password was left out, where that is why a port is not open', () => {
  const portFor = (alias) => resolve({ inputs: ['Keys'] }, [gateway([device('midi:Keys')])], [alias])[0];
  expect(portFor({ name: 'Keys', device: 'rtp-midi:desk', host: 'sold' }).problem).toContain(
    'no longer in the rig',
  );
  expect(portFor({ name: 'Keys', device: 'midi:Keys', passwordLeftOut: true })).toMatchObject({
    state: 'failed',
    wanted: false,
    problem: expect.stringContaining('password was left out'),
  });
});
