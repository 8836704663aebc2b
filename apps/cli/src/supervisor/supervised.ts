import type { ChildProcess } from 'node:child_process';
import { errorMessage } from '@rigwire/home';
import type { RigLog } from './log';
import { Watchdog } from './watchdog';

/** The wait before each restart in a row. The last one repeats. */
const BACK_OFF_MS = [0, 250, 500, 1000, 2000, 5000];
/** A process that has run this long has recovered, and its next restart is at once. */
export const STEADY_AFTER_MS = 10_000;
/** A process that is asked to stop is killed after this. */
export const STOP_LIMIT_MS = 5000;

export interface Exit {
  code: number | null;
  /** Such as "exit code 1", "SIGKILL" or "hung". */
  cause: string;
  /** How many times in a row it has ended without running steadily, this one included. */
  streak: number;
}

/** How to run one process. */
export interface Program {
  name: string;
  /** It gives `watchdog` a way to probe the new process, and passes on the answers. */
  spawn(watchdog: Watchdog): ChildProcess;
  askToStop(child: ChildProcess): void;
  /** The exit code with which it asks to be started again at once. That is not a crash. */
  restartCode?: number;
  /** The least wait before a restart after a crash. */
  leastWaitMs?(): number;
  /** Called when it ends unasked. */
  shouldRestart(exit: Exit): boolean;
}

export interface ProcessStatus {
  name: string;
  state: 'running' | 'restarting' | 'stopped';
  pid?: number | undefined;
  restarts: number;
}

/** Keeps one process running, and replaces it if it ends or hangs. */
export class Supervised {
  private child: ChildProcess | undefined;
  private ended = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private wanted = false;
  private streak = 0;
  private restarts = 0;

  constructor(
    private readonly program: Program,
    private readonly log: Pick<RigLog, 'debug' | 'warn'>,
  ) {}

  start(): void {
    this.wanted = true;
    const began = performance.now();
    this.ended = new Promise((resolve) => {
      let over = false;
      let hung = false;
      const watchdog = new Watchdog((seconds) => {
        if (!this.wanted) return;
        hung = true;
        this.child?.kill('SIGKILL');
        this.log.warn(`${this.program.name} has not answered for ${seconds} s, so it is being killed.`);
      });
      const end = (code: number | null, cause: string): void => {
        if (over) return;
        over = true;
        watchdog.stop();
        this.child = undefined;
        resolve();
        if (!this.wanted) return;
        if (code === this.program.restartCode) return this.start();
        this.streak = performance.now() - began < STEADY_AFTER_MS ? this.streak + 1 : 1;
        this.recover({ code, cause: hung ? 'hung' : cause, streak: this.streak });
      };
      try {
        const child = (this.child = this.program.spawn(watchdog));
        child.once('exit', (code, signal) => end(code, signal ?? `exit code ${code}`));
        // Also raised when a message or signal cannot be sent, which does not mean that it has ended.
        child.on('error', (error) => child.pid === undefined && end(null, error.message));
        this.log.debug(`Started ${this.program.name} as process ${child.pid}.`);
      } catch (error) {
        end(null, errorMessage(error));
      }
    });
  }

  private recover(exit: Exit): void {
    this.wanted = this.program.shouldRestart(exit);
    if (!this.wanted) return;
    const backOff = BACK_OFF_MS[Math.min(exit.streak, BACK_OFF_MS.length) - 1] ?? 0;
    const wait = Math.max(backOff, this.program.leastWaitMs?.() ?? 0);
    this.timer = setTimeout(() => {
      this.restarts++;
      this.start();
    }, wait);
    this.log.warn(
      `${this.program.name} ended (${exit.cause}); restarting it${wait ? ` in ${wait} ms` : ''}.`,
    );
  }

  /** Resolves once the process has gone. */
  async stop(): Promise<void> {
    this.wanted = false;
    clearTimeout(this.timer);
    if (!this.child) return;
    this.program.askToStop(this.child);
    const limit = setTimeout(() => {
      this.log.warn(`${this.program.name} did not stop, so it is being killed.`);
      this.child?.kill('SIGKILL');
    }, STOP_LIMIT_MS);
    await this.ended;
    clearTimeout(limit);
    this.log.debug(`Stopped ${this.program.name}.`);
  }

  status(): ProcessStatus {
    const state = this.child ? 'running' : this.wanted ? 'restarting' : 'stopped';
    return { name: this.program.name, state, pid: this.child?.pid, restarts: this.restarts };
  }
}
