import type { RigEvent } from '@rigwire/kinds';
import { encodeMachineControl, encodeQuarterFrame, encodeShowControl } from '@rigwire/midi';
import { encodeDmx, encodeOsc, type OscArgument } from '@rigwire/venue';
import fc from 'fast-check';
import { key, list, name, often, pick, type Scope } from './random-values';

const bit = pick(0, 1);
const messages = fc.oneof(
  often(6, fc.tuple(pick(0x90, 0x90, 0x80, 0x91, 0xa0, 0xe0), bit, pick(0, 1, 64))),
  often(6, fc.tuple(pick(0xb0, 0xb0, 0xb1), pick(0, 1, 6, 6, 32, 33, 38, 64, 98, 100), pick(0, 1, 2, 127))),
  often(2, fc.tuple(pick(0xc0, 0xc0, 0xd0, 0xf1, 0xf3), bit)),
  often(2, pick([0xf8], [0xfa], [0xfc], [0xf6], [0xf2, 1, 0], [0xf0, 0xf7])),
  often(1, fc.tuple(pick(0xf0), bit, bit, pick(0xf7))),
);

const plainEvents = [
  often(
    20,
    fc
      .tuple(
        pick<object>({ port: 'A' }, { port: 'A' }, { port: 'A' }, { port: 'B' }, { port: 'B', also: ['C'] }),
        messages,
      )
      .map(([source, bytes]) => ({ type: 'midi', ...source, bytes: Uint8Array.from(bytes) })),
  ),
  often(
    2,
    fc.record({
      type: pick('serial'),
      port: pick('S'),
      bytes: list(bit, 1, 3).map((bytes) => Uint8Array.from(bytes)),
    }),
  ),
  often(4, fc.record({ type: pick('key'), key, down: fc.boolean() })),
  often(1, fc.record({ type: pick('variable'), name: pick('ga', 'gb'), value: pick(-1, 0, 1, 2) })),
  often(1, fc.record({ type: pick('preset'), preset: pick(0, 1, 2), active: fc.boolean() })),
];

const oscArgument = pick<OscArgument>(
  { type: 'int', value: 1 },
  { type: 'int', value: 0 },
  { type: 'float', value: 0.5 },
  { type: 'bool', value: true },
  { type: 'string', value: 'x' },
);
const device = pick(1, 2, 127);
const bytesEvent = (type: string, port: string, bytes: fc.Arbitrary<Uint8Array>) =>
  fc.record({ type: pick(type), port: pick(port), bytes });

const mappingEvents = [
  often(
    6,
    bytesEvent(
      'osc',
      'N',
      fc
        .record({ address: pick('/a/1', '/a/12', '/b/2', '/a'), args: list(oscArgument, 0, 2) })
        .map(encodeOsc),
    ),
  ),
  often(
    2,
    bytesEvent(
      'dmx',
      'N',
      fc.record({ channel: pick(1, 2), value: pick(0, 255), fadeMs: pick(0) }).map(encodeDmx),
    ),
  ),
  often(
    2,
    bytesEvent(
      'midi',
      'A',
      fc
        .record({
          device,
          format: pick(1),
          command: fc.constantFrom('go', 'stop'),
          cue: pick('', '2.500', '3'),
        })
        .map(encodeShowControl),
    ),
  ),
  often(
    1,
    bytesEvent(
      'midi',
      'A',
      fc.record({ device, command: fc.constantFrom('play', 'stop') }).map(encodeMachineControl),
    ),
  ),
  // A few controls that go up and down often, so that presses overlap, last and come in pairs.
  often(
    30,
    fc
      .oneof(fc.tuple(pick(0x90, 0x90, 0x80), bit, pick(64)), fc.tuple(pick(0xb0), pick(1, 64), pick(0, 127)))
      .map((bytes) => ({ type: 'midi', port: 'A', bytes: Uint8Array.from(bytes) })),
  ),
  often(1, fc.record({ type: pick('timer', 'perform'), name, values: list(bit, 0, 2) })),
];

const faults = often(
  2,
  pick<object>(
    { type: 'lost', port: 'A' },
    { type: 'lost' },
    { type: 'panic' },
    { type: 'processing', enabled: false },
    { type: 'processing', enabled: true },
    { type: 'processing', enabled: true },
    { type: 'port', change: 'opened', direction: 'output', port: 'X' },
  ),
);

/** Events, each with the milliseconds since the one before. */
export function randomSteps(scope: Scope) {
  const everything = scope === 'everything';
  const event = fc.oneof(
    ...plainEvents,
    ...(scope === 'classic' ? [] : mappingEvents),
    ...(everything ? [faults] : []),
  ) as fc.Arbitrary<RigEvent>;
  // A gesture uses the names that its input has when it fires, and the reference those of the press.
  const sameNames = (one: RigEvent) =>
    one.type === 'midi' && one.port === 'B' ? { ...one, also: ['C'] } : one;
  const steps = list(
    fc.record({
      wait: everything ? pick(0, 0.1, 1, 2.337) : pick(0, 0, 0.5, 1, 3),
      event: scope === 'mappings' ? event.map(sameNames) : event,
    }),
    20,
    70,
  );
  // Time code means something only in order, so it is not left to chance.
  const timeCode = (at: number): RigEvent => ({
    type: 'midi',
    port: 'A',
    bytes: encodeQuarterFrame(2 * (at >> 3), 25, at & 7),
  });
  return everything
    ? steps.map((all) =>
        all.flatMap((step, at) => (at < 18 ? [step, { wait: 0, event: timeCode(at) }] : step)),
      )
    : steps;
}
