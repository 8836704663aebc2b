import type { MonitorEntry, RigStatus } from '@rigwire/bus/contract';
import { errorMessage } from '@rigwire/home';
import { MESSAGE_TYPES, MIDI_LINES, namesOf, parseScriptEvent, type RigEvent } from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';
import type { Command } from 'commander';
import { withRig, type RigClient } from '../client';
import { UsageError, oneLine, tell } from '../terminal';
import { examples, invocationOf, type Invocation } from '../invocation';
import { RENEW_EVERY_MS, parseSeconds, pause, printEntry, untilInterrupted, watch } from '../live/watch';

/** The script lines whose second word is a name. */
const STARTS_WITH_NAME = new Set([
  'midi',
  'serial',
  'perform',
  'timer',
  ...MESSAGE_TYPES,
  ...namesOf(MIDI_LINES),
]);
/** Those in which a later word with spaces is several bytes or values, and not one text. */
const TAKES_LISTS = new Set(['midi', 'serial', 'perform', 'timer']);

/** Joins a command's words into a script line, putting back the quotes that the shell took off. */
export function scriptLine(words: readonly string[]): string {
  const [verb = '', ...rest] = words;
  const kind = verb.toLowerCase();
  const quoted = rest.map((word, index) => {
    const isText =
      (index === 0 && STARTS_WITH_NAME.has(kind)) || (!TAKES_LISTS.has(kind) && /[\s#]/.test(word));
    return isText && !/^".*"$/.test(word) ? JSON.stringify(word) : word;
  });
  return [verb, ...quoted].join(' ');
}

/** How long the engine may take to report the event that it has just handled. */
const ECHO_LIMIT_MS = 3000;
/** Enough of a long message to know it by; the monitor may cut the rest. */
const BYTES_COMPARED = 8;

interface Sending {
  line: string;
  event: RigEvent;
  wait: number | undefined;
}

function eventOf(line: string): RigEvent {
  try {
    return parseScriptEvent(line);
  } catch (error) {
    throw new UsageError(errorMessage(error));
  }
}

function isEcho(entry: MonitorEntry, event: RigEvent): boolean {
  if (entry.direction !== 'in' || entry.type !== event.type) return false;
  if (!('bytes' in event)) return true;
  const start = toHex(event.bytes.subarray(0, BYTES_COMPARED));
  return entry.port?.toLowerCase() === event.port.toLowerCase() && (entry.bytes ?? '').startsWith(start);
}

function whyNothing(event: RigEvent, { ports }: RigStatus): string {
  const inputs = ports.filter(({ kind, direction }) => kind === event.type && direction === 'input');
  const port = 'port' in event ? event.port : undefined;
  if (port && inputs.length && !inputs.some(({ name }) => name.toLowerCase() === port.toLowerCase())) {
    const names = inputs.map(({ name }) => `"${name}"`).join(', ');
    return oneLine(`Nothing came out. The project has no input named "${port}"; it has ${names}.`);
  }
  return 'Nothing came out at once. --wait shows delayed actions; `simulate --explain` says why nothing fired.';
}

/** Prints the event and what it caused: all that bears its time, or with `wait`, all that follows it. */
async function send(rig: RigClient, { line, event, wait }: Sending, { json }: Invocation): Promise<void> {
  const echoed = new AbortController();
  let echo: MonitorEntry | undefined;
  let outputs = 0;
  const renew = await watch(rig, ({ entries }) => {
    for (const entry of entries) {
      echo ??= isEcho(entry, event) ? entry : undefined;
      if (!echo || entry.type === 'fired') continue;
      if (entry !== echo && (entry.direction === 'in' || (wait === undefined && entry.t !== echo.t)))
        continue;
      if (entry.direction === 'out') outputs++;
      printEntry(entry, json);
    }
    if (echo) echoed.abort();
  });
  await rig.ask('send', { line });
  await pause(ECHO_LIMIT_MS, echoed.signal);
  // A large batch comes in parts, and all of them are ahead of this reply.
  await renew();

  if (wait !== undefined) {
    const { signal } = untilInterrupted(wait);
    while (!signal.aborted) await Promise.all([renew(), pause(RENEW_EVERY_MS, signal)]);
  }
  if (!echo) tell('Sent, but the rig is too busy to say what came of it.');
  else if (outputs === 0 && wait === undefined && (event.type === 'midi' || event.type === 'serial')) {
    tell(whyNothing(event, await rig.ask('status', {})));
  }
}

export function addSendCommand(program: Command): void {
  program
    .command('send')
    .summary('play one event into the rig, and see what comes out')
    .description(
      'Plays one script line into the rig as if it came from that port, and prints what it caused.',
    )
    .argument('<line...>', 'a script line, as one argument or as words')
    .option(
      '--wait <seconds>',
      'go on printing all output for this long, to see delayed actions',
      parseSeconds,
    )
    .addHelpText(
      'after',
      examples(
        'send midi Pads 90 3C 64',
        `send 'serial "Relay" 6E 20 3A'`,
        'send key down Ctrl --wait 2',
        'send perform Flash 1 2',
      ),
    )
    .action(async (words: string[], { wait }: { wait?: number }, command: Command) => {
      const invocation = invocationOf(command);
      const line = scriptLine(words);
      const event = eventOf(line);
      await withRig(invocation, (rig) => send(rig, { line, event, wait }, invocation));
    });
}
