import { connectBus } from '@rigwire/bus';
import type { Rig } from '@rigwire/testing';
import { needs } from '../support/needs';
import { Stopwatch, atRate, until } from '../support/playing';
import { Stage, THROUGH_THE_ENGINE } from '../support/port-rig';
import { cpuMeter } from '../support/processes';
import { atLeast, atMost, inUnit, interleaved, spreadOf, type Case } from '../support/results';
import { simulateGateway, type SimulatedGateway } from '../support/simulated-gateway';

const EVENTS_PER_ROUND = 100_000;
const EVENTS_IN_FLIGHT = 2000;
const BURST = 64;
const GATEWAYS = 32;
const MESSAGES_PER_GATEWAY = 200;

/** Gateways in a ring: what each plays comes out of the next. */
async function ringOf(stage: Stage, count: number): Promise<{ rig: Rig; gateways: SimulatedGateway[] }> {
  const names = Array.from({ length: count }, (_, number) => `machine-${number}`);
  const presets = names.map((name, number) => ({
    inputs: [name],
    outputs: [names[(number + 1) % count]],
    translators: [THROUGH_THE_ENGINE],
  }));
  const rig = await stage.rig({ project: { presets } });
  const gateways = await Promise.all(names.map((name) => simulateGateway(rig.connection, name)));
  stage.onEnd(() => Promise.all(gateways.map((gateway) => gateway.stop())));
  await until(
    async () => (await rig.ask('status')).ports.every(({ state }) => state === 'open'),
    'every port opens',
  );
  return { rig, gateways };
}

/** Events a second, sent `burst` to a write, with as many on their way as keep the path full. */
async function flood(
  stopwatch: Stopwatch,
  burst: number,
  send: (bytes: Uint8Array) => void,
): Promise<number[]> {
  const began = performance.now();
  for (let sent = 0; sent < EVENTS_PER_ROUND; sent++) {
    if (sent - stopwatch.latencies.length >= EVENTS_IN_FLIGHT) {
      await until(
        () => sent - stopwatch.latencies.length < EVENTS_IN_FLIGHT / 2,
        'events keep arriving',
        undefined,
        0,
      );
    }
    send(stopwatch.next());
    if (sent % burst === 0) await Promise.resolve();
  }
  await stopwatch.finish();
  return [(EVENTS_PER_ROUND * 1000) / (performance.now() - began)];
}

/** Events a second from a ring's first gateway to its second. */
function floodRing([source, sink]: SimulatedGateway[], burst: number): Promise<number[]> {
  const stopwatch = new Stopwatch(0xbf);
  if (sink) sink.hear = (bytes) => stopwatch.hear(bytes, performance.now());
  return flood(stopwatch, burst, (bytes) => source?.play(bytes));
}

export const rate: Case = {
  name: 'rate',
  about: 'The most that goes from bus to bus with nothing lost or reordered, beside a bare relay',
  lacks: needs(),
  run: (scale) =>
    Stage.run(async (stage) => {
      const { rig, gateways } = await ringOf(stage, 2);
      await stage.bare(rig, 'relay');
      const [up, down] = [await connectBus(rig.connection, 'up'), await connectBus(rig.connection, 'down')];
      stage.onEnd(() => Promise.all([up.close(), down.close()]));
      const subject = `rigwire.${rig.connection.rig}.bare`;
      const rigwire = (burst: number) => () => floodRing(gateways, burst);
      const relay = (burst: number) => async () => {
        const stopwatch = new Stopwatch(0xb0);
        down.subscribe(`${subject}.down`, {
          max: EVENTS_PER_ROUND,
          callback: (_, { data }) => stopwatch.hear(data, performance.now()),
        });
        await down.flush();
        return flood(stopwatch, burst, (bytes) => up.publish(`${subject}.up`, bytes));
      };
      const spreads = await interleaved(4 * scale, {
        'Rigwire, singly': rigwire(1),
        'bare relay, singly': relay(1),
        'Rigwire, in bursts': rigwire(BURST),
        'bare relay, in bursts': relay(BURST),
      });
      const figures = Object.fromEntries(
        Object.entries(inUnit('events a second', spreads)).map(([name, { p50 }]) => [name, p50]),
      );
      const ratio = (how: 'singly' | 'in bursts') =>
        atLeast(
          `${how}: times the bare relay's rate`,
          spreads[`Rigwire, ${how}`].p50 / spreads[`bare relay, ${how}`].p50,
          0.5,
        );
      return { figures, targets: [ratio('singly'), ratio('in bursts')] };
    }),
};

export const crowd: Case = {
  name: 'crowd',
  about: '32 gateways, each on its own connection and sending 200 messages a second to the next',
  lacks: needs('linux'),
  run: (scale) =>
    Stage.run(async (stage) => {
      const { rig, gateways } = await ringOf(stage, GATEWAYS);
      const play = async (seconds: number): Promise<number[]> => {
        const players = gateways.map((gateway, number) => {
          const [stopwatch, next] = [new Stopwatch(0xbf), gateways[(number + 1) % GATEWAYS]];
          if (next) next.hear = (bytes) => stopwatch.hear(bytes, performance.now());
          return { stopwatch, play: () => gateway.play(stopwatch.next()) };
        });
        const perSecond = GATEWAYS * MESSAGES_PER_GATEWAY;
        await atRate(perSecond, perSecond * seconds, (number) => players[number % GATEWAYS]?.play());
        return (await Promise.all(players.map(({ stopwatch }) => stopwatch.finish()))).flat();
      };
      await play(2);
      const engineCpu = cpuMeter([(await rig.ask('status')).engine.pid]);
      const latencies = await play(30 * scale);
      const cpu = engineCpu();
      const joined = (await rig.ask('status')).hosts.flatMap((host) => host.gateways);
      const lost = joined
        .flatMap(({ losses }) => Object.values<number>({ ...losses }))
        .reduce((sum, count) => sum + count, 0);
      return {
        figures: {
          'bus to bus, ms': spreadOf(latencies),
          messages: latencies.length,
          'engine, % of a core': cpu,
        },
        targets: [atMost('messages lost', lost, 0)],
      };
    }),
};
