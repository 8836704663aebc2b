import { toHex } from '@rigwire/midi';
import {
  MAX_OSC_ARGUMENTS,
  MAX_OSC_BYTES,
  decodeOsc,
  describeOsc,
  encodeOsc,
  isOscAddress,
  type OscArgument,
  type OscMessage,
} from '@rigwire/venue';
import type { MessageKind, Side } from '../kind';
import { printPath, quote, type LineReader } from '../lines/line-reader';

/** The last argument, if it is a number or a boolean. An OSC button is up while that is 0. */
export function oscValueOf({ args }: OscMessage): number | undefined {
  const last = args.at(-1);
  return last?.type === 'int' || last?.type === 'float' || last?.type === 'bool'
    ? Number(last.value)
    : undefined;
}

/** Digits that tell any two 32-bit floats apart, and the fewer that an `expect` line is compared to. */
const FLOAT_DIGITS = { in: 9, out: 6 };
const FLOAT = /^-?(?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[-+]?\d+)?$/;

function readOscArgument(reader: LineReader): OscArgument {
  const { keyword } = reader;
  if (/^-?\d+$/.test(keyword))
    return { type: 'int', value: reader.within('a whole number', -(2 ** 31), 2 ** 31 - 1) };
  const isFloat = FLOAT.test(keyword);
  if (isFloat ? !Number.isFinite(Math.fround(Number(keyword))) : /^-?\d/.test(keyword)) {
    reader.expected('a number such as 1 or 0.5, or text in quotes');
  }
  const { value } = reader.take('an argument');
  if (isFloat) return { type: 'float', value: Number(keyword) };
  return keyword === 'true' || keyword === 'false'
    ? { type: 'bool', value: keyword === 'true' }
    : { type: 'string', value };
}

function readOsc(reader: LineReader, hasMore: () => boolean): Uint8Array {
  const first = reader.peek();
  const address = reader.path('an OSC address, such as /fader/1');
  if (!isOscAddress(address)) reader.fail(`${quote(address)} is not an OSC address.`, first);
  const args: OscArgument[] = [];
  while (hasMore()) {
    if (args.push(readOscArgument(reader)) > MAX_OSC_ARGUMENTS)
      reader.fail(`There can be at most ${MAX_OSC_ARGUMENTS} arguments.`);
  }
  const bytes = encodeOsc({ address, args });
  return bytes.length <= MAX_OSC_BYTES
    ? bytes
    : reader.fail(`An OSC message has at most ${MAX_OSC_BYTES} bytes.`, first);
}

function printOscArgument(argument: OscArgument, side: Side): string {
  if (argument.type === 'other' || argument.type === 'blob') return `(${argument.type})`;
  if (argument.type === 'string') return quote(argument.value);
  if (argument.type !== 'float') return String(argument.value);
  const { value } = argument;
  const rounded = Array.from({ length: FLOAT_DIGITS[side] }, (_, digits) =>
    Number(value.toPrecision(digits + 1)),
  );
  const text = String(rounded.find((short) => Math.fround(short) === value) ?? rounded.at(-1));
  return /[.e]/.test(text) ? text : `${text}.0`;
}

export const oscMessage: MessageKind<OscMessage> = {
  decode: decodeOsc,
  words: describeOsc,
  read: (reader, _side, hasMore) => readOsc(reader, hasMore),
  print(message, side, bytes) {
    const { address, args } = message;
    const isExact = () =>
      args.every(({ type }) => type !== 'other' && type !== 'blob') &&
      toHex(encodeOsc(message)) === toHex(bytes);
    if (side === 'in' && !isExact()) return undefined;
    return [printPath(address), ...args.map((argument) => printOscArgument(argument, side))].join(' ');
  },
  address: ({ address }) => address,
  fields: ({ address, args }) => ({ address, arguments: args }),
  signal: (message, names, move) => ({ kind: 'osc', names, message, move }),
  position: oscValueOf,
  atRest(message) {
    const last = message.args.at(-1);
    if (last?.type !== 'int' && last?.type !== 'float' && last?.type !== 'bool') return undefined;
    const rest = last.type === 'bool' ? { ...last, value: false } : { ...last, value: 0 };
    return encodeOsc({ ...message, args: message.args.with(-1, rest) });
  },
};
