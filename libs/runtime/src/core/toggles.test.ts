import { describe, expect, it } from 'vitest';
import { THRU, keys, open, projectOf, rig, simple, when } from './test/rig';

const changed = (name: string, more = {}) => ({ kind: 'variable', name, ...more });
const pad = when(simple('note-on', { note: 36, toggle: 'mute' }));
const light = simple('note-on', { note: 36, velocity: 'mute * 127', ports: ['Pads', 'Desk'] });
const lamp = when(changed('mute'), light);
const back = (port: string) => ({ type: 'port', change: 'opened', direction: 'output', port }) as const;
const PRESS = ['90 24 40', '80 24 00'];

it('fires an OSC trigger with pressOnly for the 1 of a button, and not for its 0', () => {
  const run = rig([when({ kind: 'osc', port: 'Desk', address: '/go', pressOnly: true }, 'C0 05')]);
  expect([run.play('osc Desk /go 1'), run.play('osc Desk /go 0')]).toEqual([['C0 05'], []]);
});

describe('a toggle', () => {
  it.each([false, true])('flips at each press, and its lamp stays lit with followNotes %s', (followNotes) => {
    const run = rig([pad, lamp], { options: { followNotes } });
    expect([run.play(...PRESS), run.play(...PRESS)]).toEqual([['90 24 7F'], ['90 24 00']]);
  });

  it.each([
    [simple('note-on'), PRESS],
    [simple('cc', { value: 127 }), ['B0 01 7F', 'B0 01 00']],
  ])('keeps its release from the routes with its press, and only then', (trigger, press) => {
    const routed = (more = {}) =>
      rig([when({ ...trigger, toggle: 'mute' }, undefined, more)], THRU).play(...press);
    expect(routed()).toEqual([]);
    expect(routed({ swallow: false })).toEqual(press);
    expect(routed({ rules: ['exit rules, skip Outgoing Action'] })).toEqual(press);
  });

  it('flips before the rules and the actions', () => {
    const run = rig([when(simple('note-on', { toggle: 'mute' }), 'C0 pp', { rules: ['pp=mute+1'] })]);
    expect(run.play(...PRESS, ...PRESS)).toEqual(['C0 02', 'C0 01']);
  });

  it('on a CC button ignores the release, unless the trigger tests the value', () => {
    const run = rig([
      when(simple('cc', { toggle: 'ga' })),
      when(simple('cc', { value: { min: 0 }, toggle: 'gb' })),
    ]);
    run.play('B0 01 7F', 'B0 01 00');
    expect(run.variables).toEqual({ ga: 1 });
  });
});

describe('a variable trigger', () => {
  const report = when(changed('GA', { store: 'pp' }), 'C0 pp');

  it('fires when the value really changes, whatever changed it', () => {
    const run = rig([
      when('F3 ga'),
      when('FA', undefined, { rules: ['ga=9'] }),
      when('FB', undefined, { rules: ['ga+=1', 'ga-=1'] }),
      when('F6', { kind: 'storage', do: 'save' }),
      when('FC', { kind: 'storage', do: 'load' }),
      report,
    ]);
    expect(run.play('F3 01', 'F3 01', 'F6', 'FA', 'FB', 'set ga 2', 'set ga 2', 'FC')).toEqual([
      'C0 01',
      'C0 09',
      'C0 02',
      'C0 01',
    ]);
  });

  it('is not fired by a takeover, or by the edit that adds it', () => {
    const first = rig([]);
    first.play('set ga 3');
    first.edit((project) => project.presets[0].translators.push(report));
    const run = first.takeOver();
    expect([first.play('FA'), run.play('FA'), run.play('set ga 0')]).toEqual([[], [], ['C0 00']]);
  });

  it('that changes its own variable for ever is cut off', () => {
    const run = rig([when(changed('ga'), undefined, { rules: ['ga+=1'] }), when('FA', 'FB')]);
    expect(run.play('set ga 1', 'FA')).toEqual(['FB']);
    expect(run.logs()).toEqual([expect.stringContaining('variable changes')]);
  });
});

describe('a lamp', () => {
  it('is sent again only to the device that came back, and nothing else is repeated', () => {
    const run = rig([
      pad,
      when(changed('mute'), [light, keys('physical', 'M')], { rules: ['count+=1', 'Log "x"'] }),
    ]);
    run.play(...PRESS, 'wait 5', back('Other'), back('Pads'));
    expect(run.timeline().slice(2)).toEqual(['0 Pads+Desk 90 24 7F', '5 Pads 90 24 7F']);
    expect([run.of('key').length, run.logs().length, run.variables]).toEqual([1, 1, { count: 1, mute: 1 }]);
  });

  it('is sent again on request, which no port trigger hears', () => {
    const run = rig([
      pad,
      lamp,
      when({ kind: 'port', change: 'opened', direction: 'output', port: '' }, 'FA'),
    ]);
    run.play(...PRESS);
    expect(run.play({ type: 'lamps', port: 'Other', also: ['Desk'] })).toEqual(['90 24 7F']);
  });

  it('is sent when off too, from the start', () => {
    const run = rig([pad, lamp]);
    expect(run.timeline()).toEqual(['0 Desk 90 24 00', '0 Pads 90 24 00']);
    run.play(...PRESS, ...PRESS);
    expect(run.takeOver().play(back('Pads'))).toEqual(['90 24 00']);
  });

  it('is not sent again with resend off, and shows what it did when its preset went off', () => {
    const run = rig([pad, when(changed('mute', { resend: false }), light)]);
    expect(run.play(...PRESS, back('Pads'))).toEqual(['90 24 7F']);
    const off = rig([pad, lamp]);
    expect(off.play(...PRESS, { type: 'preset', preset: 0, active: false }, back('Pads'))).toEqual([
      '90 24 7F',
      '90 24 7F',
    ]);
  });

  it('is lit at the start for a persistent variable, and again by panic and Resume', () => {
    const project = projectOf([pad, lamp, when({ kind: 'processing', event: 'enabled' }, 'FA')], {
      variables: [{ name: 'mute', persistent: true }],
    });
    const run = open(project, { variables: { mute: 1 }, stores: {} });
    expect(run.timeline()).toEqual(['0 Desk 90 24 7F', '0 Pads 90 24 7F']);
    expect(run.play('panic')).toEqual(['90 24 7F', '90 24 7F']);
    expect(run.play({ type: 'processing', enabled: true })).toEqual(['FA', '90 24 7F', '90 24 7F']);
  });
});
