import type { Verdict } from '@rigwire/kinds';
import { encodeOsc } from '@rigwire/venue';
import { expect, it } from 'vitest';
import { raw, rig, simple, when } from './test/rig';

function verdicts(triggers: object[], ...lines) {
  const run = rig(triggers.map((trigger) => when(trigger)));
  let last: Verdict[] = [];
  run.runtime.watchers.explained = (explanation) => (last = explanation.verdicts);
  run.play(...lines);
  return last;
}

const fader = {
  type: 'osc',
  port: 'Desk',
  bytes: encodeOsc({ address: '/f/1', args: [{ type: 'float', value: 0.5 }] }),
};

it.each([
  [simple('note-on', { channel: 10, note: 36 }), ['98 24 40'], 'channel is 9; it wants 10'],
  [
    simple('note-on', { note: { min: 'C4', max: 'ga' } }),
    ['set ga 70', '90 24 40'],
    'note is 36; it wants 60 to 70',
  ],
  [simple('note-on', { note: 36 }), ['90 24 00'], 'message is Note Off; it wants Note On'],
  [
    simple('cc', { controller: 7, value: 1 }),
    ['B0 08 02'],
    'controller is 8; it wants 7, and value is 2; it wants 1',
  ],
  [simple('cc', { controller: 36 }), ['90 24 40'], undefined],
  [simple('note-on', { gesture: 'long' }), ['90 24 40', '80 24 00'], 'gesture is short; it wants long'],
  [raw('99 24 pp'), ['98 24 40'], 'channel is 9; it wants 10'],
  [raw('F0 41 10..1F F7'), ['F0 41 20 F7'], 'byte 3 is 20; it wants 10 to 1F'],
  [{ kind: 'msc', cue: '5' }, ['F0 7F 01 02 01 01 36 F7'], 'cue is 6; it wants 5'],
  [{ kind: 'osc', port: 'Desk', address: '/f/2' }, [fader], 'address is /f/1; it wants /f/2'],
  [
    { kind: 'osc', port: 'Desk', address: '/f/*', arguments: [{ equals: 1 }] },
    [fader],
    'argument 1 is 0.5; it wants 1',
  ],
])('says how %j misses %j', (trigger, lines, miss) => {
  expect(verdicts([trigger], ...lines)[0].miss).toBe(miss);
});

it('ranks the right note on a wrong channel ahead of its neighbours, and those ahead of another port', () => {
  const pads = [{ note: 50 }, { note: 37, ports: ['C'] }, { note: 37 }, { note: 36, channel: 10 }];
  const found = verdicts(
    pads.map((pad) => simple('note-on', pad)),
    '90 24 40',
  );
  expect(found.toSorted((a, b) => a.distance! - b.distance!).map(({ from }) => from)).toEqual([
    '0.3',
    '0.2',
    '0.0',
    '0.1',
  ]);
});
