import { encodeDmx, encodeOsc } from '@rigwire/venue';
import { expect, it } from 'vitest';
import { controlOf, isResent, mayBeStep, releaseOf, sortOf } from '.';

const midi = (...bytes: number[]) => ({ type: 'midi', bytes: Uint8Array.from(bytes) }) as const;
const osc = (address: string, ...args) =>
  ({
    type: 'osc',
    bytes: encodeOsc({ address, args: args.map(([type, value]) => ({ type, value })) }),
  }) as const;
const dmx = (channel: number, value: number) =>
  ({ type: 'dmx', bytes: encodeDmx({ channel, value, fadeMs: 0 }) }) as const;
const serial = (text: string, role?) =>
  ({ type: 'serial', bytes: new TextEncoder().encode(text), role }) as const;

it.each([
  ['press', [midi(0x90, 60, 1), midi(0xb0, 64, 64), midi(0xb0, 67, 127)]],
  [
    'release',
    [midi(0x80, 60, 64), midi(0x90, 60, 0), midi(0xb0, 64, 63), midi(0xb0, 123, 0), osc('/b', ['int', 0])],
  ],
  [
    'level',
    [midi(0xb0, 7, 0), midi(0xe0, 0, 96), dmx(1, 0), osc('/f', ['float', 1]), osc('/f', ['int', 64])],
  ],
  [
    'cue',
    [
      midi(0xc0, 1),
      midi(0xfa),
      osc('/go'),
      osc('/go', ['int', 1]),
      osc('/go', ['string', 'a']),
      serial('GO'),
    ],
  ],
])('knows a %s by its message alone', (sort, messages) => {
  expect(messages.map(sortOf)).toEqual(messages.map(() => sort));
});

it('gives a press the control of its release', () => {
  const held = serial('LEFT', { sort: 'press', control: 'pan', release: serial('STOP').bytes });
  const releases = [midi(0x93, 60, 1), midi(0xb0, 64, 127), held].map((press) => {
    const release = releaseOf(press);
    expect([sortOf(release), controlOf(release)]).toEqual(['release', controlOf(press)]);
    return release.bytes;
  });
  expect(releases).toEqual([midi(0x83, 60, 0), midi(0xb0, 64, 0), serial('STOP')].map(({ bytes }) => bytes));
  expect(releaseOf(midi(0xb0, 7, 127))).toBeUndefined();
});

it('tells levels apart by all but their value', () => {
  const fader = (number: number, value: number) => osc('/fader', ['int', number], ['float', value]);
  for (const level of [fader, dmx, (number, value) => midi(0xb0, number, value)]) {
    expect(controlOf(level(1, 5))).toBe(controlOf(level(1, 6)));
    expect(controlOf(level(1, 5))).not.toBe(controlOf(level(2, 5)));
  }
});

it('sends lamps and DMX again, but not a mixer’s fader', () => {
  const lamp = { ...midi(0x90, 1, 5), role: { sort: 'level', resend: true } } as const;
  expect([lamp, dmx(1, 1), midi(0xb0, 7, 1), serial('GO')].map(isResent)).toEqual([true, true, false, false]);
});

it('takes the small steps of each encoder encoding for steps', () => {
  const steps = (values: number[]) => values.map((value) => mayBeStep(midi(0xb0, 16, value).bytes));
  expect(steps([1, 127, 63, 65, 0, 64, 30, 100])).toEqual([
    true,
    true,
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});
