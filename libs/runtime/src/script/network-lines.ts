import { toHex } from '@rigwire/midi';
import { DMX_CHANNELS, HTTP_METHODS, MAX_FADE_MS, MAX_OSC_ARGUMENTS, MAX_OSC_BYTES } from '@rigwire/venue';
import {
  decodeDmx,
  decodeHttp,
  decodeOsc,
  encodeDmx,
  encodeHttp,
  encodeOsc,
  highestDmxLevel,
  lastDmxChannel,
  isOscAddress,
} from '@rigwire/venue';
import { describeDmx, describeHttp, describeOsc, type HttpMessage, type OscArgument } from '@rigwire/venue';
import { readBytes, toBytes } from './bytes';
import { quote, type LineReader } from './line-reader';

export const NETWORK_WORDS = ['osc', 'dmx', 'http'] as const;
export type NetworkKind = (typeof NETWORK_WORDS)[number];

/** An event, or what a project sent. */
type Side = 'in' | 'out';

const MAX_HTTP_STATUS = 999;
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

function readDmx(reader: LineReader, side: Side): Uint8Array {
  const channel = reader.within('a channel', 1, DMX_CHANNELS);
  const bits = side === 'out' && reader.accept('16-bit') ? 16 : 8;
  if (channel > lastDmxChannel(bits)) reader.fail(`A 16-bit level needs the channel after ${channel} too.`);
  const value = reader.within('a level', 0, highestDmxLevel(bits));
  const fadeMs = side === 'out' && reader.accept('fade') ? reader.within('milliseconds', 0, MAX_FADE_MS) : 0;
  return encodeDmx({ channel, value, fadeMs, bits });
}

function readHttp(reader: LineReader, side: Side, hasMore: () => boolean): HttpMessage {
  const readMethod = () => HTTP_METHODS.find((method) => reader.accept(method.toLowerCase()));
  const readPath = () => reader.path('a path, such as /api/scene');
  if (side === 'out') {
    const method = readMethod() ?? reader.expected(`a method: ${HTTP_METHODS.join(', ')}`);
    return {
      type: 'request',
      method,
      path: readPath(),
      headers: {},
      body: hasMore() ? reader.name('the body') : '',
    };
  }
  if (reader.accept('perform'))
    return { type: 'perform', name: reader.name('the name to perform'), parameters: reader.parameters() };
  const status = reader.within('a status', 0, MAX_HTTP_STATUS);
  return {
    type: 'response',
    method: readMethod() ?? 'GET',
    path: readPath(),
    status,
    ...(hasMore() && { body: reader.name('the body') }),
  };
}

/** Reads what follows the port's name. `hasMore` says whether the next word still belongs to the message. */
export function readNetworkMessage(
  kind: NetworkKind,
  side: Side,
  reader: LineReader,
  hasMore: () => boolean,
): Uint8Array {
  if (side === 'in' && reader.accept('bytes')) return toBytes(readBytes(reader, {}));
  if (kind === 'osc') return readOsc(reader, hasMore);
  return kind === 'dmx' ? readDmx(reader, side) : encodeHttp(readHttp(reader, side, hasMore));
}

function printPath(path: string): string {
  return /^\/[\w./~%&?=:-]*$/.test(path) ? path : quote(path);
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

function printHttp(message: HttpMessage): string {
  if (message.type === 'perform') return ['perform', quote(message.name), ...message.parameters].join(' ');
  const target = `${message.method} ${printPath(message.path)}`;
  if (message.type === 'response')
    return `${message.status} ${target}${message.body ? ` ${quote(message.body)}` : ''}`;
  return message.body === '' ? target : `${target} ${quote(message.body)}`;
}

/** Undefined where words would not give the same message back. */
function inWords(kind: NetworkKind, side: Side, bytes: Uint8Array): string | undefined {
  if (kind === 'http') {
    const message = decodeHttp(bytes);
    return message && (message.type === 'request') === (side === 'out') ? printHttp(message) : undefined;
  }
  if (kind === 'dmx') {
    const message = decodeDmx(bytes);
    if (!message || (side === 'in' && (message.fadeMs > 0 || message.bits === 16))) return undefined;
    const { channel, bits, value, fadeMs } = message;
    return `${channel} ${bits === 16 ? '16-bit ' : ''}${value}${fadeMs > 0 ? ` fade ${fadeMs}` : ''}`;
  }
  const message = decodeOsc(bytes);
  if (!message) return undefined;
  const isExact = () =>
    message.args.every(({ type }) => type !== 'other' && type !== 'blob') &&
    toHex(encodeOsc(message)) === toHex(bytes);
  if (side === 'in' && !isExact()) return undefined;
  return [
    printPath(message.address),
    ...message.args.map((argument) => printOscArgument(argument, side)),
  ].join(' ');
}

/** The inverse of `readNetworkMessage`. A request's headers are left out, since they may hold a secret. */
export function printNetworkMessage(kind: NetworkKind, side: Side, bytes: Uint8Array): string {
  return inWords(kind, side, bytes) ?? `bytes ${toHex(bytes)}`;
}

export function describeNetworkMessage(kind: NetworkKind, bytes: Uint8Array): string {
  const described = <Message>(message: Message | undefined, describe: (message: Message) => string) =>
    message ? describe(message) : `Not a whole ${kind.toUpperCase()} message`;
  if (kind === 'osc') return described(decodeOsc(bytes), describeOsc);
  return kind === 'dmx'
    ? described(decodeDmx(bytes), describeDmx)
    : described(decodeHttp(bytes), describeHttp);
}

/** A message's fields for `simulate --json`. */
export function networkFields(kind: NetworkKind, bytes: Uint8Array): object {
  if (kind === 'dmx') return decodeDmx(bytes) ?? {};
  if (kind === 'osc') {
    const { address, args } = decodeOsc(bytes) ?? {};
    return { address, arguments: args };
  }
  const message = decodeHttp(bytes);
  return message?.type === 'request'
    ? { method: message.method, path: message.path, body: message.body }
    : {};
}
