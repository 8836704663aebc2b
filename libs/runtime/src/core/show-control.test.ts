import { toHex } from '@rigwire/midi';
import { createTranslator } from '@rigwire/project';
import { describe, expect, it } from 'vitest';
import { translatorErrors } from './compile';
import { THRU, open, projectOf, rig, when } from './test/rig';

const GO = 'F0 7F 01 02 01 01 35 35 2E 36 00 31 30 F7';
const LOCATE = 'F0 7F 7F 06 44 06 01 21 02 03 04 00 F7';
const msc = (fields = {}) => ({ kind: 'msc', command: 'go', ...fields });
const mtc = (change: string, fields = {}) => ({ kind: 'mtc', do: change, ...fields });

describe('MIDI Show Control', () => {
  it.each([
    [{}, true],
    [{ cue: '55.6', list: '10', device: 1, format: 'lighting' }, true],
    [{ cue: '55.600' }, true],
    [{ cue: '55' }, false],
    [{ list: '1' }, false],
    [{ device: 2 }, false],
    [{ format: 'sound' }, false],
    [{ command: 'stop' }, false],
  ])('a trigger for %j hears Go 55.6 in list 10: %s', (fields, fires) => {
    expect(rig([when(msc(fields), 'FA')]).play(GO, LOCATE, 'F0 F7')).toHaveLength(Number(fires));
  });

  it('a message for all devices and kinds reaches every trigger', () => {
    expect(rig([when(msc({ device: 2, format: 'sound' }), 'FA')]).play('F0 7F 7F 02 7F 01 F7')).toEqual([
      'FA',
    ]);
  });

  it('stores a cue as numbers, and sends one built from them', () => {
    const store = { cue: 'pp', point: 'qq', list: 'rr' };
    const run = rig([
      when(msc({ store }), msc({ device: 1, format: 'lighting', cue: '%pp%.%qq%', list: '%rr%' })),
    ]);
    expect(run.play(GO, GO.replace('2E 36', '2E 36 30 30'))).toEqual([GO, GO]);
  });

  it.each([
    [{ cue: '%ga%' }, -1],
    [{ device: 'ga' }, 129],
  ])('sends no other cue in place of %j with %d', (fields, ga) => {
    const run = rig([when('FA', msc(fields))]);
    expect(run.play(`set ga ${ga}`, 'FA')).toEqual([]);
    expect(run.logs()).toEqual([expect.stringContaining('so nothing was sent')]);
  });

  it.each([
    [when(msc({ cue: 'one' })), 'must be a number such as 55.6'],
    [when('FA', msc({ list: '1' })), 'only with a cue'],
    [when('FA', msc({ command: 'reset', cue: '1' })), 'has no cue'],
    [when({ kind: 'mtc', at: '1:2' }), 'not a time code'],
    [when('FA', mtc('start', { time: '25:00:00:00' })), 'must be a time code'],
  ])('names the mistake in case %#', (translator, message) => {
    expect(translatorErrors(createTranslator(translator))[0].message).toContain(message);
  });
});

it('Machine Control is heard and sent, with the time of a Locate', () => {
  const store = { hours: 'pp', minutes: 'qq', seconds: 'rr', frames: 'ss' };
  const run = rig([
    when(
      { kind: 'mmc', command: 'locate', store },
      { kind: 'mmc', command: 'locate', time: '%pp%:%qq%:%rr%:%ss%' },
    ),
    when({ kind: 'mmc', command: 'stop' }, { kind: 'mmc', command: 'play' }),
  ]);
  expect(run.play(LOCATE, 'F0 7F 05 06 01 F7', GO)).toEqual([LOCATE, 'F0 7F 7F 06 02 F7']);
});

describe('the time code generator', () => {
  const controls = (start = {}) => [
    when('FA', mtc('start', { time: '01:02:03:04', ...start })),
    when('FB', mtc('continue')),
    when('FC', mtc('stop')),
    when('F6', mtc('locate', { time: '00:00:01:00' })),
  ];

  it('sends its position, then four pieces a frame', () => {
    const run = rig(controls());
    expect(run.play('FA', 'wait 80')).toEqual([
      'F0 7F 7F 01 01 21 02 03 04 F7',
      ...['04', '10', '23', '30', '42', '50', '61', '72', '06'].map((data) => `F1 ${data}`),
    ]);
  });

  it.each([
    [24, 10_000],
    [25, 9600],
    [29.97, 8008],
    [30, 8000],
  ])('at %d frames a second sends 240 frames in %d ms, through a takeover', (rate, ms) => {
    const first = rig(controls({ rate }));
    first.play('FA', 'wait 1000');
    const run = first.takeOver();
    run.play(`wait ${ms - 1000}`);
    expect([first.sent().length + run.sent().length, run.of('midi').at(-1)?.t]).toEqual([962, ms + 9000]);
  });

  it.each(['FC', 'panic'])('is stopped by %s, and continues from there', (stop) => {
    const run = rig(controls());
    run.play('FA', 'wait 995', stop);
    expect(run.takeOver().play('wait 500', 'FB')).toEqual(['F0 7F 7F 01 01 21 02 04 04 F7']);
  });

  it('keeps running or standing through a locate', () => {
    const run = rig(controls());
    expect(run.play('F6', 'wait 100')).toHaveLength(1);
    run.play('FB');
    expect(run.play('wait 5', 'F6', 'wait 15').slice(-3)).toEqual([
      'F0 7F 7F 01 01 20 00 01 00 F7',
      'F1 00',
      'F1 10',
    ]);
  });

  it('keeps to the clock after a stall', () => {
    const run = open(projectOf(controls()), undefined, { live: true });
    run.play('FA', 'wait 1');
    expect(run.play('wait 9999', 'wait 20')).toEqual(['F1 04', 'F1 10', 'F1 2D']);
  });
});

describe('a time code trigger', () => {
  /** What a generator sends from a time, for a while. */
  function playing(time: string, ms: number) {
    const source = rig([when('FA', mtc('start', { time }))]);
    source.play('FA', `wait ${ms}`);
    return source.of('midi').map(({ bytes }) => toHex(bytes));
  }
  const cue = [when({ kind: 'mtc', at: '00:00:10:00' }, 'C0 01')];

  it('fires once as its time is played, through a takeover, and again after a rewind', () => {
    const stream = playing('00:00:09:00', 2000);
    const first = rig(cue);
    expect(first.play(...stream.slice(0, 99))).toEqual([]);
    const run = first.takeOver();
    expect(run.play(...stream.slice(99, 102))).toEqual(['C0 01']);
    expect(run.play(...stream.slice(102), ...stream)).toEqual(['C0 01']);
  });

  it('does not fire on a jump over its time', () => {
    expect(rig(cue).play(...playing('00:00:08:00', 500), ...playing('00:00:12:00', 500).slice(1))).toEqual(
      [],
    );
  });

  it('with no time stores each frame, and leaves a route whole', () => {
    const stream = playing('01:02:03:04', 165);
    const run = rig([when({ kind: 'mtc', store: { seconds: 'ga', frames: 'gb' } })], THRU);
    expect(run.play(...stream)).toEqual(stream);
    expect(run.variables).toEqual({ ga: 3, gb: 8 });
  });
});
