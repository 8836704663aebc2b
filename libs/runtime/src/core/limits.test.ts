import { describe, expect, it } from 'vitest';
import { MAX_CHAIN_EVENTS, MAX_DELAYED_ACTIONS } from './limits';
import { createRuntime } from './runtime';
import {
  FOREVER,
  NONE,
  OPENED,
  THRU,
  after,
  onTimer,
  open,
  perform,
  projectOf,
  rig,
  startTimer,
  when,
} from './test/rig';

const ENDLESS = { rules: ['Label "again"', 'Goto "again"'] };
const toggle = { kind: 'preset', do: 'toggle', preset: { number: 0 } };
const onPreset = (change: string) => ({ kind: 'preset', change, preset: 'this' });
const again = when(onTimer('t'), startTimer('t'));
const recurse = when(perform('p'), perform('p'));
const thrice = startTimer('t', { times: 3, everyMs: 0 });

describe('endless work is cut off and reported, and other input keeps flowing', () => {
  it.each([
    ['a rule loop', [when('FA', NONE, ENDLESS)]],
    ['a 0 ms timer chain', [when('FA', startTimer('t')), again]],
    ['a branching timer chain', [when('FA', startTimer('t')), again, again, again]],
    ['a chain of repeating 0 ms timers', [when('FA', thrice), when(onTimer('t'), thrice)]],
    ['two billion repeats at once', [when('FA', startTimer('t', { times: 2e9, everyMs: 0 }))]],
    ['a chain of rule loops', [when('FA', startTimer('t')), when(onTimer('t'), NONE, ENDLESS), again]],
    [
      'preset ping-pong',
      [
        when('FA', toggle),
        when(onPreset('activated'), toggle, { rules: ['if ga==0 then exit rules, skip Outgoing Action'] }),
        when(onPreset('deactivated'), toggle, { rules: ['ga=1'] }),
      ],
    ],
    ['Perform recursion', [when('FA', perform('p')), recurse]],
    ['branching Perform recursion', [when('FA', perform('p')), recurse, recurse, recurse]],
    [
      'Perform from rules',
      [when('FA', perform('p')), when(perform('p'), NONE, { rules: ['Perform "p"', 'Perform "p"'] })],
    ],
  ])('%s', (_label, translators) => {
    const run = rig([], {
      presets: [
        { translators },
        { translators: [when('C0 pp', 'C1 pp'), when(onTimer('u'), 'F6'), when('FB', startTimer('u'))] },
      ],
    });
    run.play('FA', 'wait 0');
    expect(run.logs().join()).toContain('cut off');
    expect(run.logs().length).toBeLessThan(4);
    expect(run.fired.length).toBeLessThan(MAX_CHAIN_EVENTS * 4);
    expect(run.runtime.nextDue()).toBe(Infinity);
    expect(run.play('C0 05', 'FB')).toEqual(['C1 05', 'F6']);
  });

  it('a repeating timer that starts an endless chain is stopped', () => {
    const run = rig([
      when(OPENED, startTimer('u', { times: FOREVER, delayMs: 1 })),
      when(onTimer('u'), startTimer('t')),
      again,
    ]);
    run.play('wait 1000');
    expect(run.logs().at(-1)).toContain('Timer "u" starts an endless chain');
    expect(run.runtime.nextDue()).toBe(Infinity);
  });

  it('output wired straight back from the sink', () => {
    const logs: string[] = [];
    const runtime = createRuntime(projectOf([], THRU), (output, time) => {
      if (output.type === 'log') logs.push(output.message);
      if (output.type === 'midi') runtime.handle({ type: 'midi', port: 'A', bytes: output.bytes }, time);
    });
    runtime.open(0);
    runtime.handle({ type: 'midi', port: 'A', bytes: Uint8Array.of(0x90, 60, 64) }, 0);
    expect(logs).toEqual([
      expect.stringContaining('Possible feedback loop'),
      expect.stringContaining('cut off'),
    ]);
  });
});

describe('limits', () => {
  it('a long loop of 0 ms timers that ends is left alone', () => {
    const counted = { ...again, rules: ['ga=ga+1', 'if ga==2048 then exit rules, skip Outgoing Action'] };
    const run = rig([when(OPENED, startTimer('t')), counted]);
    expect([run.variables, run.logs()]).toEqual([{ ga: 2048 }, []]);
  });

  it('when too many actions are delayed, presses are dropped and releases kept', () => {
    const run = rig([when('oo pp qq', 'oo pp qq', after(10))]);
    const press = { type: 'midi', port: 'A', bytes: Uint8Array.of(0x90, 60, 64) } as const;
    for (let count = 0; count < MAX_DELAYED_ACTIONS + 5; count++) run.runtime.handle(press, 0);
    const sent = run.play('80 3C 00', 'wait 10');
    expect([sent.length, sent.at(-1)]).toEqual([MAX_DELAYED_ACTIONS + 1, '80 3C 00']);
    expect(run.logs()).toEqual([expect.stringContaining('delayed actions are waiting')]);
  });

  it('a live runtime catches up after a short stall, and skips ahead after a long one', () => {
    const project = projectOf([
      when(OPENED, startTimer('t', { delayMs: 10 })),
      when(onTimer('t'), startTimer('t', { delayMs: 10 }), { rules: ['ga=ga+1'] }),
      when(OPENED, { kind: 'clock', do: 'start', bpm: 250, transport: false }),
    ]);
    const run = open(project, undefined, { live: true });
    expect(run.play('wait 1000')).toHaveLength(101);
    expect(run.play('wait 3600000')).toHaveLength(1);
    expect([run.variables.ga, run.runtime.nextDue()]).toEqual([101, 3_601_010]);
    expect(run.logs()).toEqual([expect.stringContaining('ms behind')]);
  });

  it('runs a project of 100,000 translators', () => {
    const hex = (value: number) => (value & 0x7f).toString(16).padStart(2, '0');
    const project = projectOf([when('FA')]);
    const [preset] = project.presets;
    const translators = Array.from({ length: 100_000 }, (_, index) => ({
      ...preset!.translators[0]!,
      ...when(`F0 ${hex(index >> 14)} ${hex(index >> 7)} ${hex(index)} F7`),
    }));
    const run = open({ ...project, presets: [{ ...preset!, translators }] });
    run.play('F0 06 0D 1F F7');
    expect(run.fired).toEqual(['0.99999']);
  });
});
