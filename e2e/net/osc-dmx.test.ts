import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  REPOSITORY,
  lacksNamespaces,
  lacksTools,
  serialCable,
  startNetwork,
  type Machine,
} from '@rigwire/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { OLA_TOOLS, startOla, startOn } from './support/tools';

const SLOWLY = { timeout: 90_000, interval: 250 };
const example = JSON.parse(readFileSync(join(REPOSITORY, 'examples', 'network-desk.rigwire.json'), 'utf8'));
const HEAR_DMX = {
  incoming: { kind: 'dmx', port: 'Lights', channel: 5, store: 'pp' },
  outgoing: { kind: 'raw-midi', bytes: 'B0 05 pp' },
};
/** More than the 20 multicast groups that Linux allows one socket. */
const UNIVERSES = Array.from({ length: 22 }, (_, index) => 101 + index);
const translators = [
  HEAR_DMX,
  ...UNIVERSES.map((universe) => ({
    ...HEAR_DMX,
    incoming: { ...HEAR_DMX.incoming, port: `Universe ${universe}` },
  })),
];
const project = { ...example, presets: [...example.presets, { name: 'Input', translators }] };

/** Prints the options byte and channel 3 of each sACN packet. */
const DMX_RECORDER = `require('node:dgram').createSocket('udp4')
  .on('message', (packet) => console.log(JSON.stringify([packet[112], packet[128]])))
  .bind(6000, () => console.error('listening'))`;

// OSC is on the standby's machine, MIDI on a second and DMX on the first. A fourth has the other programs.
describe.skipIf(lacksNamespaces() || lacksTools('oscsend', 'oscdump', 'stdbuf'))(
  'OSC and DMX in a rig of three machines',
  () => {
    let network, synth;
    let [first, standby, stage, peer]: Machine[] = [];
    const ports = async () => (await standby.status().catch(() => undefined))?.ports;
    const expectOpen = (device) =>
      vi.waitFor(
        async () =>
          expect(await ports()).toContainEqual(
            expect.objectContaining({ device, direction: 'output', state: 'open' }),
          ),
        SLOWLY,
      );
    async function assign(name, device, { name: host }) {
      await first.ask('assign', { name, device, host });
      await expectOpen(device);
    }
    const fader = (value, target = `osc.udp://${standby.address}:9000`) =>
      peer.namespace.exec('oscsend', target, '/fader/1', 'f', String(value));
    const pad = (hex) => first.ask('send', { line: `midi "Pads" ${hex}` });
    function run(...command) {
      const program = startOn(peer, command);
      onTestFinished(() => program.stop());
      return program;
    }

    beforeAll(async () => {
      [network, synth] = [await startNetwork(), await serialCable()];
      [first, standby, stage, peer] = await Promise.all(
        ['first', 'standby', 'stage', 'peer'].map((name) => network.add(name)),
      );
      await first.start({ project, settings: { cutWindowMs: 3000 } });
      await Promise.all([standby.join(first, { standby: true }), stage.join(first)]);
      await assign('Synth', `serial-midi:${synth.path}`, stage);
    });
    afterAll(() => Promise.all([network?.close(), synth?.close()]));

    it.each([
      ['udp', '9001'],
      ['tcp', 'osc.tcp://:9002'],
      ['slip', 'osc.tcp://:9003'],
    ])('sends OSC to liblo over %s', async (transport, listens) => {
      const dump = run('stdbuf', '-oL', 'oscdump', listens);
      await assign('Desk', `osc:${peer.address}:${listens.slice(-4)}?transport=${transport}`, standby);
      await expect
        .poll(async () => (await pad('90 05 7F'), dump.stdout), { interval: 500 })
        .toContain('/ch/05/on if 1 1.000000');
    });

    it.each(['tcp', 'udp'])('hears OSC from liblo over %s', async (transport) => {
      await assign('Desk', `osc:?listen=0.0.0.0:9000&from=${peer.address}&transport=${transport}`, standby);
      synth.clear();
      await fader(0.25, `osc.${transport}://${standby.address}:9000`);
      await expect.poll(synth.hex).toBe('B0 07 20');
    });

    describe.skipIf(lacksTools(...OLA_TOOLS))('with OLA', () => {
      let ola;
      beforeAll(async () => void (ola = await startOla(peer)));

      it.each([
        ['sacn', 1],
        ['artnet', 2],
      ])('sends %s to the whole network, and fades', async (protocol, universe) => {
        await ola.patch(protocol, 'receives', universe);
        await assign('Lights', `${protocol}:?universe=${universe}`, first);
        const levels = async () => (await ola.levels(universe)).slice(0, 4);
        await fader(1);
        await expect.poll(levels).toEqual([0, 0, 254, 0]);
        await pad('90 24 7F');
        await expect.poll(levels).toEqual([0, 0, 0, 0]);
      });

      it.each([
        ['sacn', 3],
        ['artnet', 4],
      ])('hears %s', async (protocol, universe) => {
        await assign('Lights', `${protocol}:?universe=${universe}&listen=0.0.0.0`, first);
        await ola.patch(protocol, 'sends', universe);
        synth.clear();
        // OLA sends a change once, and sends Art-Net only after it has found the node.
        await expect
          .poll(async () => (await ola.set(universe, [0, 0, 0, 0, 100, 0]), synth.hex()), { interval: 500 })
          .toBe('B0 05 64');
      });

      it('hears an sACN universe past the twentieth', async () => {
        const devices = UNIVERSES.map((universe) => `sacn:?universe=${universe}&listen=0.0.0.0`);
        for (const [index, device] of devices.entries())
          await first.ask('assign', { name: `Universe ${UNIVERSES[index]}`, device, host: first.name });
        await expectOpen(devices.at(-1));
        await ola.patch('sacn', 'sends', UNIVERSES.at(-1));
        synth.clear();
        await expect
          .poll(async () => (await ola.set(UNIVERSES.at(-1), [0, 0, 0, 0, 77, 0]), synth.hex()), {
            interval: 500,
          })
          .toBe('B0 05 4D');
      });
    });

    it('moves a controller and a lamp from a fader through a takeover, in which the lamp holds', async () => {
      const recorder = run(process.execPath, '--input-type=commonjs', '-e', DMX_RECORDER);
      const packets = () =>
        recorder.stdout
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line));
      await expect.poll(() => recorder.stderr).toContain('listening');
      await assign('Desk', 'osc:?listen=0.0.0.0:9000', standby);
      await assign('Lights', `sacn:${peer.address}:6000?universe=7`, first);
      const engines = async () => (await standby.status().catch(() => undefined))?.engines;
      await expect.poll(engines, SLOWLY).toMatchObject([{ host: 'first' }, { host: 'standby', ready: true }]);
      await fader(0.5);
      await expect.poll(() => packets().at(-1)?.[1]).toBe(128);
      await expect.poll(() => synth.hex().slice(-8)).toBe('B0 07 40');

      const before = packets().length;
      synth.clear();
      process.kill(first.pids().engine, 'SIGKILL');
      await expect
        .poll(async () => (await engines())?.[0], SLOWLY)
        .toMatchObject({ host: 'standby', role: 'active' });
      await expectOpen('osc:?listen=0.0.0.0:9000');
      await sleep(2000);
      const during = packets().slice(before - 1);
      expect(new Set(during.map(([options, level]) => `${options} ${level}`))).toEqual(new Set(['0 128']));
      expect(during.length).toBeGreaterThan(2);

      await fader(1);
      await expect.poll(() => [synth.hex().slice(-8), packets().at(-1)[1]]).toEqual(['B0 07 7F', 254]);
    });
  },
);
