import { Worker } from 'node:worker_threads';
import { within } from '@rigwire/bus';
import type { DriverHost } from '@rigwire/gateway';
import type { Service, ToWorker, Wanted } from './messages';

const RESTART_MS = 5000;
/** Time to withdraw the announcements. */
const STOP_MS = 500;
const MAX_HEAP_MB = 64;

/**
 * Finds and announces services by mDNS, in a thread that runs only while either is wanted. Anyone on the network can
 * send it packets, so a flood or a crash there must not touch the thread that carries MIDI.
 */
export class Discovery {
  found: Service[] = [];
  private wanted: Wanted = { browse: false, announce: [] };
  private worker: Worker | undefined;
  private restart: NodeJS.Timeout | undefined;
  private off = process.env['RIGWIRE_DISCOVERY'] === 'off';

  constructor(
    private readonly host: DriverHost,
    private readonly changed: () => void,
  ) {}

  want(wanted: Wanted): void {
    if (this.off || JSON.stringify(wanted) === JSON.stringify(this.wanted)) return;
    this.wanted = wanted;
    if (!wanted.browse) this.found = [];
    if (!this.restart) this.apply();
  }

  rescan(): void {
    this.post({ type: 'rescan' });
  }

  async stop(): Promise<void> {
    this.off = true;
    clearTimeout(this.restart);
    await this.endWorker();
  }

  private post(message: ToWorker): void {
    this.worker?.postMessage(message);
  }

  private apply(): void {
    this.restart = undefined;
    if (!this.wanted.browse && this.wanted.announce.length === 0) return void this.endWorker();
    this.worker ??= this.startWorker();
    this.post({ type: 'want', ...this.wanted });
  }

  private startWorker(): Worker {
    const worker = new Worker(new URL('net-gateway.discovery.js', import.meta.url), {
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
      // The library prints a stack trace when a name is taken.
      stdout: true,
    });
    worker.stdout.resume();
    worker.on('message', (found: Service[]) => {
      if (worker !== this.worker || !this.wanted.browse) return;
      this.found = found;
      this.changed();
    });
    worker.on('error', ({ message }: Error) => {
      if (worker !== this.worker) return;
      this.host.log(
        'warning',
        `Devices cannot be found or announced now (${message}). Addresses still work.`,
      );
      this.worker = undefined;
      this.restart = setTimeout(() => this.apply(), RESTART_MS);
    });
    return worker;
  }

  private async endWorker(): Promise<void> {
    const { worker } = this;
    if (!worker) return;
    this.post({ type: 'stop' });
    this.worker = undefined;
    await within(STOP_MS, new Promise((resolve) => worker.once('exit', resolve)));
    await worker.terminate();
  }
}
