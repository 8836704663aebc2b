import { describe, expect, it } from 'vitest';
import { NONE, OPENED, THRU, after, open, projectOf, rig, simple, when } from './test/rig';

const forward = (fields = {}) => ({ kind: 'forward', ...fields });
const clock = (change: string, fields = {}) => ({ kind: 'clock', do: change, ...fields });
const FOLLOW = { options: { followNotes: true } };

describe('forward', () => {
  it('one translator moves a channel', () => {
    const run = rig([when(simple('any-message', { channel: 1 }), forward({ channel: 2 }))]);
    expect(run.play('90 3C 40', 'C0 05', 'E0 00 40', 'F2 00 01', '92 3C 40')).toEqual([
      '91 3C 40',
      'C1 05',
      'E1 00 40',
      'F2 00 01',
    ]);
  });

  it('filters a channel and leaves system messages', () => {
    const run = rig([when(simple('channel-message', { channel: 10 }))], THRU);
    expect(run.play('99 24 40', 'D9 01', 'F8', '90 24 40')).toEqual(['F8', '90 24 40']);
  });

  it('drops a note that is transposed off the keyboard', () => {
    const run = rig([when(simple('note-on', { note: { min: 60 } }), forward({ transpose: 12 }))]);
    expect(run.play('90 3B 40', '90 3C 40', '90 7F 40')).toEqual(['90 48 40']);
    expect(run.logs()).toEqual([expect.stringContaining('note 139')]);
  });
});

describe('knobs', () => {
  it.each([
    ['twos-complement', '01', '7F'],
    ['offset', '41', '3F'],
    ['sign-bit', '01', '41'],
  ])('in %s form', (mode, up, down) => {
    const run = rig([
      when(simple('cc', { value: { store: 'gs' }, encoder: { mode, position: 'ga' } }), 'C0 ga'),
    ]);
    expect(run.play('set ga = 64', `B0 10 ${up}`, `B0 10 ${up}`, `B0 10 ${down}`)).toEqual([
      'C0 41',
      'C0 42',
      'C0 41',
    ]);
    expect(run.variables.gs).toBe(-1);
    expect(run.play('set ga = 127', `B0 10 ${up}`)).toEqual(['C0 7F']);
  });

  it('soft takeover is silent, on the router too, until the knob crosses the value', () => {
    const run = rig([when(simple('cc', { takeover: 'ga' }), 'C0 ga')], THRU);
    expect(run.play('set ga = 64', 'B0 07 10', 'B0 07 3F', 'B0 07 42', 'B0 07 05')).toEqual([
      'C0 42',
      'C0 05',
    ]);
    expect(run.play('set ga = 100', 'B0 07 06', 'B0 07 64')).toEqual(['C0 64']);
  });

  it('soft takeover lets go when the knob moves while its preset is off', () => {
    const run = rig([when(simple('cc', { takeover: 'ga' }), 'C0 ga')]);
    expect(run.play('B0 07 00', 'B0 07 10')).toEqual(['C0 00', 'C0 10']);
    expect(run.play('preset 0 off', 'B0 07 70', 'preset 0 on', 'B0 07 6F', 'B0 07 0F')).toEqual(['C0 0F']);
  });
});

describe('the clock', () => {
  it('120 BPM for 60 s is 2880 pulses, none of them drifting', () => {
    const run = rig([when(OPENED, clock('start', { bpm: 120 }))]);
    run.play('wait 59999');
    const [start, ...pulses] = run.of('midi');
    expect([...start!.bytes]).toEqual([0xfa]);
    expect(pulses).toHaveLength(2880);
    expect(Math.max(...pulses.map(({ t }, index) => Math.abs(t - (index * 500) / 24)))).toBeLessThan(0.001);
  });

  it('changes tempo from the next pulse, stops, and continues at that tempo', () => {
    const run = rig([
      when('FA', clock('start', { bpm: 250 })),
      when('C0 pp', clock('tempo', { bpm: 'pp', divisor: 10 }), { rules: ['pp=pp*1250'] }),
      when('FC', clock('stop')),
      when('FB', clock('continue')),
    ]);
    run.play('FA', 'wait 15', 'C0 01', 'wait 30', 'FC', 'wait 55', 'FB', 'wait 20', 'panic', 'wait 99');
    expect(run.timeline().join().replaceAll(' B ', ' ')).toBe(
      '0 FA,0 F8,10 F8,20 F8,40 F8,45 FC,100 FB,100 F8,120 F8,120 FC',
    );
  });

  it('keeps a tempo of 0 within its range', () => {
    const run = rig([when('FA', clock('start', { bpm: 'ga', transport: false }))]);
    expect(run.play('FA', 'wait 2500')).toEqual(['F8', 'F8']);
    expect(run.logs()).toEqual([expect.stringContaining('0 BPM is outside')]);
  });
});

describe('following notes', () => {
  const transposer = (more = {}) => when(simple('channel-message'), forward({ transpose: 'ga' }), more);

  it('panic releases the note that was sent', () => {
    const run = rig([transposer()]);
    expect(run.play('set ga = 2', '90 3C 64', 'set ga = 5', 'panic')).toEqual(['90 3E 64', '80 3E 00']);
    expect(run.outputs.at(-1)).toMatchObject({ type: 'panic' });
  });

  it('a Note Off follows its Note On with followNotes, and is otherwise added', () => {
    const script = ['set ga = 2', '90 3C 64', 'set ga = 5', '80 3C 00'];
    expect(rig([transposer()], FOLLOW).play(...script)).toEqual(['90 3E 64', '80 3E 00']);
    expect(rig([transposer()]).play(...script)).toEqual(['90 3E 64', '80 41 00', '80 3E 00']);
  });

  it('sends no second Note Off when nothing has changed', () => {
    expect(rig([transposer()], FOLLOW).play('90 3C 64', '90 3C 00')).toEqual(['90 3C 64', '90 3C 00']);
  });

  it('ends a whole chord after its preset has gone off', () => {
    const run = rig([when('90 3C pp', '90 3C pp 91 40 pp')], FOLLOW);
    run.play('90 3C 64', 'preset 0 off');
    expect(run.play('80 3C 21')).toEqual(['80 3C 21', '81 40 21']);
  });

  it('keeps the length of a delayed note', () => {
    const run = rig([transposer(after(100))], FOLLOW);
    run.play('90 3C 64', 'wait 60', '80 3C 00', 'wait 60', 'set ga = 5', 'wait 100');
    expect(run.timeline()).toEqual(['100 B 90 3C 64', '160 B 80 3C 00']);
  });

  it('follows a routed note after its route is removed', () => {
    const run = rig([when('FA', { kind: 'route', do: 'remove', from: 'A', to: 'B' })], {
      ...THRU,
      ...FOLLOW,
    });
    expect(run.play('90 3C 64', 'FA', '90 3D 64', '80 3C 00')).toEqual(['90 3C 64', '80 3C 00']);
  });
});

describe('feedback', () => {
  /** A device that echoes all that it is sent, a millisecond later. */
  function echo(run: ReturnType<typeof rig>, messages: string[], laps: number) {
    let travelling = messages;
    for (let lap = 0; lap < laps && travelling.length > 0; lap++)
      travelling = run.play('wait 1', ...travelling);
    return travelling;
  }

  it('a loop is reported with both names, and panic ends it', () => {
    const run = rig([], THRU);
    const travelling = echo(run, ['90 3C 40'], 100);
    expect(run.logs()).toEqual([expect.stringMatching(/Possible feedback loop.*"B".*"A"/)]);
    const released = run.play('panic');
    expect(released).toEqual(['80 3C 00']);
    expect(echo(run, [...travelling, ...released], 5)).toEqual([]);
    expect(run.play('wait 250', '90 3D 40')).toEqual(['90 3D 40']);
  });

  it('reports a loop of controllers once no hand could be the cause', () => {
    const run = rig([], THRU);
    echo(run, ['B0 07 40'], 5100);
    expect(run.logs()).toEqual([expect.stringContaining('Possible feedback loop')]);
  });

  it('with a 20 ms echo guard, one message is sent', () => {
    const run = rig([], { ...THRU, options: { echoGuardMs: 20 } });
    echo(run, ['90 3C 40'], 100);
    expect(run.sent()).toEqual(['90 3C 40']);
  });

  it('the echo guard passes clock, and a Note Off that is needed', () => {
    const messages = ['F8', 'F8', '90 3C 40', '80 3C 00', '90 3C 41', '80 3C 00'];
    expect(rig([], { ...THRU, options: { echoGuardMs: 20 } }).play(...messages)).toEqual(messages);
  });

  it.each([
    ['clock at 300 BPM', 8.3, 8000, () => 'F8'],
    ['an encoder spun for 4 s', 1, 4000, () => 'B0 10 01'],
    ['a fader swept for 8 s', 1, 8000, (count: number) => `B0 07 ${10 + (count % 60)}`],
    ['a drum roll', 25, 500, () => '99 26 7F'],
  ])('%s is no loop', (_label, gap, count, message) => {
    const run = rig([], THRU);
    for (let sent = 0; sent < count; sent++) run.play(message(sent), `wait ${gap}`);
    expect(run.logs()).toEqual([]);
    expect(run.outputs).toHaveLength(count);
  });
});

describe('variables that last', () => {
  it('a persistent variable is back before the project opens', () => {
    const project = projectOf([when(OPENED, NONE, { rules: ['saw_ga=ga', 'saw_gb=gb'] })], {
      variables: [{ name: 'GA', persistent: true }],
    });
    const first = open(project);
    first.play('set ga = -5', 'set gb = 7', 'set ga[3] = 1');
    expect(open(project, first.runtime.remembered()).variables).toEqual({ ga: -5, 'ga[3]': 1, saw_ga: -5 });
  });

  it('the storage action saves and loads all globals, or one under a name', () => {
    const storage = (change: string, fields = {}) => ({
      kind: 'storage',
      do: change,
      file: '__proto__',
      ...fields,
    });
    const project = projectOf([
      when('C0 00', storage('save')),
      when('C0 01', storage('load')),
      when('C1 pp', storage('save', { variable: 'pp', name: 'Level' })),
      when('C0 02', storage('load', { variable: 'gc', name: 'level' })),
    ]);
    const first = open(project);
    first.play('set ga = 3', 'C0 01', 'C1 09', 'C0 00');
    const second = open(project, JSON.parse(JSON.stringify(first.runtime.remembered())));
    second.play('set gb = 1', 'C0 01', 'C0 02');
    expect(second.variables).toEqual({ ga: 3, gc: 9 });
  });
});
