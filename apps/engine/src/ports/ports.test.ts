import { describe, expect, it } from 'vitest';
import { playing, projectOf, testEngine } from '../test/engine';

describe('a port', () => {
  it('opens the device of its own name, and only the side that the project uses', async () => {
    const { engine, midi } = await playing(projectOf([['C0 01', 'C1 01']]));
    expect(midi.configuration.config.open).toEqual([
      { id: 'midi:Keys', input: true, output: false },
      { id: 'midi:Synth', input: false, output: true },
    ]);
    expect(engine.port('Keys')).toMatchObject({ state: 'open', host: 'foh', device: 'midi:Keys' });
  });

  it('follows --alias before the settings, until it is assigned again', async () => {
    const project = projectOf([['C0 01', 'C1 01']]);
    const first = await playing(project);
    await first.engine.assign('Synth', 'midi:Saved');
    const { home } = first.engine.context.launch;
    const aliases = [{ name: 'synth', device: 'midi:Given' }];
    const engine = await testEngine({ home, aliases, run: 'next' });
    await engine.load(project);
    expect(engine.port('Synth').device).toBe('midi:Given');
    await engine.assign('Synth', 'midi:Chosen');
    expect(engine.port('Synth').device).toBe('midi:Chosen');
  });

  it('has its old device released when it is given another', async () => {
    const { engine, midi } = await playing(projectOf([['C0 01', 'C1 01']]));
    await engine.assign('Synth', 'midi:Rack');
    expect(midi.received).toEqual([{ type: 'release', device: 'midi:Synth' }]);
  });

  it("gives a serial device the project's line settings", async () => {
    const engine = await testEngine();
    const action = { kind: 'serial', port: 'COM3', format: 'text', data: 'ON' };
    await engine.load(projectOf([['C0 01', action]], { serialPorts: [{ name: 'COM3', baudRate: 9600 }] }));
    const serial = await engine.gateway('serial', ['serial:COM3']);
    expect(serial.configuration.config.open).toMatchObject([
      { id: 'serial:COM3', input: true, output: true, line: { baudRate: 9600 } },
    ]);
  });

  it('tells the project when it opens', async () => {
    const opened = { kind: 'port', change: 'opened', direction: 'output', port: 'Synth' };
    const { midi } = await playing(projectOf([[opened, 'C0 07']]));
    expect(midi.take()).toEqual(['midi:Synth C0 07']);
  });
});

it('leaves sounding what another port still holds, when a port leaves the device that they share', async () => {
  const playOn = (port, bytes) => ['C0 01', { kind: 'raw-midi', bytes, ports: [port] }];
  const { engine, midi } = await playing(
    projectOf([playOn('Synth', '90 3C 40'), playOn('Bass', '90 24 40')]),
  );
  await engine.assign('Bass', 'midi:Synth');
  await midi.play('midi:Keys', 'C0 01');
  expect(midi.received.splice(0).flatMap(({ holders }) => holders ?? [])).toEqual(['Synth', 'Bass']);
  await engine.assign('Bass', 'midi:Rack');
  expect(midi.received).toEqual([{ type: 'release', device: 'midi:Synth', keep: ['Synth'] }]);
});

it("restarts a port's device before the translator's next action", async () => {
  const restart = { kind: 'port', do: 'restart', direction: 'output', port: 'synth' };
  const { midi } = await playing(
    projectOf([
      ['C0 01', restart],
      ['C0 01', 'C1 01'],
    ]),
  );
  await midi.play('midi:Keys', 'C0 01');
  expect(midi.received).toMatchObject([
    { type: 'restart', device: 'midi:Synth', direction: 'output' },
    { type: 'midi' },
  ]);
});
