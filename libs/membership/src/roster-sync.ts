// How a machine keeps its roster up to date: it calls the join server of each other machine that runs an engine.
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage } from '@rigwire/home';
import type { RunContext, MembershipStore } from './store';
import {
  JoinRefusal,
  callJoinServer,
  callerOf,
  type JoinServer,
  type JoinCall,
  type JoinInput,
  type JoinOutput,
} from './join-client';
import { addressOf, otherNodes } from './topology';
import type { Membership } from './membership';
import { mergeRosters, type NodeMember } from './roster';

/** How long a join server holds a call while it has no news. */
export const HOLD_MS = 10_000;
const ANSWER_LIMIT_MS = 3000;
const RETRY_MS = 1000;
/** A machine that is only starting is not worth a line in the log. */
const FAILURES_BEFORE_SAYING = 4;

function joinServerOf({ authority }: Membership, { node }: NodeMember, address: string): JoinServer {
  return { address, port: node.door, authority };
}

/** Asks every join server at once, and takes the first answer. For calls that do no harm if made twice. */
export async function callAnyJoinServer<Name extends JoinCall>(
  membership: Membership,
  name: Name,
  input: JoinInput<Name>,
): Promise<JoinOutput<Name>> {
  const answered = new AbortController();
  const servers = otherNodes(membership).map((other) =>
    joinServerOf(membership, other, addressOf(membership, other)),
  );
  try {
    return await Promise.any(
      servers.map((server) => callJoinServer(server, name, input, { signal: answered.signal })),
    );
  } catch (error) {
    const causes: unknown[] = error instanceof AggregateError ? error.errors : [error];
    throw causes.find((cause) => cause instanceof JoinRefusal) ?? causes[0] ?? error;
  } finally {
    answered.abort();
  }
}

interface Exchange {
  address: string;
  seen?: string | undefined;
  signal?: AbortSignal;
}

/** Gives what to pass as `seen` next time. */
async function exchange(
  store: MembershipStore,
  other: NodeMember,
  { address, seen, signal }: Exchange,
): Promise<string> {
  const { value } = store;
  const input = { caller: callerOf(value), roster: value.trust && value.roster, seen };
  const limitMs = ANSWER_LIMIT_MS + (seen ? HOLD_MS : 0);
  const answer = await callJoinServer(joinServerOf(value, other, address), 'sync', input, {
    limitMs,
    ...(signal && { signal }),
  });
  await store.update((now) => ({
    ...now,
    roster: mergeRosters(now.roster, answer.roster),
    reached: { ...now.reached, [other.id]: address },
  }));
  return answer.seen;
}

/** One exchange with each join server. Gives the names of the machines that did not answer. */
export async function syncWithAll(store: MembershipStore): Promise<string[]> {
  const others = otherNodes(store.value);
  const results = await Promise.allSettled(
    others.map((other) => exchange(store, other, { address: addressOf(store.value, other) })),
  );
  return others.filter((_, index) => results[index]?.status === 'rejected').map(({ name }) => name);
}

async function followJoinServer(
  { log, signal }: RunContext,
  store: MembershipStore,
  id: string,
): Promise<void> {
  let seen: string | undefined;
  for (let failures = 0; !signal.aborted;) {
    const other = otherNodes(store.value).find((member) => member.id === id);
    if (!other) return;
    const addresses = [...new Set([addressOf(store.value, other), ...other.node.addresses])];
    try {
      seen = await exchange(store, other, {
        address: addresses[failures % addresses.length] ?? '',
        seen,
        signal,
      });
      if (failures >= FAILURES_BEFORE_SAYING) log.info(`${other.name} is within reach again.`);
      failures = 0;
    } catch (error) {
      seen = undefined;
      if (++failures === FAILURES_BEFORE_SAYING && !signal.aborted) {
        log.info(`${other.name} cannot be reached (${errorMessage(error)}). Waiting for it.`);
      }
      await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
  }
}

/** Listens for news from every join server, present and future, until the signal aborts. */
export function keepInSync(context: RunContext, store: MembershipStore): Promise<void> {
  const followed = new Set<string>();
  return store.follow(() => {
    for (const { id } of otherNodes(store.value)) {
      if (!followed.has(id)) void followJoinServer(context, store, id);
      followed.add(id);
    }
    return Promise.resolve();
  });
}
