import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { errorMessage, writeWholeFile } from '@rigwire/home';
import { withRig, type RigClient } from '../client';
import { findingsAbout, type Finding } from '../doctor/finding';
import type { Invocation } from '../invocation';
import { TIED_VARIABLE, childEnvironment } from '../supervisor/environment';
import { eachLine } from '../supervisor/log';
import { testDesktop } from './desktop';
import { LOOP_PROJECT, testMidiLoop, type Loop } from './midi-loop';
import { testTimers } from './timers';

/** Time to fetch nats-server too. */
const START_LIMIT_MS = 180_000;
const MAX_LOG_LINES = 20;

/** Runs a project in a rig of its own, with an empty home folder, so that the user's rig and settings are untouched. */
async function withTestRig<T>(
  invocation: Invocation,
  project: object,
  use: (rig: RigClient) => Promise<T>,
): Promise<T> {
  const home = await mkdtemp(join(tmpdir(), 'rigwire-self-test-'));
  const path = join(home, 'self-test.rigwire.json');
  await writeWholeFile(path, JSON.stringify(project)).catch(async (error: unknown) => {
    await rm(home, { recursive: true, force: true });
    throw error;
  });
  const options = ['--home', home, '--no-open', '--error', '--bus-port', '0', '--studio-port', '0'];
  const child = spawn(process.execPath, [fileURLToPath(import.meta.url), 'start', path, ...options], {
    env: { ...childEnvironment(), [TIED_VARIABLE]: '1' },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    windowsHide: true,
  });
  const log: string[] = [];
  eachLine(child.stderr, (line) => log.length < MAX_LOG_LINES && log.push(line));
  const ended = once(child, 'exit').catch((error: unknown) => log.push(errorMessage(error)));
  try {
    const ready = new Promise<true>((resolve) => eachLine(child.stdout, () => resolve(true)));
    if ((await Promise.race([ready, ended, sleep(START_LIMIT_MS)])) !== true) {
      throw new Error(log.join(' ') || `It was not ready after ${START_LIMIT_MS / 1000} s.`);
    }
    return await withRig({ ...invocation, home }, use);
  } finally {
    if (child.connected) child.disconnect();
    await ended;
    await rm(home, { recursive: true, force: true, maxRetries: 5 });
  }
}

function testRig(invocation: Invocation, loop: Loop | undefined): Promise<Finding[]> {
  const { ok, error } = findingsAbout('Test rig');
  const began = performance.now();
  return withTestRig(invocation, LOOP_PROJECT, async (rig) => {
    const seconds = ((performance.now() - began) / 1000).toFixed(1);
    const { hosts } = await rig.ask('status', {});
    const devices = hosts.flatMap(({ gateways }) =>
      gateways.flatMap(({ devices }) => devices.map(({ id }) => id)),
    );
    return [
      ok(`Ready in ${seconds} s. Devices: ${devices.join(', ') || 'none'}.`),
      await testMidiLoop(rig, loop),
    ];
  }).catch((problem: unknown) => [error(errorMessage(problem))]);
}

/** Exercises this machine for real. The parts run in turn, so that none disturbs another's timing. */
export async function selfTest(
  invocation: Invocation,
  { loop, desktop }: { loop: Loop | undefined; desktop: boolean },
): Promise<Finding[]> {
  return [...(await testDesktop(desktop)), await testTimers(), ...(await testRig(invocation, loop))];
}
