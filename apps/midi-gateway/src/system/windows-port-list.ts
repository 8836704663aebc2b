import type { GatewayProblem } from '@rigwire/bus/contract';
import { within } from '@rigwire/bus';
import { libraryProblem, type Effort, type Side, type SystemPort } from '../backend';
import { PortProcess, type SpawnPort } from './port-process';

/** Windows is slow to list while a device is being set up. The last list serves meanwhile. */
const ANSWER_WAIT_MS = 500;
/** A process that leaves this many polls in a row unanswered is hung. */
const MAX_UNANSWERED = 20;
const RETRY_MS = 10_000;
/** A process may never see a loopback driver that started after it did, so it is replaced once it is this old. */
export const RENEW_AFTER_MS = { poll: Infinity, seek: 10_000, afresh: 1000 };

/** Lists ports from a process of its own, since listing runs every driver's code and can wait for any of them. */
export class WindowsPortList {
  problem: GatewayProblem | undefined;
  /** The last list. */
  ports: Record<Side, SystemPort[]> = { input: [], output: [] };
  private process: PortProcess | undefined;
  private onAnswer: (() => void) | undefined;
  private unanswered = 0;
  private retryAt = 0;
  private startedAt = 0;
  private renewal: Promise<void> | undefined;

  constructor(private readonly spawn: SpawnPort) {}

  async list(effort: Effort): Promise<Record<Side, SystemPort[]>> {
    if (this.process && (!this.process.alive || this.unanswered >= MAX_UNANSWERED)) await this.close();
    if (!this.process && performance.now() >= this.retryAt) await this.start();
    if (!this.process) return this.ports;
    if (performance.now() - this.startedAt > RENEW_AFTER_MS[effort])
      this.renewal ??= this.start().finally(() => (this.renewal = undefined));
    if (effort === 'afresh') await this.renewal;
    const answered = new Promise<void>((resolve) => (this.onAnswer = resolve));
    if (this.unanswered++ === 0) this.process.send('list');
    await within(ANSWER_WAIT_MS, answered);
    return this.ports;
  }

  async close(): Promise<void> {
    await this.renewal;
    const { process } = this;
    this.process = undefined;
    await process?.close();
  }

  /** The process before it answers until the new one is ready. */
  private async start(): Promise<void> {
    const process = new PortProcess(this.spawn('list'), (message) => {
      if (typeof message !== 'object' || !('ports' in message)) return;
      this.ports = message.ports;
      this.unanswered = 0;
      this.onAnswer?.();
    });
    this.startedAt = performance.now();
    try {
      await process.ready();
      const old = this.process;
      [this.process, this.problem, this.unanswered] = [process, undefined, 0];
      await old?.close();
    } catch (error) {
      if (this.process) return;
      this.problem = libraryProblem('win32', error);
      this.retryAt = performance.now() + RETRY_MS;
    }
  }
}
