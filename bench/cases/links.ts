import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeOsc, encodeOsc, type OscArgument } from '@rigwire/venue';
import { needs } from '../support/needs';
import { until } from '../support/playing';
import { Stage, THROUGH_THE_ENGINE, translating } from '../support/port-rig';
import { atMost, check, inUnit, interleaved, spreadOf, type Case } from '../support/results';

const ROUNDS = 20;
const BANK_CHANGES = 100;
const LOOPBACK = '127.0.0.1';
const METERS_EVERY_MS = 50;
/** Longer than a repaint takes, and than a link's rate needs to recover from one. */
const QUIET_MS = 150;
const CHANNELS = 32;

const KNOBS = {
  id: 'knobs',
  name: 'Knobs',
  protocol: 'midi',
  controls: [{ path: 'knob/0..63', label: 'Knob {n}', sort: 'knob', in: 'cc 1 {n}' }],
};

const surface = (path: string) => ({ port: 'Surface', path });
const STRIPS = {
  fader: 'level',
  mute: 'mute',
  solo: 'solo',
  display: 'name',
  colour: 'colour',
  meter: 'meter',
};
const STRIP_LINKS = Object.entries(STRIPS).map(([control, target]) => ({
  control: surface(`${control}/1..8`),
  target: { port: 'Desk', path: `channel/1..${CHANNELS}/${target}` },
  bank: 'strips',
}));

/** Every value differs between neighbouring banks, so that a bank change repaints all. */
function answerTo(address: string): OscArgument {
  const channel = Number(/\d+/.exec(address)?.[0]);
  const bank = (channel - 1) >> 3;
  if (address.endsWith('name')) return { type: 'string', value: `Mic ${channel}` };
  if (address.endsWith('fader')) return { type: 'float', value: channel / CHANNELS };
  return { type: 'int', value: address.endsWith('color') ? 1 + bank : bank % 2 };
}

/** A Mackie surface linked to a stand-in X32, beside a translator. `setMeters` starts and stops 32 moving meters. */
async function mixerRig(stage: Stage) {
  const [ports, strips] = [stage.ports(), stage.ports()];
  const desk = createSocket('udp4');
  const asked = new Set<string>();
  let client = 0;
  desk.on('message', (bytes, { port }) => {
    const { address = '' } = decodeOsc(bytes) ?? {};
    client = port;
    if (!/\d/.test(address)) return;
    asked.add(address);
    desk.send(encodeOsc({ address, args: [answerTo(address)] }), port, LOOPBACK);
  });
  await once(desk.bind(0, LOOPBACK), 'listening');
  const frames = [0, 1, 2].map((frame) => {
    const blob = Buffer.alloc(4 + 70 * 4);
    for (let channel = 1; channel <= CHANNELS; channel++)
      blob.writeFloatLE(0.1 ** ((channel + frame) % 3), channel * 4);
    return encodeOsc({ address: '/meters/0', args: [{ type: 'blob', value: blob }] });
  });
  let [metering, sent] = [false, 0];
  const timer = setInterval(() => {
    if (metering) desk.send(frames[sent++ % frames.length] ?? '', client, LOOPBACK);
  }, METERS_EVERY_MS);
  stage.onEnd(() => (clearInterval(timer), desk.close()));
  const { presets, ...sides } = translating(THROUGH_THE_ENGINE);
  await stage.rig({
    project: {
      version: 3,
      ...sides,
      profiles: { Surface: 'mackie-control', Desk: 'behringer-x32' },
      banks: [{ name: 'strips', previous: surface('bank-left'), next: surface('bank-right') }],
      presets: [...presets, { links: STRIP_LINKS }],
    },
    aliases: {
      ...ports.aliases,
      Surface: `serial-midi:${strips.input.path}`,
      Desk: `osc:${LOOPBACK}:${desk.address().port}`,
    },
  });
  await until(() => asked.size === CHANNELS * (STRIP_LINKS.length - 1), 'every value is read');
  await sleep(1000);
  return { ports, surface: strips.input, setMeters: (on: boolean) => (metering = on) };
}

export const link: Case = {
  name: 'link',
  about: 'A link beside one translator, both through the engine at 1,000 messages a second',
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const [translated, linked] = [stage.ports(), stage.ports()];
      const { presets, ...sides } = translating(THROUGH_THE_ENGINE);
      const target = { port: 'Synth', midi: 'cc', channel: 16, number: '0..63' };
      const links = [{ control: { port: 'Knobs', path: 'knob/0..63' }, target, oneWay: true }];
      await stage.rig({
        project: { version: 3, ...sides, profiles: { Knobs: KNOBS }, presets: [...presets, { links }] },
        aliases: {
          ...translated.aliases,
          Knobs: `serial-midi:${linked.input.path}`,
          Synth: `serial-midi:${linked.output.path}`,
        },
      });
      const spreads = await interleaved(ROUNDS * scale, {
        translator: () => translated.play(0xbf),
        link: () => linked.play(0xbf),
      });
      return {
        figures: inUnit('ms', spreads),
        targets: [atMost('p50: times one translator', spreads.link.p50 / spreads.translator.p50, 1.1)],
      };
    }),
};

export const bank: Case = {
  name: 'bank',
  about: "From a bank button to the last byte of eight strips' faders, lamps, names and colours",
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const { surface } = await mixerRig(stage);
      // Eight faders, sixteen lamps, eight names and the colours.
      const leastBytes = 8 * 3 + 16 * 3 + 8 * 15 + 15;
      const times: number[] = [];
      for (let count = 0; count < BANK_CHANGES * scale; count++) {
        let [bytes, last] = [0, 0];
        surface.onData = (data, time) => ([bytes, last] = [bytes + data.length, time]);
        const [note, began] = [count % 2 === 0 ? 47 : 46, performance.now()];
        surface.write(Uint8Array.of(0x90, note, 127, 0x90, note, 0));
        await until(() => bytes >= leastBytes, 'every strip is repainted');
        await sleep(QUIET_MS);
        times.push(last - began);
      }
      const repaint = spreadOf(times);
      return { figures: inUnit('ms', { repaint }), targets: [atMost('p99, ms', repaint.p99, 30)] };
    }),
};

export const meters: Case = {
  name: 'meters',
  about: "A translator's time with 32 meters running and with none",
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const { ports, surface, setMeters } = await mixerRig(stage);
      let painted = 0;
      surface.onData = (data) => (painted += data.length);
      const playWith = (on: boolean) => () => (setMeters(on), ports.play(0xbf));
      const spreads = await interleaved(ROUNDS * scale, { still: playWith(false), running: playWith(true) });
      check(painted > 0, 'the meters reach the surface');
      return {
        figures: inUnit('ms', spreads),
        targets: [atMost('p50: times with still meters', spreads.running.p50 / spreads.still.p50, 1.1)],
      };
    }),
};
