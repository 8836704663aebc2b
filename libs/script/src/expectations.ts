import {
  ANY_BYTE,
  MESSAGE_TYPES,
  MIDI_LINES,
  directionSchema,
  isIn,
  mouseButtonSchema,
  mouseDoSchema,
  namesOf,
  parseKeys,
  printKeys,
  printMessage,
  quote,
  readAssignment,
  readBytes,
  readControlValue,
  readMessage,
  readSwitch,
  toBytes,
  wholeMessages,
  type LineReader,
} from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';
import { printMouse } from './outputs';

/** An output as `printOutput` spells it, and the details that must match where they are given. */
export interface ExpectedOutput {
  text: string;
  at?: number | undefined;
  from?: string | undefined;
  host?: string | undefined;
  window?: string | undefined;
}

export type Expectation =
  /** `expect nothing` has none. */
  | { what: 'outputs'; outputs: ExpectedOutput[] }
  | { what: 'log'; text: string }
  | { what: 'variable'; name: string; value: number | string }
  /** What a control shows, or a target's last known value. */
  | { what: 'control'; port: string; path: string; value: number | string }
  | { what: 'preset'; preset: number | string; active: boolean };

const OUTPUT_WORDS = [
  'midi',
  'serial',
  'key',
  'mouse',
  'execute',
  'applescript',
  'focus',
  'port',
  'panic',
  ...MESSAGE_TYPES,
  ...namesOf(MIDI_LINES),
] as const;
const DETAIL_WORDS = ['at', 'from', 'host', 'window'] as const;

/** Reads what follows `expect`. */
export function readExpectation(reader: LineReader): Expectation {
  if (seesAssignment(reader)) return { what: 'variable', ...readAssignment(reader) };
  if (reader.keyword === 'control' && /\s=\s/.test(reader.text.replace(/"(?:[^"\\]|\\.)*"|#.*/g, ''))) {
    reader.accept('control');
    const [port, path] = [reader.name("the port's name"), reader.path('a control, such as fader/1')];
    reader.accept('=');
    return {
      what: 'control',
      port,
      path,
      value: readControlValue(reader) ?? reader.expected('a number, on, off or text in quotes'),
    };
  }
  if (reader.accept('nothing')) return { what: 'outputs', outputs: [] };
  if (reader.accept('log')) return { what: 'log', text: reader.name('part of the message') };
  if (reader.accept('preset'))
    return { what: 'preset', preset: readPreset(reader), active: readSwitch(reader) };
  const kind =
    reader.option(OUTPUT_WORDS) ??
    reader.expected(`${OUTPUT_WORDS.join(', ')}, log, preset, nothing, or a variable as in ga = 1`);
  const texts = readOutput(kind, reader);
  const details = readDetails(reader);
  return { what: 'outputs', outputs: texts.map((text) => ({ text, ...details })) };
}

export function readPreset(reader: LineReader): number | string {
  return /^\d+$/.test(reader.keyword)
    ? reader.integer('a number')
    : reader.name("the preset's number or name");
}

function seesAssignment(reader: LineReader): boolean {
  const word = reader.peek();
  return word !== undefined && /^\s*=/.test(reader.text.slice(word.start + word.source.length));
}

function seesMore(reader: LineReader): boolean {
  return reader.peek() !== undefined && !DETAIL_WORDS.some((word) => word === reader.keyword);
}

function readDetails(reader: LineReader): Omit<ExpectedOutput, 'text'> {
  const details: Omit<ExpectedOutput, 'text'> = {};
  for (let word = reader.option(DETAIL_WORDS); word; word = reader.option(DETAIL_WORDS)) {
    if (word === 'at') details.at = reader.milliseconds();
    else details[word] = reader.take(word === 'from' ? 'a translator, such as 0.2' : `the ${word}`).value;
  }
  return details;
}

function readOutput(kind: (typeof OUTPUT_WORDS)[number], reader: LineReader): string[] {
  switch (kind) {
    case 'midi':
    case 'serial':
      return readMessages(kind, reader);
    case 'key':
      return [readKeys(reader)];
    case 'mouse': {
      const action = reader.choose(mouseDoSchema.options);
      const button = reader.option(mouseButtonSchema.options);
      const place = seesMore(reader) ? { x: reader.integer('x'), y: reader.integer('y') } : {};
      return [printMouse({ do: action, button, ...place })];
    }
    case 'execute':
      return [`execute ${readNames(reader, 'the file')}`];
    case 'applescript':
      return [`applescript ${quote(reader.name('the script'))}`];
    case 'focus':
      return [`focus ${quote(reader.name("the program's name"))}`];
    case 'port': {
      const action = `${reader.choose(['open', 'close', 'restart', 'assign'])} ${reader.choose(directionSchema.options)}`;
      return [`port ${action} ${readNames(reader, "the port's name")}`];
    }
    case 'panic':
      return ['panic'];
    default: {
      const port = quote(reader.name("the port's name"));
      if (isIn(MIDI_LINES, kind)) return [`midi ${port} ${toHex(MIDI_LINES[kind](reader))}`];
      const bytes = readMessage(kind, 'out', reader, () => seesMore(reader));
      return [`${kind} ${port} ${printMessage(kind, 'out', bytes)}`];
    }
  }
}

function readNames(reader: LineReader, description: string): string {
  const names = [reader.name(description)];
  while (seesMore(reader)) names.push(reader.name('more text'));
  return names.map(quote).join(' ');
}

function readMessages(kind: 'midi' | 'serial', reader: LineReader): string[] {
  const start = `${kind} ${quote(reader.name("the port's name"))}`;
  const first = reader.peek();
  const bytes = readBytes(reader, { text: kind === 'serial', wildcards: true, until: DETAIL_WORDS });
  if (kind === 'serial' || bytes.includes(undefined)) {
    return [`${start} ${bytes.map((byte) => (byte === undefined ? ANY_BYTE : toHex([byte]))).join(' ')}`];
  }
  return wholeMessages(toBytes(bytes), reader, first).map((message) => `${start} ${toHex(message)}`);
}

/** `down Shift` mirrors the input line. The arrow keys are told from it by their capital. */
function readKeys(reader: LineReader): string {
  const first = reader.peek();
  const pieces: string[] = [];
  while (seesMore(reader)) pieces.push(reader.take('a key').source);
  const half = pieces.length > 1 && (pieces[0] === 'down' || pieces[0] === 'up') ? pieces.shift() : undefined;
  const parsed = parseKeys(pieces.join(' '));
  if ('error' in parsed) return reader.fail(parsed.error, first);
  const steps = parsed.steps.filter((step) => !half || ('down' in step && step.down === (half === 'down')));
  return `key ${printKeys(steps)}`.trim();
}
