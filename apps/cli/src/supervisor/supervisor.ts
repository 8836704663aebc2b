import type { RigLog } from './log';
import type { OrphanGuard } from './orphan-guard';
import { Supervised, type Exit, type ProcessStatus, type Program } from './supervised';

/** In the order that they stop: the engine's last releases need the gateways, and both need the bus. */
const TIERS = ['engine', 'gateways', 'bus', 'tray'] as const;
export type Tier = (typeof TIERS)[number];

/** The processes of one machine. It knows nothing of what they do. */
export class Supervisor {
  private processes: { tier: Tier; process: Supervised }[] = [];
  /** Each resolves once its process has gone. */
  private readonly resting = new Map<Supervised, Promise<void>>();
  private readonly ending = new AbortController();
  /** Aborted by `end`, so that work still under way can give up. */
  readonly signal = this.ending.signal;
  /** Resolves on `end`, with the failure if there was one. */
  readonly ended: Promise<Error | undefined>;
  /** Set by whoever runs the bus, and called each time that the engine has had an answer from it. */
  onBusPong: (() => void) | undefined;
  private settle: (failure: Error | undefined) => void = () => undefined;

  constructor(
    readonly log: RigLog,
    private readonly orphans: Pick<OrphanGuard, 'add'>,
  ) {
    this.ended = new Promise((resolve) => (this.settle = resolve));
  }

  run(tier: Tier, program: Program): Supervised | undefined {
    if (this.signal.aborted) return undefined;
    // A signal to the whole process group ends the later tiers before their turn.
    const shouldRestart = (exit: Exit): boolean => !this.signal.aborted && program.shouldRestart(exit);
    const spawn: Program['spawn'] = (watchdog) => {
      const child = program.spawn(watchdog);
      this.orphans.add(child);
      return child;
    };
    const process = new Supervised({ ...program, spawn, shouldRestart }, this.log);
    this.processes.push({ tier, process });
    process.start();
    return process;
  }

  /** Stops one process, which then leaves the status. */
  async remove(process: Supervised): Promise<void> {
    await process.stop();
    this.processes = this.processes.filter((entry) => entry.process !== process);
  }

  /** Stops the processes of these names, and starts again those that the last call named and this one does not. */
  rest(names: readonly string[]): void {
    for (const { process } of this.processes) {
      const stopped = this.resting.get(process);
      const rests = names.includes(process.status().name);
      if (rests && !stopped) this.resting.set(process, process.stop());
      if (rests || !stopped) continue;
      this.resting.delete(process);
      void stopped.then(() => {
        if (!this.signal.aborted && !this.resting.has(process) && process.status().state === 'stopped')
          process.start();
      });
    }
  }

  /** Says that this run is over. Only the first call counts. */
  end(failure?: Error): void {
    this.settle(failure);
    this.ending.abort();
  }

  async stopAll(): Promise<void> {
    for (const tier of TIERS) {
      const members = this.processes.filter((entry) => entry.tier === tier);
      await Promise.all(members.map(({ process }) => process.stop()));
    }
  }

  status(): ProcessStatus[] {
    return this.processes.flatMap(({ process }) => (this.resting.has(process) ? [] : process.status()));
  }
}
