import type { RigStatus } from '@rigwire/bus/contract';
import { errorMessage } from '@rigwire/home';
import { withRig } from '../client';
import type { Invocation } from '../invocation';
import { assignWords } from '../live/devices';
import type { RigLog } from '../supervisor/log';
import { counted, oneLine, shellWord, table } from '../terminal';
import { hasDisplay, openBrowser } from './browser';

const MAX_NAMES_LISTED = 8;

function listed(names: string[]): string {
  const shown = names.slice(0, MAX_NAMES_LISTED).map((name) => `"${oneLine(name)}"`);
  const more = names.length - shown.length;
  return shown.join(', ') + (more ? ` and ${more} more` : '');
}

/** What is running, what still needs a device, and what to try next. */
function hints(status: RigStatus, suggest: Invocation['suggest']): string {
  const { project, ports } = status;
  const size = `${counted(project.presets, 'preset')}, ${counted(project.translators, 'translator')}`;
  const lines = [`Running "${oneLine(project.name || 'Untitled')}": ${size}. Ctrl+C stops it.`];
  const steps: string[][] = [];

  const input = ports.find(({ kind, direction }) => kind === 'midi' && direction === 'input');
  if (input) steps.push(['Play a note', suggest(`send midi ${shellWord(input.name)} 90 3C 64`)]);
  steps.push(['Watch it work', suggest('monitor')]);

  const unassigned = ports.filter(({ state }) => state === 'unassigned');
  const [first] = unassigned;
  if (first) {
    lines.push(`No device is assigned to ${listed([...new Set(unassigned.map(({ name }) => name))])} yet.`);
    steps.push(['List the devices', suggest('ports')]);
    steps.push(['Assign one', suggest(assignWords(status, first))]);
  }
  return [
    ...lines,
    'Open the address above to edit the project, or in another terminal:',
    table(steps, '  '),
  ].join('\n');
}

/** Undefined where the log would not show them, or the rig does not answer. */
export async function askForHints(invocation: Invocation, log: RigLog): Promise<string | undefined> {
  if (log.options.json || !['info', 'debug'].includes(log.options.threshold)) return undefined;
  try {
    return hints(await withRig(invocation, (rig) => rig.ask('status', {})), invocation.suggest);
  } catch (error) {
    log.debug(`No hints: ${errorMessage(error)}`);
    return undefined;
  }
}

/** Greets the user of a rig that is ready, and opens `address` if given. Nothing here can stop the rig. */
export function welcome(log: RigLog, address: string | undefined, advice: string | undefined): void {
  if (address && hasDisplay()) {
    openBrowser(address).catch(() => log.info('No browser could be opened. Open the address above in one.'));
  }
  if (advice) log.info(advice);
}
