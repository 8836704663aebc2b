// One OSC 1.0 message. Bundles and framing are the gateway's business.

/** A gateway drops a longer message. */
export const MAX_OSC_BYTES = 8192;
export const MAX_OSC_ARGUMENTS = 1024;
const MAX_DESCRIBED_ARGUMENTS = 8;
const INT_LIMIT = 2 ** 31;

/** 64-bit integers and floats are read as `int` and `float`. `other` is a colour, a time, nil and so on. */
export type OscArgument =
  | { type: 'int' | 'float'; value: number }
  | { type: 'string'; value: string }
  | { type: 'bool'; value: boolean }
  | { type: 'blob'; value: Uint8Array }
  | { type: 'other' };

export interface OscMessage {
  address: string;
  args: OscArgument[];
}

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const OTHER: OscArgument = { type: 'other' };
/** The size of each type that has a fixed one. */
const SIZES = new Map(
  Object.entries({ i: 4, f: 4, c: 4, r: 4, m: 4, h: 8, d: 8, t: 8, T: 0, F: 0, N: 0, I: 0 }),
);

function padded(length: number): number {
  return (length + 3) & ~3;
}

/** Whether a message may have this address. It need not start with a slash, as the X32's `node` does not. */
export function isOscAddress(address: string): boolean {
  return /^[^#\p{Cc}]\P{Cc}*$/u.test(address);
}

/** Text for one part of an address. Slashes, wildcards and all else that OSC reserves become `_`. */
export function oscAddressPart(text: string): string {
  return text.replace(/[\s#*,/?[\]{}\p{Cc}]/gu, '_');
}

function stringBytes(text: string): Uint8Array {
  const bytes = encoder.encode(text.replaceAll('\0', ''));
  const whole = new Uint8Array(padded(bytes.length + 1));
  whole.set(bytes);
  return whole;
}

function encodeArgument(argument: OscArgument): [tag: string, bytes: Uint8Array] {
  if (argument.type === 'string') return ['s', stringBytes(argument.value)];
  if (argument.type === 'bool') return [argument.value ? 'T' : 'F', new Uint8Array(0)];
  if (argument.type === 'other') return ['N', new Uint8Array(0)];
  const bytes = new Uint8Array(4 + (argument.type === 'blob' ? padded(argument.value.length) : 0));
  const view = new DataView(bytes.buffer);
  if (argument.type === 'blob') {
    view.setUint32(0, argument.value.length);
    bytes.set(argument.value, 4);
    return ['b', bytes];
  }
  if (argument.type === 'float') view.setFloat32(0, argument.value);
  else view.setInt32(0, Math.min(INT_LIMIT - 1, Math.max(-INT_LIMIT, Math.round(argument.value))));
  return [argument.type === 'float' ? 'f' : 'i', bytes];
}

/** An `int` is rounded and held to 32 bits, `other` is sent as nil, and zero bytes in text are left out. */
export function encodeOsc({ address, args }: OscMessage): Uint8Array {
  const encoded = args.map(encodeArgument);
  const tags = `,${encoded.map(([tag]) => tag).join('')}`;
  const parts = [stringBytes(address), stringBytes(tags), ...encoded.map(([, bytes]) => bytes)];
  const message = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    message.set(part, offset);
    offset += part.length;
  }
  return message;
}

/** A whole message under another address, with its arguments byte for byte. */
export function withOscAddress(message: Uint8Array, address: string): Uint8Array {
  const [head, tail] = [stringBytes(address), message.subarray(padded(message.indexOf(0) + 1))];
  const moved = new Uint8Array(head.length + tail.length);
  moved.set(head);
  moved.set(tail, head.length);
  return moved;
}

function fixedArgument(tag: string, view: DataView, offset: number): OscArgument {
  switch (tag) {
    case 'i':
      return { type: 'int', value: view.getInt32(offset) };
    case 'h':
      return { type: 'int', value: Number(view.getBigInt64(offset)) };
    case 'f':
    case 'd': {
      const value = tag === 'f' ? view.getFloat32(offset) : view.getFloat64(offset);
      return Number.isFinite(value) ? { type: 'float', value } : OTHER;
    }
    case 'T':
    case 'F':
      return { type: 'bool', value: tag === 'T' };
    default:
      return OTHER;
  }
}

/** Undefined when the bytes are not one whole message. An array's members are given as plain arguments, and a blob is a view of `bytes`. */
export function decodeOsc(bytes: Uint8Array): OscMessage | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let offset = 0;
  const readString = (): string | undefined => {
    const [start, end] = [offset, bytes.indexOf(0, offset)];
    offset = padded(end + 1);
    return end < 0 || offset > bytes.length ? undefined : decoder.decode(bytes.subarray(start, end));
  };
  const readArgument = (tag: string): OscArgument | undefined => {
    if (tag === 's' || tag === 'S') {
      const value = readString();
      return value === undefined ? undefined : { type: 'string', value };
    }
    const start = offset;
    const blob = tag === 'b' && start + 4 <= bytes.length;
    offset += blob ? 4 + Math.ceil(view.getUint32(start) / 4) * 4 : (SIZES.get(tag) ?? Infinity);
    if (offset > bytes.length) return undefined;
    if (!blob) return fixedArgument(tag, view, start);
    return {
      type: 'blob',
      value: new Uint8Array(bytes.buffer, bytes.byteOffset + start + 4, view.getUint32(start)),
    };
  };

  const address = readString();
  // Old senders leave out the type tags of a message with no arguments.
  const tags = address !== undefined && offset === bytes.length ? ',' : readString();
  if (address === undefined || !isOscAddress(address) || tags?.[0] !== ',') return undefined;
  const args: OscArgument[] = [];
  for (const tag of tags.slice(1)) {
    if (tag === '[' || tag === ']') continue;
    const argument = readArgument(tag);
    if (!argument || args.push(argument) > MAX_OSC_ARGUMENTS) return undefined;
  }
  return { address, args };
}

function describeArgument(argument: OscArgument): string {
  if (argument.type === 'other') return '(other)';
  if (argument.type === 'blob') return `(${argument.value.length} bytes)`;
  if (argument.type === 'string') return JSON.stringify(argument.value);
  if (argument.type !== 'float') return String(argument.value);
  const text = String(Number(argument.value.toPrecision(6)));
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** Such as `OSC /ch/01/fader 0.75 "Vocals"`. A float always shows its point. */
export function describeOsc({ address, args }: OscMessage): string {
  const shown = args.slice(0, MAX_DESCRIBED_ARGUMENTS).map(describeArgument);
  const more = args.length > shown.length ? [`and ${args.length - shown.length} more`] : [];
  return ['OSC', address, ...shown, ...more].join(' ');
}
