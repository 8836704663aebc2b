// Runs inside the machine. Takes one JSON order a line on standard input, and answers each on standard output.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { askEngine, connectBus } from '@rigwire/bus';
import type { CommandName } from '@rigwire/bus/contract';
import { readConnection } from '@rigwire/home';

export type Order = { shell: string } | { home: string; ask: CommandName; input: object };
export type Answer = { id: number; result?: unknown; error?: string };

/** Should the tests be killed and the machine not notice, it still ends. */
const LIFETIME_MS = 30 * 60_000;
const ASK_TIMEOUT_MS = 60_000;

async function shell(command: string): Promise<string> {
  const child = spawn('/bin/sh', ['-ec', command], { stdio: ['ignore', 'pipe', 'pipe'] });
  const [output, errors, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'exit'),
  ]);
  if (code !== 0) throw new Error(`"${command}" ended with ${code}: ${errors}${output}`);
  return output;
}

async function connect(home: string) {
  const connection = await readConnection(home);
  if (!connection) throw new Error(`No rig runs in ${home}.`);
  return { rig: connection.rig, bus: await connectBus(connection, 'test') };
}

let connected: ReturnType<typeof connect> | undefined;

/** The machine runs one rig in its life. */
async function ask(home: string, name: CommandName, input: object): Promise<unknown> {
  const { bus, rig } = await (connected ??= connect(home));
  return askEngine(bus, rig, name, input, ASK_TIMEOUT_MS);
}

function answer(reply: Answer): void {
  const line = Buffer.from(`${JSON.stringify(reply)}\n`);
  for (let at = 0; at < line.length;) at += writeSync(1, line, at);
}

setTimeout(() => process.kill(process.pid, 'SIGKILL'), LIFETIME_MS);
answer({ id: 0 });
for await (const line of createInterface(process.stdin)) {
  const { id, ...order } = JSON.parse(line) as Order & { id: number };
  ('shell' in order ? shell(order.shell) : ask(order.home, order.ask, order.input)).then(
    (result) => answer({ id, result }),
    (error) => answer({ id, error: String(error) }),
  );
}
process.kill(process.pid, 'SIGKILL');
