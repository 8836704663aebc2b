import { existsSync } from 'node:fs';
import { win32 } from 'node:path';
import type { GatewayProblem } from '@rigwire/bus/contract';
import type { Backend, Effort, Listener, OutputPort, Port, Side, SystemPort, Target } from '../backend';
import { PortProcess, spawnPort, type SpawnPort } from './port-process';
import { WindowsPortList } from './windows-port-list';

const ADVICE = 'Windows may give a port to one program at a time: close the other program that uses it.';
/** More than this waits in the gateway, where a panic can still drop it. */
const MAX_BYTES_IN_PROCESS = 512;

/** Windows MIDI Services serves WinMM through this driver. */
function hasMidiServices(): boolean {
  return existsSync(win32.join(process.env['SystemRoot'] ?? 'C:\\Windows', 'System32', 'wdmaud2.drv'));
}

/** What to use in place of a virtual port. Windows' own loopbacks come first: they need nothing installed. */
export function loopbackAdvice(outputs: readonly SystemPort[], midiServices: boolean): string {
  const pointAt = (port: string) =>
    `point this name at it, on the Ports page or with --alias "NAME=midi:${port}"`;
  const own = outputs.find(({ name }) => /\bApp Loopback\b/i.test(name))?.name;
  const advice = own
    ? `Windows has the loopback port "${own}": ${pointAt(own)}. In a pair, what is sent to (A) comes out of (B).`
    : midiServices
      ? `Make a loopback in the MIDI Settings app of Windows MIDI Services, and ${pointAt('PORT')}.`
      : `Make a loopback port for each direction with a driver such as loopMIDI, and ${pointAt('loopMIDI Port')}.`;
  return `Rigwire cannot create virtual MIDI ports on Windows. ${advice}`;
}

/** WinMM through RtMidi, with each port in a `PortProcess`. The gateway itself loads no driver. */
export class WindowsBackend implements Backend {
  readonly reopensAfterSleep = true;
  private readonly ports: WindowsPortList;
  private readonly midiServices = hasMidiServices();

  constructor(private readonly spawn: SpawnPort = spawnPort) {
    this.ports = new WindowsPortList(spawn);
  }

  get noVirtualPorts(): string {
    return loopbackAdvice(this.ports.ports.output, this.midiServices);
  }

  get limitation(): GatewayProblem | undefined {
    return this.ports.problem;
  }

  list(effort: Effort = 'poll'): Promise<Record<Side, SystemPort[]>> {
    return this.ports.list(effort);
  }

  async openInput(target: Target, listener: Listener): Promise<Port> {
    const process = new PortProcess(this.spawn({ side: 'input', target, advice: ADVICE }), (message) => {
      if (message instanceof Uint8Array) listener.bytes(message);
      else if (message === 'lost') listener.lost();
    });
    await process.ready();
    return { isAlive: () => process.alive, close: () => process.close() };
  }

  /** Here RtMidi refuses a SysEx in parts, and returns only once a whole one has left: minutes, on a cable. */
  async openOutput(target: Target): Promise<OutputPort> {
    let unsent = 0;
    const process = new PortProcess(this.spawn({ side: 'output', target, advice: ADVICE }), (message) => {
      if (typeof message === 'number') unsent -= message;
    });
    await process.ready();
    const isAlive = () => process.alive && process.failure === undefined;
    return {
      write(message) {
        if (!isAlive()) throw new Error(process.failure ?? 'The driver crashed.');
        if (unsent >= MAX_BYTES_IN_PROCESS) return 0;
        unsent += message.length;
        process.send(message);
        return message.length;
      },
      isSending: () => isAlive() && unsent > 0,
      isAlive,
      close: () => process.close(),
    };
  }

  close(): Promise<void> {
    return this.ports.close();
  }
}
