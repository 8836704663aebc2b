import { EventEmitter, once } from 'node:events';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { InTurn } from '@rigwire/bus/in-turn';
import { homePaths, writeStored } from '@rigwire/home';
import { membershipSchema, networkPaths, selfOf, type Membership } from './membership';
import type { Member } from './roster';

/** The membership of a running machine. Only the supervisor that holds the home folder has one. */
export class MembershipStore {
  private readonly events = new EventEmitter().setMaxListeners(0);
  private readonly followers: (() => Promise<void>)[] = [];
  private readonly turns = new InTurn();

  private constructor(
    readonly home: string,
    public value: Membership,
  ) {}

  static async save(home: string, value: Membership, before?: Membership): Promise<MembershipStore> {
    const store = new MembershipStore(home, before ?? value);
    if (before) await store.update(() => value);
    else await writeStored(networkPaths(home).membership, value);
    return store;
  }

  get self(): Member {
    return selfOf(this.value);
  }

  /**
   * Changes run one at a time, each on the result of the last. It resolves when the change is on disk and has been
   * put into effect. A change that throws changes nothing.
   */
  update(change: (now: Membership) => Membership | Promise<Membership>): Promise<void> {
    return this.turns.run(async () => {
      const next = membershipSchema.parse(await change(this.value));
      if (JSON.stringify(next) === JSON.stringify(this.value)) return;
      await writeStored(networkPaths(this.home).membership, next);
      this.value = next;
      this.events.emit('change');
      for (const follow of this.followers) await follow();
    });
  }

  /** Runs `apply` now and within each later change. It must not wait for an `update`. */
  follow(apply: () => Promise<void>): Promise<void> {
    return this.turns.run(() => {
      this.followers.push(apply);
      return apply();
    });
  }

  /** Resolves after the next change, or when `signal` aborts. */
  async changed(signal: AbortSignal): Promise<void> {
    await once(this.events, 'change', { signal }).catch(() => undefined);
  }
}

/** Removes all that this home holds of its rig. Projects, settings and variables stay. */
export async function forgetRig(home: string): Promise<void> {
  const { connection, studioToken } = homePaths(home);
  const paths = [networkPaths(home).folder, join(home, 'bus'), connection, studioToken];
  await Promise.all(paths.map((path) => rm(path, { recursive: true, force: true })));
}

/** What the join server and the roster's upkeep need of the process that runs them. */
export interface RunContext {
  log: Record<'debug' | 'info' | 'warn', (message: string) => void>;
  /** Aborted when that process is stopping. */
  signal: AbortSignal;
}
