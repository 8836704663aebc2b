import { setTimeout as sleep } from 'node:timers/promises';
import { subjectsOf, type MonitorBatch, type MonitorEntry } from '@rigwire/bus/contract';
import { InvalidArgumentError } from 'commander';
import type { RigClient } from '../client';
import { oneLine, print, printJson } from '../terminal';

/** Far more often than the lease needs, so that a restarted engine is soon watched again. */
export const RENEW_EVERY_MS = 1000;
const MAX_BYTES_SHOWN = 16;
/** Every command listens to one feed. The engine allows only a few, and a loop of `send`s would use them up. */
const FEED_ID = 'commands';

/** Hands over what the engine does, and resolves with the function that renews the lease. */
export async function watch(
  rig: RigClient,
  onBatch: (batch: MonitorBatch) => void,
): Promise<(timeoutMs?: number) => Promise<unknown>> {
  rig.bus.subscribe(subjectsOf(rig.connection.rig).monitor(FEED_ID), {
    callback: (error, message) => {
      if (!error) onBatch(message.json<MonitorBatch>());
    },
  });
  const renew = (timeoutMs?: number) => rig.ask('watch', { id: FEED_ID }, timeoutMs);
  await renew();
  return renew;
}

function shortened(hex: string): string {
  const bytes = hex.split(' ', MAX_BYTES_SHOWN + 1);
  return bytes.length > MAX_BYTES_SHOWN ? `${bytes.slice(0, MAX_BYTES_SHOWN).join(' ')} ...` : hex;
}

function entryLine({ direction, type, port, bytes, text, from, host, level }: MonitorEntry): string {
  const label = direction === 'note' ? (level ?? type) : direction;
  const place = port === undefined ? (direction === 'note' ? undefined : type) : port;
  const columns = [label.padEnd(3), place?.padEnd(12), bytes && shortened(bytes).padEnd(8), text];
  const origin = [from && `from ${from}`, host && `on ${host}`].filter(Boolean).join(' ');
  return oneLine([...columns, origin && `(${origin})`].filter(Boolean).join('  '));
}

export function printEntry(entry: MonitorEntry, json: boolean, prefix = ''): void {
  if (json) printJson(entry);
  else print(prefix + entryLine(entry));
}

/** Well inside what one timer can count. */
const MAX_SECONDS = 7 * 24 * 60 * 60;

export function parseSeconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError('Give a number of seconds, such as 10 or 0.5, up to a week.');
}

/** Aborts on Ctrl+C, or after `seconds`, so that a command can finish its work. */
export function untilInterrupted(seconds?: number): AbortController {
  const ending = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => ending.abort());
  if (seconds !== undefined) setTimeout(() => ending.abort(), seconds * 1000).unref();
  return ending;
}

/** Waits, but not past the signal. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => undefined);
}
