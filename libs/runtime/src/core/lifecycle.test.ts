import { createPreset, createTranslator } from '@rigwire/project';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { projectResources } from './resources';
import {
  FOREVER,
  NONE,
  Rig,
  THRU,
  after,
  keys,
  onTimer,
  open,
  projectOf,
  raw,
  rig,
  simple,
  startTimer,
  when,
} from './test/rig';

describe('update', () => {
  it('keeps variables, timers, held notes, and the delayed action of a deleted translator', () => {
    const run = rig([
      when('FA', '90 3C 40', { rules: ['ga=7'] }),
      when('FA', startTimer('t', { delayMs: 10 })),
      when('FA', 'C0 ga', after(5)),
    ]);
    run.play('FA');
    const edited = projectOf([when(onTimer('t'), 'C1 ga'), when('FA', 'C2 %_new%', { rules: ['_new=3'] })]);
    run.runtime.update(edited, [0], 0);
    const restored = new Rig(edited);
    restored.runtime.restore(run.runtime.snapshot(0), 0);
    for (const one of [run, restored]) {
      expect(one.play('wait 10', 'FA', 'panic')).toEqual(['C0 07', 'C1 07', 'C2 03', '80 3C 00']);
    }
  });

  it('follows presets that move, and switches only those whose flag was edited', () => {
    const activated = { kind: 'preset', change: 'activated', preset: 'this', store: 'pp' };
    const project = projectOf([], {
      presets: [{}, { active: false, translators: [when(activated, 'C0 pp')] }, {}],
    });
    const [first, second, third] = project.presets;
    const run = open(project);
    run.play('preset 0 off');
    run.runtime.update(
      { ...project, presets: [third!, createPreset(), first!, { ...second!, active: true }] },
      [2, -1, 0, 1],
      0,
    );
    expect([run.presets, run.sent()]).toEqual([[0, 1, 3], ['C0 03']]);
  });

  it('keeps soft takeover when its translator moves', () => {
    const run = rig([when(simple('cc', { takeover: 'ga' }), 'C0 ga')]);
    run.play('set ga = 64', 'B0 07 3F');
    const { project } = run.runtime;
    const preset = project.presets[0]!;
    run.runtime.update(
      { ...project, presets: [{ ...preset, translators: [createTranslator(), ...preset.translators] }] },
      [0],
      0,
    );
    expect([run.play('B0 07 41'), run.fired]).toEqual([['C0 41'], ['0.1']]);
  });

  it('keeps the live state of the routes that the edit left alone', () => {
    const run = rig([when('FA', { kind: 'route', do: 'disable', from: 'A', to: 'B' })], THRU);
    run.play('FA');
    const { project } = run.runtime;
    run.runtime.update(
      { ...project, routes: [...project.routes, { from: 'A', to: 'C', enabled: true }] },
      [0],
      0,
    );
    expect(run.runtime.routes().list).toEqual([{ from: 'A', to: 'C' }]);
  });
});

describe('snapshots', () => {
  const project = projectOf(
    [
      when(simple('nrpn', { parameter: 140, value: { store: 'pp' } }), 'C0 pp', after(30)),
      when('FA', startTimer('t', { times: FOREVER, delayMs: 20, everyMs: 100 })),
      when(onTimer('t'), 'C1 ga', { rules: ['ga=ga+1'] }),
      when('FA', { kind: 'clock', do: 'start', bpm: 100 }),
      when('FA', keys('down', 'X')),
      when(simple('note-on'), { kind: 'forward', transpose: 2 }),
      when({ kind: 'serial', port: 'S', format: 'text', data: 'ok' }, 'C2 00'),
    ],
    { options: { followNotes: true } },
  );
  const fixture = () =>
    JSON.parse(readFileSync(new URL('fixtures/snapshot-1.json', import.meta.url), 'utf8'));

  it('opens version 1', () => {
    const run = new Rig(project);
    run.runtime.restore(fixture(), 0);
    run.play('serial S 6B', '80 3C 00', 'B0 06 09', 'wait 30', 'panic');
    expect(run.timeline().join().replaceAll(' B ', ' ')).toBe(
      '0 C2 00,0 80 3E 00,10 C1 05,15 F8,20 C0 07,30 C0 09,30 FC',
    );
    expect(run.of('key')).toMatchObject([{ mode: 'up' }]);
  });

  it.each([
    ['a newer version', { version: 2 }, /not valid at version/],
    ['a damaged part', { pending: [{ kind: 'timer' }] }, /not valid at pending.0/],
    ['another project', { presets: [true, true] }, /2 presets, and this one has 1/],
  ])('refuses %s, and changes nothing', (_label, damage, message) => {
    const { runtime } = open(project);
    const before = runtime.snapshot(0);
    expect(() => runtime.restore({ ...fixture(), ...damage }, 0)).toThrow(message);
    expect(runtime.snapshot(0)).toEqual(before);
  });
});

describe('projectResources', () => {
  it('lists what a project uses, in inactive presets too', () => {
    const translators = [
      when(raw('FA', ['Pads']), 'FA'),
      when(raw('FA', ['Off']), NONE, { active: false }),
      when(
        { kind: 'port', change: 'plugged', direction: 'input', port: 'relay' },
        { kind: 'port', do: 'open', direction: 'output', port: 'Lamp' },
      ),
      when(keys('down', 'Ctrl'), { kind: 'serial', port: 'Relay', format: 'text', data: 'x' }),
      when(keys('text', 'gogo', { host: 'stage' }), { kind: 'route', do: 'create', from: 'C', to: 'D' }),
      when({ kind: 'focus', change: 'gained', application: '' }, keys('text', 'x')),
    ];
    expect(
      projectResources(projectOf([], { outputs: [], ...THRU, presets: [{ active: false, translators }] })),
    ).toEqual({
      control: [],
      inputs: ['A', 'C', 'Pads'],
      outputs: ['B', '*', 'D', 'Lamp'],
      serial: ['Relay'],
      osc: [],
      dmx: [],
      http: [],
      heard: ['Pads'],
      keys: [
        { host: '', keys: ['Ctrl', 'RightCtrl'], text: '' },
        { host: 'stage', keys: [], text: 'go' },
      ],
      focus: [''],
      blocked: [],
      desktop: true,
    });
  });
});
