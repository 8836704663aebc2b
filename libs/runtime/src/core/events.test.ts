import { describe, expect, it } from 'vitest';
import {
  FOREVER,
  NONE,
  OPENED,
  THRU,
  after,
  killTimer,
  onTimer,
  perform,
  rig,
  startTimer,
  when,
} from './test/rig';

const change = (what: string, preset?: object) => ({ kind: 'preset', do: what, preset });
const onPreset = (what: string, preset: unknown = 'this', store?: string) => ({
  kind: 'preset',
  change: what,
  preset,
  store,
});
const TICK = when(onTimer('T'), 'F6');

describe('delays and timers', () => {
  it('a delayed action keeps its locals and reads globals late', () => {
    const run = rig([when('C0 pp', 'B0 pp ga', after(2500))]);
    run.play('set ga = 2', 'C0 01', 'C1 07', 'set ga = 9', 'preset 0 off', 'wait 3000');
    expect(run.timeline()).toEqual(['2500 B B0 01 09']);
  });

  it('starting a timer again restarts its wait', () => {
    const run = rig([when('FA', startTimer('t', { delayMs: 100 })), TICK]);
    run.play('FA', 'wait 60', 'FA', 'wait 500');
    expect(run.timeline()).toEqual(['160 B F6']);
  });

  it('a timer cannot be killed during its action delay', () => {
    const run = rig([
      when('FA', startTimer('t', { delayMs: 100 }), after(200)),
      when('FC', killTimer('t')),
      TICK,
    ]);
    run.play('FA', 'wait 50', 'FC', 'wait 500');
    expect(run.timeline()).toEqual(['300 B F6']);
  });

  it.each([
    ['an initial delay', startTimer('t', { delayMs: 500 }), {}, []],
    ['an action delay', startTimer('t'), after(500), ['500 B F6']],
  ])('killing a timer with %s', (_label, action, more, expected) => {
    const translators = [when('FA', action, more), when(onPreset('deactivated'), killTimer('t'))];
    const run = rig([], { presets: [{ translators }, { translators: [TICK] }] });
    run.play('FA', 'wait 100', 'preset 0 off', 'wait 900');
    expect(run.timeline()).toEqual(expected);
  });

  it('a 21 ms timer fires 1000 times in 21 s', () => {
    const run = rig([when(OPENED, startTimer('t', { times: FOREVER, delayMs: 21, everyMs: 21 })), TICK]);
    for (let step = 0; step < 2100; step++) run.play('wait 10');
    expect(run.of('midi').map(({ t }) => t)).toEqual(
      Array.from({ length: 1000 }, (_, index) => (index + 1) * 21),
    );
  });

  it('counts firings, and keeps fractions of a millisecond', () => {
    const run = rig([when('C0 pp', startTimer('t', { times: 'pp', delayMs: 1, everyMs: 2 })), TICK]);
    run.play('C0 00', 'wait 5.25', 'C0 02');
    expect(run.runtime.nextDue()).toBe(6.25);
    run.play('wait 99');
    expect(run.timeline()).toEqual(['6.25 B F6', '8.25 B F6']);
  });

  it('a repeating timer with no first delay waits for the events of the same instant', () => {
    const run = rig([when('FA', startTimer('t', { times: 2, everyMs: 5 })), TICK], THRU);
    run.play('FA', 'F8', 'wait 0', 'F8', 'wait 9');
    expect(run.timeline()).toEqual(['0 B F8', '0 B F6', '0 B F8', '5 B F6']);
  });

  it('runs each 0 ms timer after the routed copy, unless it is killed first', () => {
    const start = when('oo', startTimer('t'), { swallow: false });
    const run = rig([start, start, when('FC', killTimer('t')), TICK], THRU);
    expect(run.play('FA', 'FC')).toEqual(['FA', 'F6', 'F6']);
  });
});

describe('Perform', () => {
  it('runs at once, with fresh locals and 0 for missing parameters', () => {
    const run = rig([
      when('C0 pp', 'C2 pp', { rules: ['rr=9', 'Perform "Flash", 5'] }),
      when(perform('flash', ['pp', 'qq']), 'F0 pp qq rr F7'),
      when('C0 ss', perform('FLASH', ['pp', 3])),
    ]);
    expect(run.play('C0 01')).toEqual(['F0 05 00 00 F7', 'C2 01', 'F0 01 03 00 F7']);
  });
});

describe('presets', () => {
  it('a later preset that is switched on sees the same event, and the current one runs to its end', () => {
    const presets = [
      { translators: [when('FA', change('switch', { name: 'Two' })), when('FA', 'C0 01')] },
      { name: 'Two', active: false, translators: [when('FA', 'C0 02')] },
      { translators: [when('FA', 'C0 03')] },
    ];
    expect(rig([], { presets }).play('FA')).toEqual(['C0 01', 'C0 02']);
  });

  it('next and previous wrap, skip always-active presets, and deactivate first', () => {
    const translators = [
      when('FA', change('next')),
      when('FB', change('previous')),
      when(onPreset('activated', 'any', 'pp'), 'C1 pp'),
      when(onPreset('deactivated', 'any', 'pp'), 'C0 pp'),
    ];
    const run = rig([], {
      presets: [{ alwaysActive: true, translators }, { active: false }, {}, { active: false }],
    });
    expect(run.sent()).toEqual(['C1 00', 'C1 02']);
    expect(run.play('FA', 'FA', 'FB').join()).toBe('C0 02,C1 03,C0 03,C1 01,C0 01,C1 03');
    expect(run.presets).toEqual([0, 3]);
  });

  it('next counts from the preset that is on, and not from one that was switched on and off again', () => {
    const translators = [when('FA', change('next')), when('FB', change('toggle', { number: 3 }))];
    const off = { active: false };
    const run = rig([], { presets: [{ alwaysActive: true, translators }, {}, off, off, off] });
    run.play('FB', 'FB', 'FA');
    expect(run.presets).toEqual([0, 2]);
  });

  it('logs a preset that does not exist', () => {
    const run = rig([when('C0 pp', change('switch', { number: 'pp' }))]);
    run.play('C0 07');
    expect(run.presets).toEqual([0]);
    expect(run.logs()).toEqual(['0.0: There is no preset number 7, so nothing changed.']);
  });
});

describe('project, processing, ports and routes', () => {
  it('opens, activates, initialises and closes in order, dropping delayed actions', () => {
    const on = (event: string) => ({ kind: 'project', event });
    const run = rig([
      when(on('closing'), 'C0 04'),
      when(on('closing'), 'C0 05', after(1)),
      when(on('initialised'), 'C0 03'),
      when(onPreset('activated'), 'C0 02'),
      when(OPENED, 'C0 01'),
    ]);
    run.runtime.close(0);
    run.play('wait 9');
    expect(run.sent()).toEqual(['C0 01', 'C0 02', 'C0 03', 'C0 04']);
  });

  it('while processing is disabled, only the router and Enable work', () => {
    const run = rig(
      [
        when('FC', { kind: 'processing', do: 'disable' }),
        when('FA', { kind: 'processing', do: 'enable' }),
        when({ kind: 'processing', event: 'disabled' }, 'C1 00'),
        when({ kind: 'processing', event: 'enabled' }, 'C1 01'),
        when('C0 pp', 'C2 pp'),
      ],
      THRU,
    );
    expect(run.play('FC', 'C0 05', 'FA', 'C0 05')).toEqual(['C1 00', 'C0 05', 'C1 01', 'C2 05']);
  });

  it('hears a port event under any of its names, and acts on ports', () => {
    const action = { do: 'assign', direction: 'output', port: 'B', device: 'Synth' };
    const run = rig([
      when({ kind: 'port', change: 'opened', direction: 'input', port: 'A' }, { kind: 'port', ...action }),
    ]);
    const event = { type: 'port', change: 'opened', direction: 'input', port: 'C' } as const;
    run.play(event, { ...event, port: 'A', direction: 'output' }, { ...event, also: ['A'] });
    expect(run.outputs).toEqual([{ type: 'port', from: '0.0', t: 0, ...action }]);
  });

  it('creates, disables, enables and removes a route', () => {
    const changes = ['create', 'disable', 'enable', 'remove'];
    const run = rig(
      changes.map((what, index) => when(`C0 0${index}`, { kind: 'route', do: what, from: 'A', to: 'B' })),
    );
    const seen = changes.map(
      (_, index) => [run.play(`C0 0${index}`, 'F8').length, run.runtime.routes()] as const,
    );
    expect(seen.map(([sent, { list }]) => [sent, list.length])).toEqual([
      [1, 1],
      [0, 0],
      [1, 1],
      [0, 0],
    ]);
    expect(new Set(seen.map(([, { version }]) => version)).size).toBe(4);
  });
});

describe('explanations', () => {
  it('give each translator its reason', () => {
    const first = [
      when('90 3D pp'),
      when({ kind: 'raw-midi', bytes: '90 3C pp', ports: ['C'] }),
      when('90 3C pp', NONE, { active: false }),
      when('90 3C pp', '12C'),
      when('90 3C pp', NONE, { rules: ['// note', 'exit rules, skip Outgoing Action'], swallow: false }),
      TICK,
      when('90 3C pp', NONE, { stop: true }),
      when('90 3C pp'),
    ];
    const run = rig([], {
      presets: [{ translators: first }, { active: false, translators: [when('90 3C pp')] }],
    });
    const lines: string[] = [];
    run.runtime.watchers.explained = ({ event, verdicts }) =>
      lines.push(event, ...verdicts.map(({ from, outcome, reason }) => `${from} ${outcome}: ${reason}`));
    run.play('90 3C 40');
    expect(lines).toEqual([
      expect.stringMatching(/Note On.* from "A"/),
      expect.stringMatching(/^0.0 value-differs: .*C#4/),
      '0.1 wrong-port: wrong port: it listens to "C"',
      '0.2 translator-off: translator off',
      expect.stringMatching(/^0.3 invalid: .*12C/),
      '0.4 skipped: rule 2 skipped it',
      '0.6 fired: fired',
      '0.7 stopped: stopped by 0.6',
      '1.0 preset-off: preset off',
    ]);
  });
});
