import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { MidiParser } from '@rigwire/midi';
import { serialCable, startDisplay, startNetwork } from '@rigwire/testing';
import { vi } from 'vitest';
import { NrpnReceiver, PEDAL_DOWN, PEDAL_UP, bend, isCentre, noteOff, noteOn, nrpnWrite } from './checker';
import { SCENE_LEVEL } from './network-checker';

const STEP_MS = 20;
const STEPS_A_NOTE_LASTS = 7;
const PATIENTLY = { timeout: 60_000, interval: 50 };

const raw = (bytes) => ({ kind: 'raw-midi', bytes });
const NEXT_SONG = 'C0 01';
/** The two songs sound alike, so that the checker need not know which one was on. */
const song = (active, next) => ({
  active,
  inputs: ['Piano'],
  outputs: ['Module'],
  translators: [
    {
      incoming: raw(NEXT_SONG),
      outgoing: { kind: 'preset', do: 'switch', preset: { number: next } },
      stop: true,
    },
    {
      incoming: { kind: 'midi', type: 'zone', note: { min: 0, max: 127 }, controls: [] },
      outgoing: { kind: 'forward' },
    },
    { incoming: { kind: 'midi', type: 'pitch-bend' }, outgoing: { kind: 'forward' } },
    { incoming: raw('B0 pp qq'), outgoing: raw('B0 pp qq') },
  ],
});
const fromDesk = (address, argument?) => ({
  kind: 'osc',
  port: 'Desk',
  address,
  arguments: argument ? [argument] : [],
});
const toMixer = (address, value?) => ({
  kind: 'osc',
  port: 'Mixer',
  address,
  arguments: value === undefined ? [] : [{ type: 'int', value }],
});
const toLights = (channel, value) => ({ kind: 'dmx', port: 'Lights', channel, value });
const toServer = (method, path) => ({ kind: 'http', port: 'Server', method, path });
/** A level, a press and a cue, each in every protocol that has them. */
const DESK = [
  {
    incoming: fromDesk('/fader', { store: 'pp' }),
    outgoing: [toMixer('/level', 'pp'), toLights(1, 'pp%256'), toServer('GET', '/level/%pp%')],
  },
  ...[1, 0].map((on) => ({
    incoming: fromDesk('/talk', { equals: on }),
    outgoing: [toMixer('/talkback', on), toLights(2, 255 * on)],
  })),
  { incoming: fromDesk('/go/%pp%'), outgoing: [toMixer('/cue/%pp%'), toServer('POST', '/cue/%pp%')] },
  { incoming: fromDesk('/scene'), outgoing: toLights(3, SCENE_LEVEL) },
];
const project = {
  inputs: ['Keys'],
  outputs: ['Synth'],
  presets: [
    {
      alwaysActive: true,
      translators: [
        {
          incoming: raw('9F 01 7F'),
          outgoing: { kind: 'keys', mode: 'down', keys: 'Shift', host: 'video' },
          stop: true,
        },
        {
          incoming: raw('8F 01 00'),
          outgoing: { kind: 'keys', mode: 'up', keys: 'Shift', host: 'video' },
          stop: true,
        },
        {
          incoming: raw('9F 02 7F'),
          outgoing: { kind: 'timer', do: 'start', name: 'beat', times: { forever: true }, everyMs: 100 },
          stop: true,
        },
        { incoming: raw('8F 02 00'), outgoing: { kind: 'timer', do: 'kill', name: 'beat' }, stop: true },
        {
          incoming: { kind: 'timer', name: 'beat' },
          outgoing: { ...raw('9F 03 40 8F 03 00'), ports: ['Monitor'] },
        },
        { incoming: raw('pp qq rr'), outgoing: raw('pp qq rr') },
      ],
    },
    song(true, 2),
    song(false, 1),
    { alwaysActive: true, translators: DESK },
  ],
};
export const [KEY_DOWN, KEY_UP] = ['9F 01 7F', '8F 01 00'];
/** Start and stop a repeating timer, whose notes go to the monitor synth alone. */
export const [BEAT_ON, BEAT_OFF, BEAT] = ['9F 02 7F', '8F 02 00', '9F 03 40'];

function listenTo(cable) {
  const [heard, parameters] = [[], new NrpnReceiver()];
  const parser = new MidiParser((bytes) => {
    heard.push({ bytes, at: performance.now() });
    parameters.receive(bytes);
  });
  cable.onData((bytes) => parser.push(bytes));
  return { heard, parameters };
}

/** Starts a piece of `equipment.mjs` on a machine, with which it freezes and ends. Its lines go into `lines`. */
function startEquipment(machine, name, lines) {
  const [command, ...args] = machine.namespace.enter;
  const script = join(import.meta.dirname, 'equipment.mjs');
  const child = spawn(command, [...args, process.execPath, script, name], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  createInterface(child.stdout).on('line', (line) => lines.push(JSON.parse(line)));
  return (line) => child.stdin.write(`${line}\n`);
}

/**
 * A keyboard on `stage`, the engine and a monitor synth on `foh`, and a synth and a screen on `video`. On `stage`
 * there is also a piano, which plays a sound module there through local translators. An OSC desk on `stage`
 * plays a mixer, lights and a web server on `video`, through the network gateway of each.
 */
export async function startVenue(rigwire?: string) {
  const network = await startNetwork();
  const [foh, stage, video] = [
    await network.add('foh'),
    await network.add('stage'),
    await network.add('video'),
  ];
  const [keys, synth, monitor] = [await serialCable(), await serialCable(), await serialCable()];
  const [piano, module] = [await serialCable(), await serialCable()];
  const display = await startDisplay();
  const screen = await display.record();
  for (const machine of [foh, stage, video]) machine.rigwire = rigwire ?? machine.rigwire;
  const lines = [];
  const tellDesk = startEquipment(stage, 'desk', lines);
  startEquipment(video, 'rack', lines);
  await foh.start({
    project: { ...project, outputs: ['Synth', 'Monitor'] },
    settings: { cutWindowMs: 250 },
    aliases: { Monitor: `serial-midi:${monitor.path}` },
  });
  await Promise.all([
    stage.join(foh, {
      aliases: {
        Keys: `serial-midi:${keys.path}`,
        Piano: `serial-midi:${piano.path}`,
        Module: `serial-midi:${module.path}`,
        Desk: 'osc:?listen=127.0.0.1:9001',
      },
    }),
    video.join(foh, {
      aliases: {
        Synth: `serial-midi:${synth.path}`,
        Mixer: 'osc:127.0.0.1:9002',
        Lights: 'artnet:127.0.0.1:9003?universe=0',
        Server: 'http://127.0.0.1:9004',
      },
      env: display.env,
    }),
  ]);

  const playBoth = (bytes) => [keys, piano].forEach((cable) => cable.write(bytes));
  let nextId = 0;
  let nrpnWrites = 0;
  const gateways = async () =>
    (await foh.status(1000)).hosts.flatMap((host) => host.gateways).filter(({ state }) => state !== 'idle');

  const venue = {
    ...{ foh, stage, video, keys, synth, monitor, screen, lines },
    ...listenTo(synth),
    local: listenTo(module),
    keysDown: () =>
      screen.events.findLast(({ type }) => type.startsWith('Key'))?.type === 'KeyPress' ? 1 : 0,

    /** The losses that the rig has counted on the way to the synth, and to the network equipment. */
    async counted() {
      const gateways = (await foh.status(1000)).hosts.flatMap((host) =>
        host.name === 'foh' ? [] : host.gateways,
      );
      const lossesOf = (name) =>
        gateways
          .flatMap(({ kind, losses }) => (kind === name ? Object.values(losses) : []))
          .reduce((sum, count) => sum + count, 0);
      return { serial: lossesOf('serial'), net: lossesOf('net') };
    },

    /** Resolves when every gateway is online and every port open. */
    whole: () =>
      vi.waitFor(async () => {
        const states = [...(await gateways()), ...(await foh.status(1000)).ports].map(({ state }) => state);
        if (states.length !== 24 || states.some((state) => state !== 'online' && state !== 'open'))
          throw new Error(states.join());
      }, PATIENTLY),

    /** Plays overlapping notes, a pitch bend, NRPNs, a pedal, a key and the desk until `stop`, which ends on a pitch bend. */
    play({ changingSongs = false } = {}) {
      const [played, controls, held] = [[], [], []];
      const control = (...messages) => {
        controls.push(...messages.map((bytes) => ({ bytes, at: performance.now() })));
        playBoth(messages.flat());
      };
      const send = (message) => {
        if (isCentre(nextId)) nextId++;
        played.push({ id: nextId, at: performance.now() });
        playBoth(message(nextId));
        return nextId++;
      };
      // A controller that the engine last played needs it again at 0. That must not fall in the middle of a fault.
      control(...nrpnWrite(0));
      tellDesk('play');
      let steps = 0;
      const timer = setInterval(() => {
        if (changingSongs && steps % 11 === 0) piano.write(NEXT_SONG);
        held.push(send(noteOn));
        if (held.length > STEPS_A_NOTE_LASTS) playBoth(noteOff(held.shift()));
        if (steps % 5 === 0) keys.write(steps % 10 ? KEY_UP : KEY_DOWN);
        if (steps % 4 === 0) control(steps % 8 ? PEDAL_UP : PEDAL_DOWN);
        if (steps % 2 === 1) control(...nrpnWrite(nrpnWrites++));
        steps++;
        send(bend);
      }, STEP_MS);
      let stopped = false;
      const stop = () => {
        if (stopped) return;
        stopped = true;
        clearInterval(timer);
        tellDesk('stop');
        for (const id of held) playBoth(noteOff(id));
        keys.write(KEY_UP);
        control(PEDAL_UP);
        send(bend);
      };
      return { played, controls, stop };
    },

    async close() {
      await network.close();
      await Promise.all([
        ...[keys, synth, monitor, piano, module].map((cable) => cable.close()),
        display.stop(),
      ]);
    },
  };
  await venue.whole();
  tellDesk('scene');
  await vi.waitUntil(() => lines.some(({ via }) => via === 'dmx'), PATIENTLY);
  // Lets the desktop's libraries load, and every process warm up.
  const warmUp = venue.play();
  await vi.waitUntil(() => screen.events.length > 0, PATIENTLY);
  warmUp.stop();
  await sleep(1000);
  return venue;
}
