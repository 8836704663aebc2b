import { actionSchema, triggerSchema } from '@rigwire/kinds';
import { encodeQuarterFrame, toHex } from '@rigwire/midi';
import { encodeDmx, encodeOsc } from '@rigwire/venue';
import { expect, it } from 'vitest';
import { actionFor, triggerFor } from './fill';
import { Finds } from './finds';

function capture(type, ...messages) {
  const finds = new Finds({ raw: false, timing: false });
  for (const bytes of messages)
    finds.take({
      type,
      host: 'desk',
      port: 'In',
      device: '',
      t: 0,
      bytes: typeof bytes === 'string' ? bytes : toHex(bytes),
    });
  return finds
    .list()
    .map((find) => [triggerSchema.parse(triggerFor(find)), actionSchema.parse(actionFor(find))]);
}

it('captures an OSC fader as one row, stored from 0 to 127', () => {
  const fader = (value) =>
    encodeOsc({
      address: '/fader/1',
      args: [
        { type: 'string', value: 'a' },
        { type: 'float', value },
      ],
    });
  const base = { kind: 'osc', port: 'In', address: '/fader/1' };
  expect(capture('osc', fader(0.1), fader(0.3))).toEqual([
    [
      { ...base, arguments: [{ equals: 'a' }, { store: 'pp', scale: 127 }] },
      {
        ...base,
        arguments: [
          { type: 'string', value: 'a' },
          { type: 'float', value: 0.3 },
        ],
      },
    ],
  ]);
});

it('captures a DMX channel as one row', () => {
  const level = (value) => encodeDmx({ channel: 300, value, fadeMs: 0 });
  expect(capture('dmx', level(1), level(200))).toMatchObject([
    [
      { channel: 300, store: 'pp' },
      { channel: 300, value: 200 },
    ],
  ]);
});

it('captures a cue, a transport command and running time code', () => {
  const pieces = Array.from({ length: 16 }, (_, at) =>
    encodeQuarterFrame(25 * 3600 + 2 * (at >> 3), 25, at & 7),
  );
  expect(
    capture('midi', 'F0 7F 01 02 01 01 35 35 2E 36 F7', 'F0 7F 7F 06 02 F7', ...pieces).map(
      ([trigger]) => trigger,
    ),
  ).toEqual([
    { kind: 'msc', command: 'go', cue: '55.6', device: 1, format: 'lighting', ports: ['In'] },
    { kind: 'mmc', command: 'play', ports: ['In'] },
    { kind: 'mtc', at: expect.stringMatching(/^01:00:00:0\d$/), ports: ['In'] },
  ]);
});
