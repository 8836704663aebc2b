import { Deadline } from '@rigwire/bus';
import { WATCH_LEASE_MS } from '@rigwire/bus/contract';
import { Refusal } from '../refusal';

const MAX_LEASES = 16;

/** Things kept for a client that may vanish. Each ends unless it is asked for again in time. */
export class Leases<T extends { end(): void }> {
  private readonly held = new Map<string, { value: T; deadline: Deadline }>();

  /** `what` is plural, for messages. */
  constructor(private readonly what: string) {}

  renew(id: string): T | undefined {
    const lease = this.held.get(id);
    lease?.deadline.restart();
    return lease?.value;
  }

  start(id: string, make: () => T): void {
    this.end(id);
    if (this.held.size >= MAX_LEASES)
      throw new Refusal('invalid', `At most ${MAX_LEASES} ${this.what} can run at once.`);
    this.held.set(id, { value: make(), deadline: new Deadline(WATCH_LEASE_MS, () => this.end(id)) });
  }

  end(id: string): void {
    const lease = this.held.get(id);
    this.held.delete(id);
    lease?.deadline.cancel();
    lease?.value.end();
  }
}
