import { rename } from '@rigwire/project';
import { describe, expect, it } from 'vitest';
import { rig, simple, when } from './test/rig';

const raw = (bytes) => ({ kind: 'raw-midi', bytes });
const STOP = { type: 'processing', enabled: false };

describe('an encoder', () => {
  const turn = (to, more) => ({ kind: 'turn', to, ...more });
  const encoder = (mode) =>
    rig([
      when(simple('cc', { controller: 1, encoder: { mode } }), [
        ...[turn('left'), raw('C0 01'), turn('right'), raw('C0 02')],
        ...[turn('right', { when: { toggle: 'ga' } }), raw('C0 03')],
      ]),
    ]);

  it.each([
    ['twos-complement', '7E', '03'],
    ['offset', '3E', '43'],
    ['sign-bit', '42', '03'],
  ])('acts once for each step, each way: %s', (mode, left, right) => {
    expect(encoder(mode).play(`B0 01 ${left}`, `B0 01 ${right}`).join()).toBe(
      'C0 01,C0 01,C0 02,C0 02,C0 02',
    );
  });

  it('prefers the way whose condition holds', () => {
    expect(encoder('offset').play('set ga=1', 'B0 01 41', 'B0 01 3F', 'B0 01 40')).toEqual([
      'C0 03',
      'C0 01',
    ]);
  });
});

describe('a zone', () => {
  const zone = (fields, more) => rig([when(simple('zone'), { kind: 'forward', ...fields }, more)]);

  it('plays chords in its scale', () => {
    const played = zone({ chord: [0, 4, 7], scale: { root: 'C', name: 'major' } }).play(
      '90 3F 50',
      '80 3F 00',
    );
    expect(played).toEqual(['90 3E 50', '90 41 50', '90 45 50', '80 3E 00', '80 41 00', '80 45 00']);
  });

  it('keeps a note that two keys share until both are up', () => {
    const one = zone({ scale: { root: 'C', name: 'major' } });
    one.play('90 3C 50', '90 3D 50');
    expect([one.play('80 3D 00'), one.play('80 3C 00')]).toEqual([[], ['80 3C 00']]);
  });

  it('latches a chord until the next, also after a takeover', () => {
    const one = zone({ latch: 'chord' });
    expect(one.play('90 3C 50', '90 40 50', '80 3C 00', '80 40 00')).toEqual(['90 3C 50', '90 40 50']);
    expect(one.takeOver().play('90 3E 50', '80 3E 00')).toEqual(['80 3C 40', '80 40 40', '90 3E 50']);
  });

  it('latches key by key, and leaves pedals as they are', () => {
    const played = zone({ latch: 'toggle' }).play(
      '90 3C 50',
      '80 3C 00',
      'B0 40 7F',
      'B0 40 00',
      '90 3C 50',
      '80 3C 00',
    );
    expect(played).toEqual(['90 3C 50', 'B0 40 7F', 'B0 40 00', '80 3C 40']);
  });

  it.each(['panic', 'lost "A"', STOP, { type: 'preset', preset: 0, active: false }, 'set ga=0'])(
    'lets go of a latch on %j',
    (event) => {
      const one = zone({ latch: 'toggle' }, { when: { toggle: 'ga' } });
      one.play('set ga=1', '90 3C 50', '80 3C 00');
      expect(one.play(event).map((bytes) => bytes.slice(0, 5))).toEqual(['80 3C']);
      one.play(
        { type: 'processing', enabled: true },
        { type: 'preset', preset: 0, active: true },
        'set ga=1',
      );
      expect(one.play('90 3C 50')).toEqual(['90 3C 50']);
    },
  );

  it('lets go of a latch when its translator is deleted', () => {
    const one = zone({ latch: 'chord' });
    one.play('90 3C 50', '80 3C 00');
    one.edit((project) => project.presets[0].translators.pop());
    expect(one.sent()).toEqual(['90 3C 50', '80 3C 40']);
  });
});

const clock = (change, more) => ({ kind: 'clock', do: change, silent: true, ...more });

describe('a moving value', () => {
  const moving = (action) =>
    rig([
      when('C0 pp', { variable: 'level', ...action }, { id: 'mover' }),
      when({ kind: 'variable', name: 'level', store: 'pp' }, raw('B0 07 pp')),
      when('FA', clock('start', { bpm: 60 })),
    ]);
  const levels = (one, ms, count) =>
    Array.from({ length: count }, () => (one.play(`wait ${ms}`), one.variables.level ?? 0));

  it('glides from where it is, through a takeover, and sends each step', () => {
    const one = moving({ kind: 'glide', to: 'pp', ms: 40 });
    expect(one.play('C0 28', 'wait 20')).toEqual(['B0 07 0A', 'B0 07 14']);
    const next = one.takeOver();
    expect(next.play('wait 100')).toEqual(['B0 07 1E', 'B0 07 28']);
    expect(next.runtime.nextDue()).toBe(Infinity);
  });

  it('stops gliding when something else sets it', () => {
    const one = moving({ kind: 'glide', to: 'pp', ms: 40 });
    expect(one.play('C0 28', 'set level=100', 'wait 100')).toEqual(['B0 07 64']);
  });

  it('follows an LFO until panic', () => {
    const one = moving({ kind: 'lfo', do: 'start', shape: 'triangle', max: 100, ms: 400 });
    one.play('C0 00');
    expect(levels(one, 100, 5)).toEqual([50, 100, 50, 0, 50]);
    one.play('panic');
    expect(one.runtime.nextDue()).toBe(Infinity);
  });

  it('locks an LFO to the clock, whenever it starts', () => {
    const one = moving({ kind: 'lfo', do: 'start', shape: 'up', max: 100, beats: 1 });
    one.play('FA', 'wait 250', 'C0 00');
    expect(levels(one, 200, 4)).toEqual([45, 65, 85, 5]);
  });

  it('follows Rename, and ends with its translator', () => {
    const one = moving({ kind: 'lfo', do: 'start', shape: 'up', max: 100, ms: 1000 });
    one.play('C0 00', 'wait 100');
    one.runtime.update(rename(one.runtime.project, 'variable', 'level', 'depth'), [0], one.now);
    expect(one.play('wait 10')).toEqual(['B0 07 0B']);
    one.edit((project) => project.presets[0].translators.shift());
    expect(one.runtime.nextDue()).toBe(Infinity);
  });
});

describe("Rigwire's own clock", () => {
  const until = (division) => ({ kind: 'beat', until: division });
  const timed = (...more) =>
    rig([
      when('FA', clock('start', { bpm: 120, beats: 3 })),
      when('FB', clock('tempo', { bpm: 240 })),
      when('FC', clock('stop')),
      ...more,
    ]);

  it('is heard by triggers, which count its beats and bars', () => {
    const one = timed(
      when({ kind: 'beat', on: 'beat', store: 'pp' }, raw('C0 pp')),
      when({ kind: 'beat', on: 'bar', store: 'pp' }, raw('C1 pp')),
      when({ kind: 'beat', on: 'stop' }, raw('C2 00')),
    );
    one.play('FA', 'wait 1600', 'FC', 'wait 1000');
    expect(one.timeline()).toEqual([
      '0 B C0 01',
      '0 B C1 01',
      '500 B C0 02',
      '1000 B C0 03',
      '1500 B C0 01',
      '1500 B C1 02',
      '1600 B C2 00',
    ]);
  });

  it('holds actions until the next beat or bar', () => {
    const one = timed(
      when('C0 00', [until('beat'), raw('C0 01'), until('beat'), raw('C0 02'), until('bar'), raw('C0 03')]),
    );
    one.play('FA', 'wait 100', 'C0 00', 'wait 2000');
    expect(one.timeline()).toEqual(['500 B C0 01', '1000 B C0 02', '1500 B C0 03']);
  });

  it('keeps a wait on the beat through a change of tempo and a takeover', () => {
    const one = timed(when('C0 00', [until('bar'), raw('C0 01')]));
    one.play('FA', 'wait 499', 'C0 00', 'FB');
    const next = one.takeOver();
    next.play('wait 2000');
    expect(next.timeline()).toEqual(['10501 B C0 01']);
  });

  it('holds nothing while it is stopped', () => {
    expect(timed(when('C0 00', [until('bar'), raw('C0 01')])).play('C0 00')).toEqual(['C0 01']);
  });
});
