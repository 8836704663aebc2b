import { ANY_BYTE, printNamed, type Output } from '@rigwire/kinds';
import type { ExpectedOutput } from './expectations';
import { placeOf, printOutput } from './outputs';
import { shownTime } from './script';

/** An output to one port, with every detail that an expectation can ask about. */
export type SentOutput = ExpectedOutput & { at: number; from: string };

export interface DifferenceLine {
  kind: 'same' | 'missing' | 'unexpected';
  text: string;
}

const TIME_TOLERANCE_MS = 0.0015;
const CONTEXT_LINES = 2;
const MAX_LINES_A_SIDE = 12;
const MAX_LINE_LENGTH = 200;

export function sentOutputs(output: Output, time: number): SentOutput[] {
  return printOutput(output).map((text) => ({
    text,
    at: shownTime(time),
    from: output.from,
    ...placeOf(output),
  }));
}

function matches(expected: ExpectedOutput | undefined, sent: SentOutput | undefined): boolean {
  if (!expected || !sent || !textMatches(expected.text, sent.text)) return false;
  if (expected.at !== undefined && Math.abs(expected.at - sent.at) > TIME_TOLERANCE_MS) return false;
  return (['from', 'host', 'window'] as const).every((key) => [undefined, sent[key]].includes(expected[key]));
}

function textMatches(expected: string, sent: string): boolean {
  if (expected === sent) return true;
  // Only the bytes, which follow the port's closing quote, can be wildcards.
  const bytesStart = expected.lastIndexOf('"') + 1;
  if (expected.length !== sent.length || !/^(?:midi|serial) /.test(expected)) return false;
  const filled = expected.replaceAll(ANY_BYTE, (mark, at: number) =>
    at < bytesStart ? mark : sent.slice(at, at + 2),
  );
  return filled === sent;
}

/** Empty when the outputs are just those expected, in order. Otherwise the stretch that differs. */
export function difference(
  expected: readonly ExpectedOutput[],
  sent: readonly SentOutput[],
): DifferenceLine[] {
  const shortest = Math.min(expected.length, sent.length);
  let head = 0;
  while (head < shortest && matches(expected[head], sent[head])) head++;
  if (head === expected.length && head === sent.length) return [];
  let tail = 0;
  while (head + tail < shortest && matches(expected.at(-1 - tail), sent.at(-1 - tail))) tail++;
  const resumes = sent.length - tail;
  return [
    ...linesOf('same', sent.slice(Math.max(0, head - CONTEXT_LINES), head)),
    ...linesOf('missing', expected.slice(head, expected.length - tail)),
    ...linesOf('unexpected', sent.slice(head, resumes)),
    ...linesOf('same', sent.slice(resumes, resumes + CONTEXT_LINES)),
  ];
}

function linesOf(kind: DifferenceLine['kind'], outputs: readonly ExpectedOutput[]): DifferenceLine[] {
  const lines = outputs.slice(0, MAX_LINES_A_SIDE).map((output) => ({ kind, text: print(output) }));
  const more = outputs.length - lines.length;
  return more > 0 ? [...lines, { kind, text: `… and ${more} more` }] : lines;
}

/** As it would be written after `expect`. */
function print({ text, at, from, host, window }: ExpectedOutput): string {
  const start = text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}…` : text;
  const cause = `${at === undefined ? '' : ` at ${at}`}${from === undefined ? '' : ` from ${from}`}`;
  return start + printNamed('window', window) + printNamed('host', host) + cause;
}
