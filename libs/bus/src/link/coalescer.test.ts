import { fromHex, toHex } from '@rigwire/midi';
import { encodeOsc } from '@rigwire/venue';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { coalesce, repeatable, withoutOldLevels, worthKeeping } from './coalescer';

const messages = (hex) => hex.split(/ (?=[89A-F])/).map(fromHex);
const hexOf = (list) => list.map((bytes) => toHex(bytes)).join(' ');
/** Program changes here follow a knob, which makes them levels. */
const actionOf = (bytes) => ({
  type: 'midi',
  device: 'midi:Synth',
  bytes,
  role: bytes[0] === 0xc0 ? { sort: 'level' } : undefined,
});
const wrap = (bytes) => ({ message: actionOf(bytes), time: 0, mark: 0 });
const through = (thin, list, dropped = () => undefined) =>
  thin(list.map(wrap), dropped).map(({ message }) => message.bytes);

/** A synth and a HUI surface in one. Real ones differ in the three ways that `style` chooses. */
function receive(list, { sharedNumber, msbClearsLsb, actsOnLsb }) {
  const state = {};
  for (const [status, number, value] of list) {
    const channel = (state[status & 0x0f] ??= { values: {}, halves: {}, numbers: {}, switches: {} });
    const { values, halves, numbers } = channel;
    const registers = sharedNumber ? 'both' : channel.kind;
    const parameter = `${channel.kind} ${numbers[`${registers} 1`]} ${numbers[`${registers} 0`]}`;
    const write = (name, low) => {
      const [msb = 0, lsb = 0] = halves[name] ?? [];
      halves[name] = low ? [msb, value] : [value, msbClearsLsb ? 0 : lsb];
      if (low || !actsOnLsb) values[name] = halves[name][0] * 128 + halves[name][1];
    };
    if (status >> 4 === 0xc) channel.sound = [halves[0], number];
    else if (status >> 4 !== 0xb) continue;
    else if (status === 0xb0 && number === 0x2f)
      channel.switches[`${channel.zone} ${value & 7}`] = value >> 6;
    else if (status === 0xb0 && number === 0x0f) channel.zone = value;
    else if (number === 6 || number === 38) write(parameter, number === 38);
    else if (number === 96 || number === 97) {
      const [msb = 0, lsb = 0] = halves[parameter] ?? [];
      const stepped = (values[parameter] = Math.max(0, msb * 128 + lsb + (number === 96 ? 1 : -1)));
      halves[parameter] = [stepped >> 7, stepped & 127];
    } else if (number >= 98 && number <= 101) {
      channel.kind = number >= 100 ? 'RPN' : 'NRPN';
      numbers[`${sharedNumber ? 'both' : channel.kind} ${number & 1}`] = value;
    } else if (number === 121) Object.assign(channel, { kind: undefined, numbers: {} });
    else if (number < 64) write(number % 32, number >= 32);
    else values[number] = value;
  }
  return state;
}

describe('catching up', () => {
  it.each([
    ['an RPN that is then deselected', 'B0 65 00 B0 64 00 B0 06 0C B0 65 7F B0 64 7F'],
    ['two NRPNs', 'B1 63 01 B1 62 01 B1 06 10 B1 26 11 B1 62 02 B1 06 20 B1 26 21'],
    ['steps of a parameter', 'B0 65 00 B0 64 00 B0 06 02 B0 60 00 B0 60 00'],
    ['a program and its bank, before another bank', 'B0 00 01 B0 20 02 C0 05 B0 00 03'],
    ['HUI switches in two zones', 'B0 0F 00 B0 2F 00 B0 0F 01 B0 2F 40'],
  ])('keeps the whole of %s', (_, hex) => {
    expect(hexOf(through(coalesce, messages(hex)))).toBe(hex);
  });

  it.each([
    ['a controller', 'B0 07 01 90 3C 40 B0 07 02', 'B0 07 02'],
    ['a 14-bit controller', 'B0 01 01 B0 21 02 B0 01 03 B0 21 04', 'B0 01 03 B0 21 04'],
    ['an NRPN', 'B0 63 01 B0 62 02 B0 06 03 B0 63 01 B0 62 02 B0 06 04', 'B0 63 01 B0 62 02 B0 06 04'],
    ['a bank and program', 'B0 00 01 C0 01 B0 00 02 C0 02', 'B0 00 02 C0 02'],
    ['a HUI switch', 'B0 0F 00 B0 2F 41 B0 0F 00 B0 2F 01', 'B0 0F 00 B0 2F 01'],
  ])('keeps only the latest value of %s', (_, hex, latest) => {
    expect(hexOf(through(coalesce, messages(hex)))).toBe(latest);
  });

  it('leaves any receiver as all the messages would have, wherever the backlog begins and is split', () => {
    const controllers = [0, 32, 1, 33, 6, 6, 38, 38, 96, 97, 98, 99, 100, 101, 121, 0x0f, 0x2f, 74];
    const message = fc
      .tuple(fc.constantFrom(0xb0, 0xb0, 0xb0, 0xb0, 0xb0, 0xb1, 0xc0), fc.constantFrom(...controllers))
      .chain(([status, number]) =>
        fc
          .constantFrom(0, 1, 0x41, 127)
          .map((value) => (status === 0xc0 ? [status, value] : [status, number, value])),
      )
      .map((bytes) => Uint8Array.from(bytes));
    const stretch = fc.array(message, { maxLength: 60, size: 'max' });
    const style = fc.record({
      sharedNumber: fc.boolean(),
      msbClearsLsb: fc.boolean(),
      actsOnLsb: fc.boolean(),
    });
    fc.assert(
      fc.property(stretch, fc.array(stretch, { maxLength: 3 }), style, (onTime, backlogs, receiver) => {
        let dropped = 0;
        const kept = backlogs.flatMap((backlog) => through(coalesce, backlog, () => dropped++));
        expect(receive([...onTime, ...kept], receiver)).toEqual(
          receive([...onTime, ...backlogs.flat()], receiver),
        );
        expect(kept.length + dropped).toBe(backlogs.flat().length);
      }),
      { seed: 10, numRuns: 1500 },
    );
  });

  it('keeps a release however many parameters came before it', () => {
    const flood = Array.from({ length: 40_000 }, () => fromHex('B0 60 00'));
    const kept = through(coalesce, [...flood, fromHex('80 3C 00')]);
    expect(kept.length).toBeLessThan(20_000);
    expect(toHex(kept.at(-1))).toBe('80 3C 00');
  });
});

it.each([
  ['a step', 'B0 65 00 B0 64 00 B0 60 00', 'B0 65 00 B0 64 00'],
  ['a value whose parameter has since been deselected', 'B0 06 0C B0 65 7F B0 64 7F', 'B0 65 7F B0 64 7F'],
  ['a switch whose zone has since changed', 'B0 2F 40 B0 0F 01 B0 2F 41', 'B0 0F 01 B0 2F 41'],
])('does not send again %s', (_, hex, again) => {
  expect(hexOf(through(repeatable, messages(hex)))).toBe(again);
});

it.each([
  ['one way', 'B0 10 01 B0 10 01 B0 10 02'],
  ['there and back', 'B0 10 7F B0 10 7F B0 10 01'],
  ['around 64', 'B0 10 41 B0 10 41 B0 10 3F'],
])('keeps every step of an endless encoder that is turned %s', (_, hex) => {
  expect(hexOf(through(coalesce, messages(hex)))).toBe(hex);
});

it('drops a late program change, as it is a cue', () => {
  const late = { message: { type: 'midi', device: 'midi:Synth', bytes: fromHex('C0 01') } };
  expect(coalesce([late], () => undefined)).toEqual([]);
});

it.each([
  [
    'a fader',
    [
      ['float', 0.2],
      ['float', 0.7],
    ],
    [1],
  ],
  [
    'a whole-numbered fader that ends on 1',
    [
      ['int', 3],
      ['int', 1],
    ],
    [1],
  ],
  [
    'a button',
    [
      ['int', 1],
      ['int', 0],
      ['int', 1],
    ],
    [1],
  ],
])('keeps what still matters of %s that sends OSC', (_, values, kept) => {
  const late = values.map(([type, value], mark) => ({
    message: {
      type: 'osc',
      device: 'osc:desk',
      bytes: encodeOsc({ address: '/one', args: [{ type, value }] }),
    },
    mark,
  }));
  expect(coalesce(late, () => undefined).map(({ mark }) => mark)).toEqual(kept);
});

it('makes room by dropping old levels, and no press or cue', () => {
  const queued = messages('B0 07 21 90 3C 40 C1 05 80 3C 00 90 3C 40 80 3C 00 B0 07 22');
  expect(withoutOldLevels(queued, actionOf, () => undefined)).toEqual(queued.slice(1));
});

it('empties a queue of all but its releases and latest levels', () => {
  const queued = messages('B0 07 20 90 3C 40 C1 05 80 3C 00 B0 07 7F');
  expect(hexOf(worthKeeping(queued, actionOf))).toBe('80 3C 00 B0 07 7F');
});

it('does not keep a release waiting behind a dump of parameters, but keeps the selection', () => {
  const dump = Array.from({ length: 400 }, (_, at) =>
    messages(`B0 63 ${toHex([at >> 7])} B0 62 ${toHex([at & 127])} B0 06 10`),
  );
  expect(hexOf(worthKeeping([...dump.flat(), fromHex('80 3C 00')], actionOf))).toBe(
    'B0 63 03 B0 62 0F 80 3C 00',
  );
});
