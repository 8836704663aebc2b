import { setTimeout as sleep } from 'node:timers/promises';
import { leaveServer } from '@rigwire/bus';
import type { Timing } from '@rigwire/bus/contract';
import type { NatsConnection } from 'nats';

/** How long the engine, and then the server, may be silent. */
const BEATS_OF_SILENCE = 3;
/** Time for a new connection to be made before it is doubted in turn, in cut windows. */
const WINDOWS_TO_RECONNECT = 4;

/**
 * A server whose machine loses power closes no connections, and TCP would take seconds to notice. So when the
 * engine falls silent, this asks the server too, and moves to another of the cluster if it does not answer.
 */
export class ServerWatch {
  private timer: NodeJS.Timeout | undefined;
  private asking = false;

  constructor(
    private readonly bus: NatsConnection,
    private readonly engineHeardAt: () => number,
  ) {}

  /** Undefined turns it off. */
  configure(timing: Timing | undefined): void {
    clearInterval(this.timer);
    if (timing) this.timer = setInterval(() => void this.check(timing), timing.beatMs);
  }

  private async check({ windowMs, beatMs }: Timing): Promise<void> {
    const heardAt = this.engineHeardAt();
    const limitMs = BEATS_OF_SILENCE * beatMs;
    if (this.asking || !this.bus.info?.cluster || performance.now() - heardAt < limitMs) return;
    this.asking = true;
    const answer = this.bus.flush().then(
      () => true,
      () => true,
    );
    // The last wait lets an answer be read that came while this process was stalled.
    const silence = sleep(limitMs).then(() => new Promise<false>((resolve) => setImmediate(resolve, false)));
    if (!(await Promise.race([answer, silence])) && this.engineHeardAt() === heardAt) {
      await leaveServer(this.bus).catch(() => undefined);
      await sleep(WINDOWS_TO_RECONNECT * windowMs);
    }
    this.asking = false;
  }
}
