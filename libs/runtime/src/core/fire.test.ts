import { decodeOsc } from '@rigwire/venue';
import { describe, expect, it } from 'vitest';
import { THRU, rig, simple, when } from './test/rig';

const store = { store: 'pp' };

describe('firing a translator', () => {
  it.each([
    [simple('note-on', { note: 36, velocity: store }), 'B0 01 05'],
    [simple('cc', { controller: 7, value: store }), 'B0 01 05'],
    [simple('cc14', { controller: 7, value: store }), 'B0 01 05'],
    [simple('nrpn14', { parameter: 300, value: store }), 'B0 01 05'],
    [simple('pitch-bend', { channel: 3, bend: store }), 'B0 01 05'],
    [simple('bank-program', { bank: 130, program: store }), 'B0 01 05'],
    [simple('note-on', { note: 36, gesture: 'long', velocity: store }), 'B0 01 05'],
    [simple('cc', { controller: 7, value: store, takeover: 'level' }), 'B0 01 05'],
    [simple('cc', { controller: 7, encoder: { mode: 'sign-bit', position: 'pp' } }), 'B0 01 05'],
    [{ kind: 'raw-midi', bytes: 'F0 41 pp F7' }, 'B0 01 05'],
    [
      { kind: 'osc', port: 'Desk', address: '/ch/*/%qq%/{a,b}', arguments: [{ store: 'pp', scale: 127 }] },
      'B0 01 05',
    ],
    [{ kind: 'dmx', port: 'Desk', channel: 9, store: 'pp' }, 'B0 01 05'],
    [{ kind: 'perform', name: 'go', parameters: ['pp'] }, 'B0 01 05'],
    [{ kind: 'timer', name: 'go', parameters: ['pp'] }, 'B0 01 05'],
    [{ kind: 'serial', port: 'Box', format: 'text', data: 'GO' }, 'B0 01 00'],
    [{ kind: 'keys', mode: 'down', keys: 'A' }, 'B0 01 00'],
    [{ kind: 'keys', mode: 'text', keys: 'go' }, 'B0 01 00'],
    [{ kind: 'msc', command: 'go', cue: '2.05' }, 'B0 01 00'],
    [{ kind: 'mmc' }, 'B0 01 00'],
    [{ kind: 'mtc', at: '01:00:00:00' }, 'B0 01 00'],
    [{ kind: 'focus', change: 'gained', application: 'Notes' }, 'B0 01 00'],
  ])('runs it alone, with the value, for %j', (trigger, sent) => {
    const run = rig([when(trigger, 'B0 02 00'), when(trigger, 'B0 01 pp')], THRU);
    expect(run.play('fire 0.1 5')).toEqual([sent]);
  });

  it('finds it by its id', () => {
    const run = rig([when('FA', 'C0 01'), when('FA', 'C0 02', { id: 'second' })]);
    expect(run.play('fire second')).toEqual(['C0 02']);
  });

  it('ends what it holds when it is let go, and routes nothing', () => {
    const note = simple('note-on', { note: 48, release: 'with-key' });
    const run = rig([when(simple('note-on', { note: 36 }), note)], THRU);
    expect(run.play('fire 0.0', 'fire 0.0 up')).toEqual(['90 30 7F', '80 30 00']);
  });

  it('lets the translator of its Note Off hear the release', () => {
    const talkback = (value) => ({
      kind: 'osc',
      port: 'Desk',
      address: '/talk',
      arguments: [{ type: 'int', value }],
    });
    const run = rig([
      when(simple('note-on', { note: 36 }), talkback(1)),
      when(simple('note-off', { note: 36 }), talkback(0)),
    ]);
    run.play('fire 0.0', 'fire 0.0 up');
    expect(run.of('osc').map(({ bytes }) => decodeOsc(bytes).args[0].value)).toEqual([1, 0]);
  });

  it.each([
    simple('cc', { controller: 9 }),
    { kind: 'perform', name: 'go' },
    { kind: 'serial', port: 'Box', format: 'text', data: 'GO' },
  ])('flips the toggle of %j once', (trigger) => {
    const run = rig([when({ ...trigger, toggle: 'lit' })]);
    run.play('fire 0.0', 'fire 0.0 up');
    expect(run.variables).toEqual({ lit: 1 });
  });

  it('does nothing while stopped, and says when the translator is gone', () => {
    const run = rig([when('FA', 'C0 01'), when({ kind: 'perform', name: 'go' }, 'C0 02')]);
    expect(run.play('processing off', 'fire 0.0', 'fire 0.1', 'fire gone')).toEqual([]);
    expect(run.logs()).toEqual([expect.stringContaining('is gone')]);
  });
});
