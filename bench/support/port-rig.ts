import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { startRig, type Rig, type RigOptions } from '@rigwire/testing';
import { Stopwatch, atRate } from './playing';
import { Terminal } from './terminal';

export const MESSAGES_PER_SECOND = 1000;
const BARE = fileURLToPath(new URL('bare.js', import.meta.url));

/** Moves every controller from channel 1 to channel 16. It keeps no state, so a gateway can run it. */
export const AT_THE_DEVICE = {
  incoming: { kind: 'raw-midi', bytes: 'B0 pp qq' },
  outgoing: { kind: 'raw-midi', bytes: 'BF pp qq' },
};

/** The same, but it reads a global variable. */
export const THROUGH_THE_ENGINE = { ...AT_THE_DEVICE, rules: ['rr=ga'] };

export const translating = (...translators: object[]) => ({
  inputs: ['In'],
  outputs: ['Out'],
  presets: [{ translators }],
});

/** For a rig that may stall while it compiles a large project. With the usual window, late values would be thinned. */
export const PATIENT = { settings: { cutWindowMs: 20_000 } };

/** A way in and a way out. */
export class Ports {
  readonly input = new Terminal();
  readonly output = new Terminal();

  get aliases(): Record<string, string> {
    return { In: `serial-midi:${this.input.path}`, Out: `serial-midi:${this.output.path}` };
  }

  /** Plays for a while, and gives each message's time from port to port. */
  async play(status: number, seconds = 1): Promise<number[]> {
    const stopwatch = new Stopwatch(status);
    this.output.onData = (bytes, time) => stopwatch.hear(bytes, time);
    await atRate(MESSAGES_PER_SECOND, seconds * MESSAGES_PER_SECOND, () =>
      this.input.write(stopwatch.next()),
    );
    return stopwatch.finish();
  }

  close(): void {
    this.input.close();
    this.output.close();
  }
}

/** What a case has started, stopped in reverse order whatever happens. */
export class Stage {
  private readonly stops: (() => unknown)[] = [];

  static async run<T>(work: (stage: Stage) => Promise<T>): Promise<T> {
    const stage = new Stage();
    try {
      return await work(stage);
    } finally {
      for (const stop of stage.stops.reverse()) await stop();
    }
  }

  onEnd(stop: () => unknown): void {
    this.stops.push(stop);
  }

  ports(): Ports {
    const ports = new Ports();
    this.onEnd(() => ports.close());
    return ports;
  }

  /** With the settings that a user has, not the tests' patient ones. */
  async rig(options: RigOptions): Promise<Rig> {
    const rig = await startRig({ settings: { cutWindowMs: 250 }, ...options });
    this.onEnd(() => rig.stop());
    return rig;
  }

  async portRig(project: object, options: RigOptions = {}): Promise<{ rig: Rig; ports: Ports }> {
    const ports = this.ports();
    return { ports, rig: await this.rig({ project, aliases: ports.aliases, ...options }) };
  }

  /** Starts one of bare.entry.ts's roles on a rig's NATS server, and gives its process id. */
  async bare(rig: Rig, ...args: string[]): Promise<number> {
    const child = fork(BARE, [rig.home, ...args], { execArgv: [] });
    this.onEnd(() => child.kill());
    await once(child, 'message');
    return child.pid ?? NaN;
  }
}
