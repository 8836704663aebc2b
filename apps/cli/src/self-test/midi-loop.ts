import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GatewayStatus, MonitorEntry, RigStatus } from '@rigwire/bus/contract';
import { errorMessage } from '@rigwire/home';
import { toHex } from '@rigwire/midi';
import type { RigClient } from '../client';
import { findingsAbout, type Finding } from '../doctor/finding';
import { watch } from '../live/watch';
import { eachLine } from '../supervisor/log';

const [OUT, BACK, START] = ['Loop out', 'Loop back', 'Loop start'];
const VIRTUAL_PORT = 'Rigwire self-test';
const OPEN_LIMIT_MS = 20_000;
const RETURN_LIMIT_MS = 5000;
const POLL_MS = 20;
/** Longer than a system's usual buffer for one piece of SysEx. */
const LONG_SYSEX_BYTES = 1500;

/** Note Offs and non-commercial SysEx, which do nothing to whatever else listens. */
const MESSAGES = [
  ...Array.from({ length: 8 }, (_, note) => [0x8f, note, 0x40]),
  [0xf0, 0x7d, 0x52, 0x57, 0xf7],
  [0xf0, 0x7d, ...Array.from({ length: LONG_SYSEX_BYTES }, (_, index) => index & 0x7f), 0xf7],
].map((bytes) => toHex(Uint8Array.from(bytes)));

const raw = (bytes: string, ports: string[]) => ({ kind: 'raw-midi', bytes, ports });

/** A Song Select at `START` sends one of the messages. A translator that matches all its bytes reports its return. */
export const LOOP_PROJECT = {
  ...{ format: 'rigwire-project', version: 1, inputs: [START, BACK], outputs: [OUT] },
  presets: [
    {
      translators: MESSAGES.flatMap((bytes, index) => [
        { incoming: raw(toHex(Uint8Array.of(0xf3, index)), [START]), outgoing: raw(bytes, [OUT]) },
        { incoming: raw(bytes, [BACK]), rules: ['ga=ga+1'] },
      ]),
    },
  ],
};

const { ok, warning, error } = findingsAbout('MIDI loop');

/** The devices that are cabled to each other. */
export interface Loop {
  output: string;
  input: string;
}

function midiGateway({ hosts }: RigStatus): GatewayStatus | undefined {
  return hosts.flatMap(({ gateways }) => gateways).find(({ kind }) => kind === 'midi');
}

async function until(limitMs: number, isDone: () => Promise<boolean> | boolean): Promise<boolean> {
  for (const deadline = performance.now() + limitMs; performance.now() < deadline; await sleep(POLL_MS)) {
    if (await isDone()) return true;
  }
  return false;
}

async function openLoop(rig: RigClient, { output, input }: Loop): Promise<void> {
  await rig.ask('assign', { name: OUT, device: output, direction: 'output' });
  await rig.ask('assign', { name: BACK, device: input, direction: 'input' });
  const unopened = async () =>
    (await rig.ask('status', {})).ports.find(({ name, state }) => name !== START && state !== 'open');
  if (await until(OPEN_LIMIT_MS, async () => !(await unopened()))) return;
  const port = await unopened();
  if (port) throw new Error(`${port.device} does not open. ${port.problem ?? ''}`.trim());
}

async function startEcho(): Promise<ChildProcess> {
  const script = new URL('rigwire.midi-echo.js', import.meta.url);
  const child = fork(script, [VIRTUAL_PORT], { stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
  let cause = 'it did not answer';
  eachLine(child.stderr, (line) => (cause = /^\w*Error: (.*)/.exec(line)?.[1] ?? cause));
  const opened = once(child, 'message').then(() => true);
  if ((await Promise.race([opened, once(child, 'close'), sleep(OPEN_LIMIT_MS)])) === true) return child;
  child.kill('SIGKILL');
  throw new Error(`A second program could not use the virtual port: ${cause}`);
}

/** Sends each message in turn, and gives the round trips in milliseconds. It stops at the first that is lost. */
async function roundTrips(rig: RigClient): Promise<number[]> {
  const entries: MonitorEntry[] = [];
  const renew = await watch(rig, (batch) => entries.push(...batch.entries));
  const times: number[] = [];
  for (const index of MESSAGES.keys()) {
    await renew();
    entries.length = 0;
    await rig.ask('send', { line: `midi "${START}" ${toHex(Uint8Array.of(0xf3, index))}` });
    const timeAt = (port: string): number => entries.find((entry) => entry.port === port)?.t ?? NaN;
    await until(RETURN_LIMIT_MS, () => timeAt(BACK) >= 0);
    if ((await rig.ask('get-variables', { names: ['ga'] })).variables['ga'] !== index + 1) break;
    times.push(timeAt(BACK) - timeAt(OUT));
  }
  return times;
}

async function measure(rig: RigClient, through: string): Promise<Finding> {
  const times = await roundTrips(rig);
  const lost = MESSAGES[times.length];
  if (lost) {
    const what = `message ${times.length + 1} of ${MESSAGES.length}, of ${lost.split(' ').length} bytes`;
    return error(
      `Through ${through}, ${what}, did not come back whole and once.`,
      'Check the cable, if there is one.',
    );
  }
  const median = times.toSorted((a, b) => a - b)[times.length >> 1] ?? NaN;
  return ok(
    `${times.length} messages came back whole through ${through}; half took ${median.toFixed(1)} ms or less.`,
  );
}

/** With no `given` loop, it uses a virtual port and a second program, or on Windows a loopback driver's port. */
export async function testMidiLoop(rig: RigClient, given: Loop | undefined): Promise<Finding> {
  const gateway = midiGateway(await rig.ask('status', {}));
  const loopback = gateway?.devices.find(({ loopback, input, output }) => loopback && input && output)?.id;
  const fix = 'Cable a MIDI output to an input, and add: --midi-out "midi:OUTPUT" --midi-in "midi:INPUT"';
  const problem = gateway?.problems[0];
  const loop =
    given ?? (process.platform === 'win32' && loopback ? { output: loopback, input: loopback } : undefined);
  if (!loop && problem) return warning(`Not tested. ${problem.message}`, problem.fix);
  if (!loop && process.platform === 'win32')
    return warning(
      'Not tested: there is no loopback port, such as Windows MIDI Services or loopMIDI makes.',
      fix,
    );
  let echo: ChildProcess | undefined;
  try {
    const virtual = `virtual:${VIRTUAL_PORT}`;
    await openLoop(rig, loop ?? { output: virtual, input: virtual });
    if (!loop) echo = await startEcho();
    return await measure(
      rig,
      loop ? [...new Set([loop.output, loop.input])].join(' and ') : 'a virtual port and a second program',
    );
  } catch (problem) {
    return error(errorMessage(problem));
  } finally {
    echo?.kill('SIGKILL');
  }
}
