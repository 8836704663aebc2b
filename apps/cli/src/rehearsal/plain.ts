import { ALL_PORTS, describeControl, type Output, type RigEvent, type Verdict } from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';
import type { Project } from '@rigwire/project';
import type { RuntimeState } from '@rigwire/runtime';
import { describeEvent, describeOutput, shownTime, type SimulationEntry } from '@rigwire/script';

const MAX_SHOWN_BYTES = 16;
/** Past this many translators with one outcome for one event, the rest are counted. */
const MAX_VERDICTS_OF_A_KIND = 8;
const INDENT = ' '.repeat(20);

/** A simulation's entry for people to read. `everyVerdict` turns off the counting of like verdicts. */
export function plainLines(entry: SimulationEntry, project: Project, everyVerdict: boolean): string[] {
  const row = (tag: string, text: string) =>
    `${`${shownTime(entry.time)} ms`.padStart(11)}  ${tag.padEnd(5)}  ${text}`;
  switch (entry.kind) {
    case 'event':
      return [row('in', eventText(entry.event, project))];
    case 'output': {
      const { output } = entry;
      const tag =
        output.type === 'log' ? { info: 'log', warning: 'warn', error: 'error' }[output.level] : 'out';
      return outputTexts(output, project).map((text) => row(tag, `${text}  [${output.from}]`));
    }
    case 'fired':
      return [row('fired', named(entry.from, project))];
    case 'explained': {
      const { event, verdicts } = entry.explanation;
      if (verdicts.length === 0)
        return [row('why', `${event}: no translator listens for this kind of event`)];
      const lines = verdictLines(verdicts, project, everyVerdict ? Infinity : MAX_VERDICTS_OF_A_KIND);
      return [row('why', event), ...lines.map((line) => `${INDENT}  ${line}`)];
    }
    case 'state':
      return [row('end', variablesText(entry.state)), `${INDENT}${presetsText(entry.state, project)}`];
  }
}

function eventText(event: RigEvent, project: Project): string {
  return 'bytes' in event
    ? `${onPort(event.port, event)}  ${describeControl(project, event, 'in') ?? describeEvent(event)}`
    : describeEvent(event);
}

function outputTexts(output: Output, project: Project): string[] {
  const words = describeOutput(output);
  if ('bytes' in output)
    return (output.type === 'midi' ? output.ports : [output.port]).map(
      (port) => `${onPort(port, output)}  ${describeControl(project, { ...output, port }, 'out') ?? words}`,
    );
  return ['host' in output && output.host ? `${words}, on ${output.host}` : words];
}

/** The bytes of a network message would tell a reader nothing. */
function onPort(port: string, { type, bytes }: { type: string; bytes: Uint8Array }): string {
  if (type !== 'midi' && type !== 'serial') return port.padEnd(11);
  const hex = toHex(bytes.subarray(0, MAX_SHOWN_BYTES)) + (bytes.length > MAX_SHOWN_BYTES ? ' …' : '');
  return `${(port === ALL_PORTS ? 'all outputs' : port).padEnd(11)}  ${hex.padEnd(8)}`;
}

function named(from: string, project: Project): string {
  const [preset = -1, translator = -1] = from.split('.').map(Number);
  const name = project.presets[preset]?.translators[translator]?.name;
  return name ? `${from} "${name}"` : from;
}

function verdictLines(verdicts: readonly Verdict[], project: Project, most: number): string[] {
  const counts = new Map<Verdict['outcome'], number>();
  const lines: string[] = [];
  for (const { from, outcome, reason, miss } of verdicts) {
    const count = (counts.get(outcome) ?? 0) + 1;
    counts.set(outcome, count);
    if (count <= most) lines.push(`${named(from, project)}: ${miss ?? reason}`);
  }
  const rest = [...counts].filter(([, count]) => count > most);
  const summary = rest.map(([outcome, count]) => `${count - most} more "${outcome.replace('-', ' ')}"`);
  return rest.length > 0 ? [...lines, `and ${summary.join(', ')}; --only shows any of them`] : lines;
}

function variablesText({ variables }: RuntimeState): string {
  const values = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
  return `Variables: ${values.join(', ') || 'all 0'}`;
}

function presetsText({ presets }: RuntimeState, project: Project): string {
  const names = presets.map((number) => `${number} "${project.presets[number]?.name}"`);
  return `Presets on: ${names.join(', ') || 'none'}`;
}
