import { setTimeout as sleep } from 'node:timers/promises';
import { releasedCommand, type RigOptions } from '@rigwire/testing';
import { LAST_RELEASE, needs } from '../support/needs';
import { Stage, THROUGH_THE_ENGINE, translating } from '../support/port-rig';
import { cpuMeter, family, megabytes } from '../support/processes';
import { atMost, interleaved, type Case, type Result, type Spread } from '../support/results';
import { SETTLE_MS, bigProject } from './footprint';

/** Two runs of one build differ by about this share, so a smaller difference means nothing. */
export const NOISE = 0.05;
/** In a format that both builds read. */
const PROJECT = { version: 2, ...translating(THROUGH_THE_ENGINE) };

interface Pair<T> {
  today: T;
  release: T;
}

async function both<T, U>(pair: Pair<T>, make: (each: T) => U | Promise<U>): Promise<Pair<U>> {
  return { today: await make(pair.today), release: await make(pair.release) };
}

async function inTurns<T>(rounds: number, pair: Pair<T>, measure: (each: T) => Promise<number[]>) {
  return interleaved(rounds, { today: () => measure(pair.today), release: () => measure(pair.release) });
}

const medians = ({ today, release }: Pair<Spread>): Pair<number> => ({
  today: today.p50,
  release: release.p50,
});

function compared(what: string, { today, release }: Pair<number>): Result {
  return {
    figures: { [`today: ${what}`]: today, [`release: ${what}`]: release },
    targets: [atMost(`${what}: times the release's`, today / release, 1 + NOISE)],
  };
}

const portToPort = (builds: Pair<RigOptions>, scale: number) =>
  Stage.run(async (stage) => {
    const rigs = await both(builds, (build) => stage.portRig(PROJECT, build));
    const times = await inTurns(20 * scale, rigs, ({ ports }) => ports.play(0xbf));
    return [
      compared('port to port p50, ms', medians(times)),
      compared('port to port p99, ms', { today: times.today.p99, release: times.release.p99 }),
    ];
  });

async function startUp(builds: Pair<RigOptions>, scale: number): Promise<Result[]> {
  const project = bigProject();
  const times = await inTurns(7 * scale, builds, (build) =>
    Stage.run(async (stage) => {
      const began = performance.now();
      await stage.rig({ project, aliases: stage.ports().aliases, ...build });
      return [(performance.now() - began) / 1000];
    }),
  );
  return [compared('start to ready, s', medians(times))];
}

/** The two rigs idle side by side. */
const idle = (builds: Pair<RigOptions>, scale: number) =>
  Stage.run(async (stage) => {
    const rigs = await both(builds, (build) => stage.portRig(PROJECT, build));
    await sleep(SETTLE_MS * scale);
    const pids = await both(rigs, ({ rig }) => family(rig.process.child.pid ?? NaN));
    const meters = await both(pids, cpuMeter);
    await sleep(30_000 * scale);
    return [
      compared('idle, % of a core', await both(meters, (meter) => meter())),
      compared('resident memory, MB', await both(pids, (each) => megabytes(each, 'Rss'))),
    ];
  });

export const regression: Case = {
  name: 'regression',
  about: `What ports and footprint measure, in turns with a build of ${LAST_RELEASE}`,
  lacks: needs('linux', 'corpus', 'release'),
  async run(scale) {
    const builds = { today: {}, release: { command: await releasedCommand(LAST_RELEASE) } };
    const results: Result[] = [];
    for (const measure of [portToPort, startUp, idle]) results.push(...(await measure(builds, scale)));
    return {
      figures: Object.fromEntries(results.flatMap(({ figures }) => Object.entries(figures))),
      targets: results.flatMap(({ targets }) => targets),
    };
  },
};
