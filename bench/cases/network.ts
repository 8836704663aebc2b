import { fork } from 'node:child_process';
import { on } from 'node:events';
import { fileURLToPath } from 'node:url';
import { toHex } from '@rigwire/midi';
import type { Rig } from '@rigwire/testing';
import type { DeskJob } from '../desk.entry';
import { needs } from '../support/needs';
import { NODE_RED, lacksIsolation, startNodeRed } from '../support/node-red';
import { OscPorts, oscAliases, oscMappings } from '../support/osc-ports';
import { PATIENT, Stage, THROUGH_THE_ENGINE, translating } from '../support/port-rig';
import { cpuMeter, family, megabytes } from '../support/processes';
import { atMost, inUnit, interleaved, spreadOf, type Case } from '../support/results';
import { LOOPBACK, freeUdpPort } from '../support/udp';

const ROUNDS = 20;
const FEW = 10;
const MANY = 20_000;
const RECALL = { job: 'recall', values: 5000, patterns: 2000, ms: 100 } as const;
const DMX = { job: 'dmx', universes: 8, perSecond: 44 } as const;
/** The controllers that a second's performance moves. */
export const MAPPINGS_PLAYED = 8;

/** Local translators: those that are played, and then one for each of many values on other channels. */
export const midiMappings = (count: number) =>
  Array.from({ length: count }, (_, number) => {
    const other = toHex(Uint8Array.of(0xb1 + (number >> 14), number & 127, (number >> 7) & 127));
    const [from, to] = number < MAPPINGS_PLAYED ? [`B0 0${number} qq`, `BF 0${number} qq`] : [other, other];
    return { incoming: { kind: 'raw-midi', bytes: from }, outgoing: { kind: 'raw-midi', bytes: to } };
  });

/** Gives a function that starts a job in desk.entry.ts, and resolves when its first packet is about to go. */
function startDesk(stage: Stage) {
  const desk = fork(fileURLToPath(new URL('desk.js', import.meta.url)), { execArgv: [] });
  stage.onEnd(() => desk.kill());
  const messages = on(desk, 'message', { close: ['exit'] });
  return async (job: DeskJob) => {
    desk.send(job);
    await messages.next();
    return {
      pid: desk.pid,
      missing: async () => ((await messages.next()).value as [{ missing: number }])[0].missing,
    };
  };
}

async function oscRig(stage: Stage, mappings: number): Promise<{ rig: Rig; ports: OscPorts }> {
  const ports = await OscPorts.open(stage);
  const project = { presets: [{ translators: oscMappings(mappings) }] };
  const rig = await stage.rig({ project, aliases: ports.aliases, ...PATIENT });
  await ports.answers();
  return { ports, rig };
}

export const oscRelay: Case = {
  name: 'osc-relay',
  about:
    'OSC to OSC with 100 mappings, beside a bare Node relay and, if NODE_RED is set, Node-RED with one rule',
  lacks: () => needs('linux')() ?? lacksIsolation(),
  run: (scale) =>
    Stage.run(async (stage) => {
      const { rig, ports } = await oscRig(stage, 100);
      const [bare, red] = [await OscPorts.open(stage), await OscPorts.open(stage)];
      const relay = await startDesk(stage)({ job: 'relay', input: bare.input, output: bare.output });
      const redPid = NODE_RED ? await startNodeRed(stage, NODE_RED, red) : undefined;
      const cpu: Record<string, number> = {};
      /** Keeps the last round's share of a core. */
      const metered = (name: string, pid: number | undefined, play: () => Promise<number[]>) => async () => {
        const meter = cpuMeter(family(pid ?? NaN));
        return play().finally(() => (cpu[`${name}, % of a core`] = meter()));
      };
      const gateway = (await rig.pids())['net-gateway'];
      const contenders = {
        Rigwire: metered("Rigwire's gateway", gateway, () => ports.play(100)),
        'bare relay': metered('bare relay', relay.pid, () => bare.play(100, 'ch')),
        ...(redPid !== undefined && { 'Node-RED': metered('Node-RED', redPid, () => red.play(100)) }),
      };
      const spreads = await interleaved(ROUNDS * scale, contenders as Required<typeof contenders>);
      const { p50, p99 } = spreads.Rigwire;
      const figures = { ...inUnit('ms', spreads), ...cpu };
      const targets = [atMost('p50: times a bare relay', p50 / spreads['bare relay'].p50, 1.25)];
      if (redPid === undefined) return { figures, targets };
      return {
        figures: { ...figures, 'Node-RED, shared pages counted once, MB': megabytes(family(redPid), 'Pss') },
        targets: [
          ...targets,
          atMost("p50: times Node-RED's", p50 / spreads['Node-RED'].p50, 1),
          atMost("p99: times Node-RED's", p99 / spreads['Node-RED'].p99, 0.5),
        ],
      };
    }),
};

export const many: Case = {
  name: 'many',
  about: 'Port to port with 20,000 local translators or OSC patterns, beside 10',
  lacks: needs('linux'),
  async run(scale) {
    const compare = (start: (stage: Stage, count: number) => Promise<() => Promise<number[]>>) =>
      Stage.run(async (stage) =>
        interleaved(ROUNDS * scale, { few: await start(stage, FEW), many: await start(stage, MANY) }),
      );
    const midi = await compare(async (stage, count) => {
      const { ports } = await stage.portRig(translating(...midiMappings(count)), PATIENT);
      return () => ports.play(0xbf);
    });
    const osc = await compare(async (stage, count) => {
      const { ports } = await oscRig(stage, count);
      return () => ports.play(count);
    });
    return {
      figures: inUnit('ms', {
        '10 MIDI translators': midi.few,
        '20,000 MIDI translators': midi.many,
        '10 OSC patterns': osc.few,
        '20,000 OSC patterns': osc.many,
      }),
      targets: [
        atMost('MIDI, p50: times that with 10', midi.many.p50 / midi.few.p50, 1.15),
        atMost('OSC, p50: times that with 10', osc.many.p50 / osc.few.p50, 1.15),
      ],
    };
  },
};

/** A rig whose MIDI passes through the engine on channel 1, beside translators for the network. */
async function sharedRig(stage: Stage, translators: object[], aliases: Record<string, string>) {
  const ports = stage.ports();
  const project = translating(THROUGH_THE_ENGINE, ...translators);
  return { ports, rig: await stage.rig({ project, aliases: { ...ports.aliases, ...aliases }, ...PATIENT }) };
}

export const recall: Case = {
  name: 'recall',
  about: 'A recall of 5,000 OSC values in 100 ms among 2,000 patterns, while MIDI passes through the engine',
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const [input, output, desk] = [await freeUdpPort(), await freeUdpPort(), startDesk(stage)];
      const { ports } = await sharedRig(stage, oscMappings(RECALL.patterns), oscAliases(input, output));
      const lost: number[] = [];
      const latest: number[] = [];
      const spreads = await interleaved((ROUNDS / 2) * scale, {
        quiet: () => ports.play(0xbf),
        async 'during a recall'() {
          const { missing } = await desk({ ...RECALL, input, output });
          const times = await ports.play(0xbf, 0.25);
          lost.push(await missing());
          latest.push(Math.max(...times));
          return times;
        },
      });
      return {
        figures: inUnit('ms', spreads),
        targets: [
          atMost(
            'values lost, the first recall included',
            lost.reduce((sum, some) => sum + some, 0),
            0,
          ),
          atMost("a recall's latest message, ms late", spreadOf(latest).p50 - spreads.quiet.p50, 5),
        ],
      };
    }),
};

export const dmx: Case = {
  name: 'dmx',
  about:
    'Eight Art-Net universes in and out with every channel changing at 44 Hz, while MIDI passes through the engine',
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const [input, output, desk] = [await freeUdpPort(), await freeUdpPort(), startDesk(stage)];
      const names = Array.from({ length: DMX.universes }, (_, universe) => `Universe ${universe}`);
      const { rig, ports } = await sharedRig(
        stage,
        names.map((port) => ({
          incoming: { kind: 'dmx', port, storeChannel: 'pp', store: 'qq' },
          outgoing: { kind: 'dmx', port, channel: 'pp', value: 'qq' },
        })),
        Object.fromEntries(
          names.map((name, number) => [
            name,
            `artnet:${LOOPBACK}:${output}?universe=${number}&listen=${input}`,
          ]),
        ),
      );
      const pids = await rig.pids();
      const rounds: { missed: number; gateway: number; engine: number }[] = [];
      const frames = 2 * DMX.perSecond;
      const spreads = await interleaved((ROUNDS / 2) * scale, {
        quiet: () => ports.play(0xbf),
        async 'with DMX'() {
          const { missing } = await desk({ ...DMX, frames, input, output });
          const [gateway, engine] = [cpuMeter([pids['net-gateway'] ?? NaN]), cpuMeter([pids.engine ?? NaN])];
          const times = await ports.play(0xbf, frames / DMX.perSecond);
          rounds.push({ gateway: gateway(), engine: engine(), missed: await missing() });
          return times;
        },
      });
      const warm = rounds.slice(1);
      return {
        figures: {
          ...inUnit('ms', spreads),
          'sent, frames': warm.length * frames * DMX.universes,
          'the gateway, % of a core': spreadOf(warm.map(({ gateway }) => gateway)).p50,
          'the engine, % of a core': spreadOf(warm.map(({ engine }) => engine)).p50,
        },
        targets: [
          atMost(
            'frames missed',
            warm.reduce((sum, { missed }) => sum + missed, 0),
            0,
          ),
          atMost('p50: times quiet', spreads['with DMX'].p50 / spreads.quiet.p50, 1.2),
        ],
      };
    }),
};
