import { describe, expect, it } from 'vitest';
import { keys, rig, simple, when } from './test/rig';

const FOLLOW = { options: { followNotes: true } };
const anyNote = (type: string) => simple(type, { note: { store: 'pp' } });
const fifth = { rules: ['qq=pp+7'] };

describe('with followNotes, a pedal', () => {
  const moved = [when(simple('any-message'), { kind: 'forward', channel: 'ga+1' })];

  it.each(['40', '42', '45'])('%s comes up on the channel where it went down', (pedal) => {
    const run = rig(moved, FOLLOW);
    expect(run.play(`B0 ${pedal} 7F`, 'set ga 1', `B0 ${pedal} 00`)).toEqual([
      `B0 ${pedal} 7F`,
      `B0 ${pedal} 00`,
    ]);
  });

  it('comes up on the route where it went down', () => {
    const run = rig([when('FA', { kind: 'route', do: 'remove', from: 'A', to: 'B' })], {
      ...FOLLOW,
      routes: [{ from: 'A', to: 'B' }],
    });
    expect(run.play('B0 40 7F', 'FA', 'B0 40 00')).toEqual(['B0 40 7F', 'B0 40 00']);
  });

  it('that moves while down comes up everywhere that it went', () => {
    const run = rig(moved, FOLLOW);
    run.play('B0 40 50', 'set ga 1', 'B0 40 7F');
    expect(run.play('B0 40 00').sort()).toEqual(['B0 40 00', 'B1 40 00']);
  });

  it('passes its half-way positions unchanged', () => {
    const travel = ['B0 40 20', 'B0 40 50', 'B0 40 7F', 'B0 40 30', 'B0 40 00'];
    expect(rig(moved, FOLLOW).play(...travel)).toEqual(travel);
  });
});

describe('a note that two keys hold', () => {
  const presses = [
    when(anyNote('note-on'), simple('note-on', { note: 'pp' })),
    when(anyNote('note-on'), simple('note-on', { note: 'qq' }), fifth),
  ];
  const releases = [
    when(anyNote('note-off'), simple('note-off', { note: 'pp' })),
    when(anyNote('note-off'), simple('note-off', { note: 'qq' }), fifth),
  ];

  it.each([
    ['Rigwire sends the releases', presses],
    ['translators send the releases', [...presses, ...releases]],
  ])('ends with the last of them, when %s', (_label, translators) => {
    const run = rig(translators, FOLLOW);
    run.play('90 3C 40', '90 43 40');
    expect(run.play('80 3C 00')).toEqual(['80 3C 00']);
    expect(run.play('80 43 00')).toEqual(['80 43 00', '80 4A 00']);
  });
});

describe('what two inputs hold', () => {
  const lost = (port: string) => ({ type: 'lost', port }) as const;
  const routes = ['A', 'C'].map((from) => ({ from, to: 'B' }));

  it('is released when the second is lost', () => {
    const run = rig([when('FA', keys('down', 'Shift'))], { inputs: ['A', 'C'], routes });
    for (const port of ['A', 'C'])
      run.play(...['90 3C 40', 'B0 40 7F', 'FA'].map((bytes) => `midi ${port} ${bytes}`));
    expect([run.play(lost('C')), run.of('key').length]).toEqual([[], 2]);
    expect([run.play(lost('A')), run.of('key').length]).toEqual([['80 3C 00', 'B0 40 00'], 3]);
  });

  it('outlasts the route of one of them', () => {
    const run = rig([when('FA', { kind: 'route', do: 'remove', from: 'C', to: 'B' })], { routes });
    run.play('90 3C 40', 'midi C 90 3C 40');
    expect(run.play('FA')).toEqual([]);
  });
});

it('ends a note with its key after an edit has removed the last action that ends with one', () => {
  const run = rig([when('90 3C vv', { kind: 'midi', type: 'note-on', note: 62, release: 'with-key' })]);
  run.play('90 3C 40');
  run.edit((project) => (project.presets[0].translators = []));
  expect(run.play('80 3C 00')).toEqual(['80 3E 00']);
});
