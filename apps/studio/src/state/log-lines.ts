import type { MonitorEntry } from '@rigwire/bus/contract';
import { TRIGGER_KINDS, type Trigger } from '@rigwire/kinds';

export const MAX_LOG_LINES = 5000;
/** Timers may fill only this much of the log, so that they cannot push out what was played. */
export const MAX_TIMER_LINES = 1000;
const ANSWER_MS = 50;
const MIN_LINES_FOLDED = 3;

/** The types of line that are folded, and the words for a run of them. */
const FOLDED = new Map([
  ['skipped', (count: number) => `Rules skipped the action of ${count} translators`],
  ['gap', () => 'More came too fast to list. The rig handled them all.'],
]);

export interface LogLine extends MonitorEntry {
  /** By this browser's clock. */
  at: number;
  /** Counts connections. The `id` of a line from an earlier one may now mean another event. */
  session: number;
  /** The name of the translator that `from` meant at the time. */
  name?: string;
  /** It comes from a timer, and not from anything played. */
  timed?: boolean;
  /** For an output that went nowhere: why, and what to do. */
  unsent?: string;
}

/** A profile keeps asking its mixer for values. What comes back within `ANSWER_MS` is taken for the answer. */
const isPoll = ({ from, type }: MonitorEntry) => from === 'profile' && type === 'osc';

/** `trigger` is that of the translator that the entry names. */
export function isTimed(
  entry: MonitorEntry,
  trigger: Trigger | undefined,
  before: LogLine | undefined,
): boolean {
  if (isPoll(entry)) return true;
  if (entry.direction === 'in' && before && isPoll(before))
    return entry.port === before.port && entry.t - before.t < ANSWER_MS;
  if (entry.direction === 'in' || !trigger || (entry.level && entry.level !== 'info')) return false;
  return trigger.kind === 'timer' || (TRIGGER_KINDS[trigger.kind].raised === true && before?.timed === true);
}

export function newestLines(lines: LogLine[]): LogLine[] {
  let spare = lines.filter(({ timed }) => timed).length - MAX_TIMER_LINES;
  return lines.filter(({ timed }) => !timed || spare-- <= 0).slice(-MAX_LOG_LINES);
}

const summaries = new WeakMap<LogLine, LogLine & { count: number }>();

/** One line stands for a run of skipped actions, or of gaps. It keeps its identity. */
export function foldRepeats(lines: LogLine[]): LogLine[] {
  const runs: LogLine[][] = [];
  for (const line of lines) {
    const run = runs.at(-1);
    if (FOLDED.has(line.type) && run?.[0]?.type === line.type) run.push(line);
    else runs.push([line]);
  }
  return runs.flatMap((run) => {
    const [first] = run;
    if (!first || run.length < MIN_LINES_FOLDED) return run;
    const known = summaries.get(first);
    const text = FOLDED.get(first.type)?.(run.length) ?? first.text;
    const summary =
      known?.count === run.length
        ? known
        : { ...first, from: undefined, name: undefined, text, count: run.length };
    summaries.set(first, summary);
    return summary;
  });
}

export function timeOf({ at }: LogLine): string {
  const date = new Date(at);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

export type LineKind = 'in' | 'out' | 'fired' | 'messages';

export function kindOf({ direction, type }: LogLine): LineKind {
  if (direction !== 'note') return direction;
  return type === 'fired' || type === 'skipped' ? 'fired' : 'messages';
}

export function tagOf(line: LogLine): { tag: string; tone: string } {
  const kind = kindOf(line);
  if (line.unsent) return { tag: 'not sent', tone: 'tone-warning' };
  if (kind === 'in' || kind === 'out') return { tag: kind, tone: `tone-${kind}` };
  if (kind === 'fired') return { tag: line.type, tone: 'muted' };
  return line.level && line.level !== 'info'
    ? { tag: line.level, tone: `tone-${line.level}` }
    : { tag: 'log', tone: 'muted' };
}

/** A line of a saved log: what the screen shows, in columns. */
export function savedLine(line: LogLine): string {
  const text = [line.text, line.unsent].filter(Boolean).join('. ');
  return [timeOf(line), tagOf(line).tag, line.port ?? line.host, text, line.bytes, line.from]
    .map((cell = '') => cell.replace(/[\t\r\n]/g, ' '))
    .join('\t');
}
