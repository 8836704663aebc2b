import { fromHex, splitMessages, toHex } from '@rigwire/midi';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { OutputQueue } from './output-queue';

function take(queue, space = Infinity) {
  const parts = [];
  queue.flush({
    write(bytes) {
      parts.push(Buffer.from(bytes.subarray(0, space)));
      space -= parts.at(-1).length;
      return parts.at(-1).length;
    },
  });
  return Buffer.concat(parts);
}

function queueOf(options, ...messages) {
  const defaults = { carries: 'midi', maxMessages: 1000, maxBytes: 1_000_000, overflowed: () => undefined };
  const queue = new OutputQueue({ ...defaults, ...options });
  for (const message of messages) queue.add(fromHex(message));
  return queue;
}

it('writes every byte once and in order, however little the port takes', () => {
  const steps = fc.array(fc.tuple(fc.oneof(fc.nat(3), fc.nat(9000)), fc.oneof(fc.nat(3), fc.nat(9000))));
  const property = fc.property(steps, (list) => {
    const queue = queueOf({ carries: 'serial' });
    const sent = list.map(([length], step) => new Uint8Array(length + 1).map((_, index) => index * 7 + step));
    const parts = list.map(([, space], step) => (queue.add(sent[step]), take(queue, space)));
    expect(Buffer.concat([...parts, take(queue)]).equals(Buffer.concat(sent))).toBe(true);
  });
  fc.assert(property, { seed: 8, numRuns: 200 });
});

it('drops a SysEx that does not fit, and takes the note behind it', () => {
  let dropped = 0;
  const queue = queueOf(
    { maxBytes: 8, overflowed: () => dropped++ },
    'F0 01 02 F7',
    'F0 03 04 05 F7',
    '90 3C 40',
  );
  expect([toHex(take(queue)), dropped]).toEqual(['F0 01 02 F7 90 3C 40', 1]);
});

it('when full, takes each release once, and again after the note was played again', () => {
  const queue = queueOf({ maxMessages: 3 }, 'F8', 'F8', 'F8', ...Array(50).fill('80 3C 00'), '90 3C 40');
  take(queue, 3);
  for (const message of ['90 3C 40', '80 3C 00']) queue.add(fromHex(message));
  expect(toHex(take(queue))).toBe('80 3C 00 90 3C 40 80 3C 00');
});

it('when full of a sweep, drops its old values and not the cue behind it', () => {
  const sweep = Array.from({ length: 8 }, (_, at) => `B0 07 2${at}`);
  expect(toHex(take(queueOf({ maxMessages: 8 }, ...sweep, 'C0 05')))).toBe('B0 07 20 B0 07 27 C0 05');
});

it('keeps through a panic the bytes that are a release by their role', () => {
  const queue = queueOf({ carries: 'serial' }, '01');
  queue.add(fromHex('02'), { sort: 'release' });
  queue.keepReleases();
  expect(toHex(take(queue))).toBe('02');
});

it('does not mistake serial data for a release', () => {
  expect(toHex(take(queueOf({ carries: 'serial', maxMessages: 1 }, '00', '80 3C 00')))).toBe('00');
});

it('leaves each NRPN parameter with its own last value, however often it is full', () => {
  /** What a synth would hold after these bytes. */
  function parametersAfter(bytes) {
    const [selected, values] = [{}, {}];
    for (const [, controller, value] of splitMessages(bytes).messages) {
      if (controller === 6) values[`${selected[99]} ${selected[98]}`] = value;
      else selected[controller] = value;
    }
    return values;
  }
  const steps = fc.array(fc.tuple(fc.constantFrom(99, 98, 6), fc.nat(2), fc.nat(4)), { size: 'large' });
  const property = fc.property(steps, (list) => {
    const queue = queueOf({ maxMessages: 2 });
    const sent = list.map(([controller, value]) => Uint8Array.of(0xb0, controller, value));
    const parts = list.map(([, , space], step) => (queue.add(sent[step]), take(queue, space)));
    expect(parametersAfter(Buffer.concat([...parts, take(queue)]))).toEqual(
      parametersAfter(Buffer.concat(sent)),
    );
  });
  fc.assert(property, { seed: 10, numRuns: 200 });
});

it.each([
  ['finishes a message that has begun', 'midi', '90 3C 40', '40 80 3C 00'],
  ['ends a SysEx that has begun', 'midi', 'F0 01 02 03 F7', 'F7 80 3C 00'],
  ['finishes serial data that has begun', 'serial', 'F0 01 02 03', '02 03'],
])('on panic, %s', (_, carries, begun, rest) => {
  const queue = queueOf({ carries }, begun, '90 3E 40', '80 3C 00');
  take(queue, 2);
  queue.keepReleases();
  expect(queue.keepReleases()).toBe(0);
  expect(toHex(take(queue))).toBe(rest);
});
