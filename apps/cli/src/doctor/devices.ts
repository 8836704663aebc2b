import { dirname } from 'node:path';
import type { GatewayKind } from '@rigwire/bus/contract';
import { DESKTOP_TOPIC, checkDesktop } from './devices-desktop';
import type { DeviceProbes } from './devices-probes';
import { findingsAbout, type Finding } from './finding';
import { REINSTALL } from './installation';

export const GATEWAY_TOPICS: Record<GatewayKind, string> = {
  midi: 'MIDI',
  serial: 'Serial',
  os: DESKTOP_TOPIC,
};
const SEQUENCER = '/dev/snd/seq';
const WITHOUT_KOFFI: Partial<Record<NodeJS.Platform, string>> = {
  win32: 'clocks and delays run on a tick of 15.6 ms',
  darwin: 'a SysEx with no end silences its input, and App Nap may delay timers',
};
const WITHOUT_KOFFI_ON_LINUX = 'a SysEx over 5 kB may arrive damaged';

function joinGroup(group: string): string {
  return `Run: sudo usermod -aG ${group} $USER, then log out and in again.`;
}

async function checkMidi(machine: DeviceProbes, koffi: string | undefined): Promise<Finding> {
  const { ok, warning } = findingsAbout(GATEWAY_TOPICS.midi);
  const problem = await machine.loadProblem('@julusian/midi');
  if (problem) {
    const fix = problem.includes('libasound') ? 'Run: sudo apt install libasound2' : REINSTALL;
    return warning(`The MIDI library does not load: ${problem}`, fix);
  }
  if (koffi)
    return warning(
      `koffi does not load (${koffi}), so ${WITHOUT_KOFFI[machine.platform] ?? WITHOUT_KOFFI_ON_LINUX}.`,
      REINSTALL,
    );
  if (machine.platform === 'win32')
    return ok('Ready. For virtual ports, use a loopback of Windows MIDI Services, or else loopMIDI.');
  const sequencer = machine.platform === 'linux' ? machine.device(SEQUENCER) : 'usable';
  if (sequencer === 'forbidden') return warning(`This user may not open ${SEQUENCER}.`, joinGroup('audio'));
  if (sequencer === 'usable') return ok('Ready.');
  return warning(
    'There is no ALSA sequencer, so no MIDI device can be used.',
    `Run: sudo modprobe snd-seq (in a container, pass ${dirname(SEQUENCER)} through).`,
  );
}

async function checkSerial(machine: DeviceProbes): Promise<Finding> {
  const { ok, warning } = findingsAbout(GATEWAY_TOPICS.serial);
  const problem = await machine.loadProblem('serialport');
  if (problem) return warning(`The serial library does not load: ${problem}`, REINSTALL);
  if (machine.platform !== 'linux') return ok('Ready.');
  const forbidden = machine.serialDevices().filter((path) => machine.device(path) === 'forbidden');
  if (forbidden.length)
    return warning(`This user may not open ${forbidden.join(', ')}.`, joinGroup('dialout'));
  if (machine.hasProgram('udevadm')) return ok('Ready.');
  return warning(
    'Without udevadm, USB adapters can be named only by their path.',
    'Run: sudo apt install udev',
  );
}

/** What each gateway would find on this machine, told without running one. */
export async function checkDevices(machine: DeviceProbes): Promise<Finding[]> {
  const koffi = await machine.loadProblem('koffi');
  return (
    await Promise.all([checkMidi(machine, koffi), checkSerial(machine), checkDesktop(machine, koffi)])
  ).flat();
}
