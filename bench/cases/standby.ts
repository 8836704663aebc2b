import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { readyLine, spawnRigwire, tempFolder, type Rig } from '@rigwire/testing';
import { needs } from '../support/needs';
import { until } from '../support/playing';
import { Stage, THROUGH_THE_ENGINE, translating } from '../support/port-rig';
import { family } from '../support/processes';
import { atMost, inUnit, interleaved, type Case } from '../support/results';

const READY_LIMIT_MS = 60_000;
const ROUNDS = 20;
const CORES = availableParallelism();

function pin(pids: readonly number[], cores: string): void {
  for (const pid of pids) execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', cores, String(pid)]);
}

/** Joins a standby machine to a rig from this one, and gives its supervisor's process id. */
async function addStandby(stage: Stage, rig: Rig): Promise<number> {
  const code = (await rig.run('invite', '--standby')).stdout.trim();
  const options = '--standby --name standby --no-open --bus-port 0 --studio-port 0'.split(' ');
  const joined = spawnRigwire(['join', code, ...options, '--home', tempFolder()]);
  stage.onEnd(() => joined.child.kill() && joined.ended);
  await readyLine(joined);
  return joined.child.pid ?? NaN;
}

export const standby: Case = {
  name: 'standby',
  about: 'Port to port at 1,000 messages a second, with and without a standby machine',
  lacks: () => (CORES < 2 ? 'two cores' : needs('linux', 'taskset')()),
  run: (scale) =>
    Stage.run(async (stage) => {
      const alone = await stage.portRig(translating(THROUGH_THE_ENGINE));
      const { rig, ports } = await stage.portRig(translating(THROUGH_THE_ENGINE));
      const standbyPid = await addStandby(stage, rig);
      const isReady = () =>
        rig.ask('status').then(
          ({ engines }) => engines[1]?.host === 'standby' && engines[1].ready,
          () => false,
        );
      const ready = () => until(isReady, 'the standby is ready, and has not taken over', READY_LIMIT_MS, 200);
      const measure = () =>
        interleaved(ROUNDS * scale, {
          without: () => alone.ports.play(0xbf),
          with: () => ready().then(() => ports.play(0xbf)),
        });
      const shared = await measure();

      // The nearest that one computer comes to a second machine.
      stage.onEnd(() => pin([process.pid], `0-${CORES - 1}`));
      const rigs = [alone.rig, rig].flatMap((each) => family(each.process.child.pid ?? NaN));
      pin([process.pid, ...rigs], `0-${CORES - 2}`);
      pin(family(standbyPid), `${CORES - 1}`);
      const apart = await measure();

      return {
        figures: { ...inUnit('on the same cores, ms', shared), ...inUnit('on a core of its own, ms', apart) },
        targets: [
          atMost('on the same cores, p50: times that without', shared.with.p50 / shared.without.p50, 1.15),
          atMost('on a core of its own, p50: times that without', apart.with.p50 / apart.without.p50, 1.15),
        ],
      };
    }),
};
