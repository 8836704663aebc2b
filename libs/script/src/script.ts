import {
  EVENT_WORDS,
  LineReader,
  ScriptError,
  readEvents,
  readPorts,
  readSwitch,
  readTime,
  type RigEvent,
} from '@rigwire/kinds';
import { encodeFullFrame, toFrame, type FrameRate } from '@rigwire/midi';
import { readExpectation, readPreset, type Expectation } from './expectations';

export const SCRIPT_VERSION = 1;
export const MAX_WAIT_MS = 24 * 60 * 60 * 1000;

type StepBody =
  | { kind: 'events'; events: RigEvent[] }
  | { kind: 'preset'; preset: number | string; active: boolean }
  | { kind: 'wait'; ms: number }
  /** Running time code arrives, from the start of the frame `first` to the start of `last`. Time passes meanwhile. */
  | { kind: 'time-code'; port: string; also?: string[]; rate: FrameRate; first: number; last: number }
  | { kind: 'expect'; expectation: Expectation }
  /** Forgets the outputs so far, so that no `expect` need list them. */
  | { kind: 'ignore' };

/** Where something stands in a script, counted from 1. */
export interface Place {
  line: number;
  column: number;
}
export type ScriptStep = StepBody & Place;

export interface Script {
  /** A recording's starting state, which takes the place of opening the project. */
  start?: { snapshot: unknown } & Place;
  steps: ScriptStep[];
}

const RESTORE = /^\s*restore(?=\s|$)/i;

/** Throws a `ScriptError` for the first line that cannot be read. */
export function parseScript(text: string): Script {
  const script: Script = { steps: [] };
  for (const [index, source] of text.split(/\r\n|\r|\n/).entries()) {
    const place = { line: index + 1, column: source.search(/\S/) + 1 };
    if (RESTORE.test(source)) {
      script.start = { snapshot: readSnapshot(script, source, place), ...place };
      continue;
    }
    const reader = new LineReader(source, place.line);
    if (reader.accept('version')) readVersion(reader);
    else if (reader.peek()) script.steps.push({ ...readStep(reader), ...place });
    reader.finish();
  }
  return script;
}

function readVersion(reader: LineReader): void {
  const word = reader.peek();
  const version = reader.integer("the script format's version");
  if (version < 1) reader.fail('Script versions count from 1.', word);
  if (version > SCRIPT_VERSION) {
    const known = `this Rigwire reads up to version ${SCRIPT_VERSION}`;
    reader.fail(`This script is version ${version}, and ${known}. Update Rigwire to run it.`, word);
  }
}

function readSnapshot(script: Script, source: string, { line, column }: Place): unknown {
  if (script.start || script.steps.length > 0) {
    throw new ScriptError('"restore" can come only once, before any input.', line, column);
  }
  try {
    return JSON.parse(source.replace(RESTORE, ''));
  } catch {
    throw new ScriptError('The recorded starting state is damaged: it is not whole JSON.', line, column);
  }
}

function readStep(reader: LineReader): StepBody {
  const kind = reader.choose([...EVENT_WORDS, 'wait', 'expect', 'ignore']);
  switch (kind) {
    case 'wait': {
      const word = reader.peek();
      const ms = reader.milliseconds();
      reader.accept('ms');
      if (ms > MAX_WAIT_MS) reader.fail(`One wait can last at most ${MAX_WAIT_MS} ms, which is a day.`, word);
      return { kind, ms };
    }
    case 'expect':
      return { kind, expectation: readExpectation(reader) };
    case 'mtc':
      return readTimeCodeStep(reader);
    case 'ignore':
      return { kind };
    case 'preset':
      return { kind, preset: readPreset(reader), active: readSwitch(reader) };
    default:
      return { kind: 'events', events: readEvents(kind, reader) };
  }
}

function readTimeCodeStep(reader: LineReader): StepBody {
  const ports = readPorts(reader);
  const start = readTime(reader);
  if (!reader.accept('to'))
    return { kind: 'events', events: [{ type: 'midi', ...ports, bytes: encodeFullFrame(start) }] };
  const { rate } = start;
  const word = reader.peek();
  const [first, last] = [toFrame(start.time, rate), toFrame(readTime(reader, rate).time, rate)];
  return last > first
    ? { kind: 'time-code', ...ports, rate, first, last }
    : reader.fail('The end must come after the start.', word);
}

/** A script's clock counts whole nanoseconds, so that fractional waits add up exactly. */
export function onScriptClock(ms: number): number {
  return Math.round(ms * 1e6) / 1e6;
}

/** A time as people and `--json` see it: to the microsecond. */
export function shownTime(ms: number): number {
  return Math.round(ms * 1e3) / 1e3;
}
