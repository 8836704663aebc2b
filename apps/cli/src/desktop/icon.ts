import { crc32, deflateSync } from 'node:zlib';

type Colour = readonly [red: number, green: number, blue: number];
/** A colour, and how far a point is outside the shape. Shapes lie in a square of 32, as in the studio's icon.svg. */
type Shape = [Colour, (x: number, y: number) => number];

export type Badge = 'warning' | 'bad';

const SIDE = 32;
const BADGES: Record<Badge, Colour> = { warning: [255, 214, 10], bad: [240, 56, 56] };
const BACKGROUND: Colour = [35, 38, 44];
const WIRE_POINTS = 96;
const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

const disc = (cx: number, cy: number, radius: number) => (x: number, y: number) =>
  Math.hypot(x - cx, y - cy) - radius;
const bezier = (t: number, [a, b, c, d]: [number, number, number, number]) =>
  (1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t ** 2 * c + t ** 3 * d;
const WIRE = Array.from({ length: WIRE_POINTS }, (_, i) => i / (WIRE_POINTS - 1)).map((t) =>
  disc(bezier(t, [9, 19, 13, 23]), bezier(t, [10, 10, 22, 22]), 1.2),
);

const SHAPES: Shape[] = [
  [BACKGROUND, (x, y) => Math.hypot(...[x, y].map((at) => Math.max(Math.abs(at - 16) - 9, 0))) - 7],
  [[232, 234, 238], (x, y) => WIRE.reduce((least, point) => Math.min(least, point(x, y)), SIDE)],
  [[79, 209, 176], disc(8.5, 10, 3.6)],
  [[242, 180, 92], disc(23.5, 22, 3.6)],
];

function badgeShapes(badge: Badge): Shape[] {
  const stroke = (x: number, y: number) => Math.hypot(x - 23, Math.max(Math.abs(y - 7) - 2.5, 0)) - 1.4;
  return [
    [BADGES[badge], disc(23, 9, 9)],
    [BACKGROUND, (x, y) => Math.min(stroke(x, y), disc(23, 13.8, 1.5)(x, y))],
  ];
}

/** Rigwire's icon as rows of red, green, blue and alpha. A badge is an exclamation mark in its corner. */
export function iconPixels(size: number, badge?: Badge): Buffer {
  const shapes = [...SHAPES, ...(badge ? badgeShapes(badge) : [])];
  const pixels = Buffer.alloc(size * size * 4);
  const unit = SIDE / size;
  for (let at = 0; at < size * size; at++) {
    const [x, y] = [((at % size) + 0.5) * unit, (Math.floor(at / size) + 0.5) * unit];
    let [colour, alpha]: [readonly number[], number] = [BACKGROUND, 0];
    for (const [paint, outside] of shapes) {
      const cover = Math.min(Math.max(0.5 - outside(x, y) / unit, 0), 1);
      if (cover === 0) continue;
      alpha += cover * (1 - alpha);
      colour = colour.map((part, i) => part + (((paint[i] ?? 0) - part) * cover) / alpha);
    }
    pixels.set([...colour, alpha * 255].map(Math.round), at * 4);
  }
  return pixels;
}

export function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function iconPng(size: number, badge?: Badge): Buffer {
  const chunk = (type: string, ...parts: Buffer[]) => {
    const body = Buffer.concat([Buffer.from(type), ...parts]);
    return [uint32(body.length - type.length), body, uint32(crc32(body))];
  };
  const pixels = iconPixels(size, badge);
  // Each row starts with its filter, which is none.
  const rows = Array.from({ length: size }, (_, y) => [
    Buffer.of(0),
    pixels.subarray(y * size * 4, (y + 1) * size * 4),
  ]);
  return Buffer.concat([
    PNG_SIGNATURE,
    ...chunk('IHDR', uint32(size), uint32(size), Buffer.of(8, 6, 0, 0, 0)),
    ...chunk('IDAT', deflateSync(Buffer.concat(rows.flat()))),
    ...chunk('IEND'),
  ]);
}
