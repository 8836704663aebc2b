import { VERSION } from '@rigwire/bus';
import { describe, expect, it } from 'vitest';
import { playing, projectOf } from '../test/engine';

const echo = projectOf([['90 pp qq', '91 pp qq']], { inputs: ['Pads'] });
const stateOf = ({ rig }, host) => rig.status().hosts.find(({ name }) => name === host).gateways[0].state;

describe('a gateway', () => {
  it('is lost within a second of silence, and the notes of its inputs are released', async () => {
    const { engine, midi } = await playing(echo);
    const stage = await engine.gateway('stage.midi', ['midi:Pads']);
    await stage.play('midi:Pads', '90 3C 40');
    await stage.leave('silently');
    await engine.pass(800);
    expect(stateOf(engine, 'stage')).toBe('online');
    await engine.pass(150);
    expect(stateOf(engine, 'stage')).toBe('lost');
    expect(midi.take()).toEqual(['midi:Synth 91 3C 40', 'midi:Synth 81 3C 00']);
  });

  it('is refused while another of its name runs on that machine', async () => {
    const { engine } = await playing(echo);
    await expect(engine.gateway('midi')).rejects.toThrow('Another midi gateway is running as "foh"');
  });

  it('is refused, and shown so, when it speaks another protocol', async () => {
    const { engine } = await playing(echo);
    await expect(engine.gateway('stage.midi', [], { hello: { protocol: 2 } })).rejects.toThrow('protocol 2');
    expect(stateOf(engine, 'stage')).toBe('refused');
  });

  it.each([
    ['0.1.0', `Upgrade it on "stage" to ${VERSION}.`],
    ['10.0.0', 'Upgrade "foh" to 10.0.0.'],
  ])('of version %s is refused, with the machine to upgrade', async (version, fix) => {
    const { engine } = await playing(echo);
    await expect(engine.gateway('stage.midi', [], { hello: { version } })).rejects.toThrow(fix);
    const [{ state, problems }] = engine.rig.status().hosts.find(({ name }) => name === 'stage').gateways;
    expect([state, problems[0].message]).toEqual(['refused', expect.stringContaining(fix)]);
  });

  it('is configured again when it restarts', async () => {
    const { engine, midi } = await playing(echo);
    const { open } = midi.configuration.config;
    await midi.leave('goodbye');
    midi.join();
    await engine.pass(1);
    expect(midi.configuration.config.open).toEqual(open);
  });
});

describe('after the whole rig has been frozen', () => {
  const start = { kind: 'timer', do: 'start', name: 'beat', times: { forever: true }, everyMs: 100 };
  const metronome = projectOf([
    ['C0 01', start],
    [{ kind: 'timer', name: 'beat' }, '99 25 40 89 25 00'],
  ]);

  it("no gateway is lost, and a repeating timer's notes sound again", async () => {
    const { engine, midi } = await playing(metronome);
    await midi.play('midi:Keys', 'C0 01');
    await engine.freeze(15_000);
    await engine.pass(1000);
    midi.take();
    await engine.pass(300);
    expect(midi.take().filter((line) => line.endsWith('99 25 40'))).toHaveLength(3);
    expect(engine.logged.join()).not.toContain('Lost');
  });

  it('a gateway that does not wake is lost within a second', async () => {
    const { engine, midi } = await playing(metronome);
    await midi.leave('silently');
    await engine.freeze(15_000);
    await engine.pass(900);
    expect(stateOf(engine, 'foh')).toBe('lost');
  });
});
