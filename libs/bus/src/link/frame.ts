import { PROTOCOL_VERSION } from '../contract';

/** The byte layout is in docs/protocol.md. */
const HEADER_BYTES = 40;
const ITEM_HEADER_BYTES = 20;

/** Well under NATS's default payload limit; a longer message travels as several items. */
export const MAX_ITEM_BYTES = 192 * 1024;
const MAX_FRAME_BYTES = 256 * 1024;
const MAX_ITEMS_PER_FRAME = 4096;
const MAX_CACHED_NAMES = 4096;

export const FrameFlag = {
  /** Send again from `ack`. */
  resend: 1,
  /** This session is unknown here: say hello. */
  hello: 2,
  /** Nothing more is waiting to be sent. */
  settled: 4,
  /** The sender is stopping. */
  goodbye: 8,
} as const;

export const ItemKind = { midi: 1, serial: 2, json: 3, osc: 4, dmx: 5, http: 6, control: 7 } as const;

export const ItemFlag = {
  /** The message goes on in the next item. */
  more: 1,
  /** The two that follow give an envelope's `playedBy`. With neither, it is `engine`. */
  gateway: 4,
  either: 8,
} as const;

export interface Header {
  flags: number;
  session: number;
  /** The number of the first item, or with no items, of the next. */
  sequence: number;
  /** The number of the next item that the sender expects. */
  ack: number;
  sentAt: number;
  /** The last `sentAt` heard, plus the time since it was heard; 0 for none. */
  echo: number;
}

export interface Item {
  kind: number;
  flags: number;
  device: string;
  payload: Uint8Array;
  /** When it happened, on the sender's clock. */
  time: number;
  mark: number;
}

export interface Frame extends Header {
  items: Item[];
}

const encodedNames = new Map<string, Buffer>();
let lastName = { bytes: Buffer.alloc(0), text: '' };

function encodeName(name: string): Buffer {
  let bytes = encodedNames.get(name);
  if (!bytes) {
    if (encodedNames.size >= MAX_CACHED_NAMES) encodedNames.clear();
    encodedNames.set(name, (bytes = Buffer.from(name)));
  }
  return bytes;
}

function decodeName(data: Uint8Array, start: number, length: number): string {
  let same = length === lastName.bytes.length;
  for (let at = 0; same && at < length; at++) same = data[start + at] === lastName.bytes[at];
  if (!same) {
    const bytes = Buffer.from(data.subarray(start, start + length));
    lastName = { bytes, text: bytes.toString() };
  }
  return lastName.text;
}

function sizeOf(item: Item): number {
  return ITEM_HEADER_BYTES + encodeName(item.device).length + item.payload.length;
}

/** Where a frame that begins with `items[start]` must end. */
export function frameEnd(items: readonly Item[], start: number): number {
  let size = HEADER_BYTES;
  let end = start;
  for (let item = items[end]; item && end - start < MAX_ITEMS_PER_FRAME; item = items[++end]) {
    size += sizeOf(item);
    if (size > MAX_FRAME_BYTES && end > start) break;
  }
  return end;
}

export function encodeFrame(header: Header, items: readonly Item[]): Uint8Array {
  let size = HEADER_BYTES;
  for (const item of items) size += sizeOf(item);
  const data = Buffer.allocUnsafe(size);
  const view = new DataView(data.buffer, data.byteOffset, size);
  view.setUint8(0, PROTOCOL_VERSION);
  view.setUint8(1, header.flags);
  view.setUint16(2, items.length);
  view.setUint32(4, header.session);
  view.setFloat64(8, header.sequence);
  view.setFloat64(16, header.ack);
  view.setFloat64(24, header.sentAt);
  view.setFloat64(32, header.echo);
  let at = HEADER_BYTES;
  for (const item of items) {
    const name = encodeName(item.device);
    view.setUint8(at, item.kind);
    view.setUint8(at + 1, item.flags);
    view.setUint16(at + 2, name.length);
    view.setUint32(at + 4, item.payload.length);
    view.setFloat32(at + 8, header.sentAt - item.time);
    view.setFloat64(at + 12, item.mark);
    data.set(name, (at += ITEM_HEADER_BYTES));
    data.set(item.payload, (at += name.length));
    at += item.payload.length;
  }
  return data;
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

/** Undefined for anything but one whole, sound frame of this protocol version. Payloads are copies. */
export function decodeFrame(data: Uint8Array): Frame | undefined {
  if (data.length < HEADER_BYTES || data.length > MAX_FRAME_BYTES || data[0] !== PROTOCOL_VERSION)
    return undefined;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const frame: Frame = {
    flags: view.getUint8(1),
    session: view.getUint32(4),
    sequence: view.getFloat64(8),
    ack: view.getFloat64(16),
    sentAt: view.getFloat64(24),
    echo: view.getFloat64(32),
    items: [],
  };
  if (!isCount(frame.sequence) || !isCount(frame.ack) || !Number.isFinite(frame.sentAt + frame.echo))
    return undefined;
  let at = HEADER_BYTES;
  for (let left = view.getUint16(2); left > 0; left--) {
    if (at + ITEM_HEADER_BYTES > data.length) return undefined;
    const nameLength = view.getUint16(at + 2);
    const start = at + ITEM_HEADER_BYTES + nameLength;
    const end = start + view.getUint32(at + 4);
    const age = view.getFloat32(at + 8);
    const mark = view.getFloat64(at + 12);
    if (end > data.length || !Number.isFinite(age) || !isCount(mark)) return undefined;
    frame.items.push({
      kind: view.getUint8(at),
      flags: view.getUint8(at + 1),
      device: decodeName(data, at + ITEM_HEADER_BYTES, nameLength),
      payload: copyOf(data, start, end),
      time: frame.sentAt - Math.max(0, age),
      mark,
    });
    at = end;
  }
  return at === data.length ? frame : undefined;
}

/** Small arrays live on V8's heap, where filling one by hand costs less than making a view to copy from. */
function copyOf(data: Uint8Array, start: number, end: number): Uint8Array {
  if (end - start > 16) return new Uint8Array(data.subarray(start, end));
  const copy = new Uint8Array(end - start);
  for (let at = start; at < end; at++) copy[at - start] = data[at] ?? 0;
  return copy;
}
