import { createTranslator } from '@rigwire/project';
import { describe, expect, it } from 'vitest';
import { translatorErrors } from './compile';
import { MAX_DELAYED_ACTIONS } from './limits';
import { FOREVER, after, keys, onTimer, raw, rig, simple, startTimer, wait, when } from './test/rig';

const cue = [raw('C0 pp'), wait(200), raw('B0 14 pp')];
const errorsOf = (translator) => translatorErrors(createTranslator(translator)).map(({ message }) => message);

describe('several actions', () => {
  it('run in order, each to its own ports, with their waits', () => {
    const run = rig([
      when('F3 pp', [raw('C0 pp', ['X']), raw('FA'), wait(200), wait('pp * 2'), raw('FC', ['Y'])]),
    ]);
    run.play('F3 05', 'wait 1000');
    expect(run.timeline()).toEqual(['0 X C0 05', '0 B FA', '210 Y FC']);
  });

  it.each([
    [undefined, ['0 B C0 01', '100 B C0 02', '200 B B0 14 01', '300 B B0 14 02']],
    ['restart', ['0 B C0 01', '100 B C0 02', '300 B B0 14 02']],
    ['ignore', ['0 B C0 01', '200 B B0 14 01']],
  ])('keep their own locals when fired again, with whileRunning %s', (whileRunning, expected) => {
    const run = rig([when('F3 pp', cue, { whileRunning })]);
    run.play('F3 01', 'wait 100', 'F3 02', 'wait 1000');
    expect(run.timeline()).toEqual(expected);
  });

  it('on a restart, release what the old run holds and nothing else', () => {
    const notes = [raw('90 pp 7F'), keys('down', 'X'), wait(100), raw('80 pp 00'), keys('up', 'X')];
    const run = rig([
      when('F3 pp', [...notes, raw('90 01 7F'), raw('80 01 00'), raw('FC')], { whileRunning: 'restart' }),
    ]);
    expect(run.play('F3 3C', 'F3 3E')).toEqual(['90 3C 7F', '80 3C 00', '90 3E 7F']);
    expect(run.of('key').map(({ mode }) => mode)).toEqual(['down', 'up', 'down']);
  });

  it('say why an event was ignored, and still swallow it', () => {
    const run = rig([when('F3 pp', cue, { whileRunning: 'ignore', rules: ['ga+=1'] })], {
      routes: [{ from: 'A', to: 'B' }],
    });
    run.play('F3 01');
    expect(run.explain('F3 02')).toEqual([[expect.any(String), expect.stringContaining('still running')]]);
    expect([run.sent(), run.variables]).toEqual([['C0 01'], { ga: 1 }]);
  });

  it('restart their delay too', () => {
    const run = rig([when('F3 pp', 'C0 pp', { ...after(100), whileRunning: 'restart' })]);
    expect(run.play('F3 01', 'wait 50', 'F3 02', 'wait 500')).toEqual(['C0 02']);
  });

  it('are ended by panic', () => {
    const run = rig([when('F3 pp', cue, { whileRunning: 'ignore' })]);
    expect(run.play('F3 01', 'panic', 'wait 500', 'F3 02')).toEqual(['C0 01', 'C0 02']);
  });

  it('carry on after a takeover and an edit, and still count as running', () => {
    const first = rig([when('F3 pp', cue, { whileRunning: 'ignore' })]);
    first.play('F3 01', 'wait 150');
    const run = first.takeOver();
    run.edit((project) => (project.presets[0].translators[0].outgoing = raw('FA')));
    run.play('F3 02', 'wait 100');
    expect(run.timeline()).toEqual(['10050 B B0 14 01']);
  });

  it('are refused whole when too many are waiting', () => {
    const run = rig([when('FA', wait(1000)), when('FB', [raw('90 3C 7F'), wait(1), raw('80 3C 00')])]);
    const start = { type: 'midi', port: 'A', bytes: Uint8Array.of(0xfa) } as const;
    for (let count = 0; count < MAX_DELAYED_ACTIONS; count++) run.runtime.handle(start, 0);
    expect(run.play('FB')).toEqual([]);
    expect(run.logs()).toEqual([expect.stringContaining('waiting already')]);
  });

  it('name the one that has an error', () => {
    expect(errorsOf(when('FA', [raw('FA'), simple('cc', { value: 'pp +' })]))).toEqual([
      expect.stringMatching(/^Action 2: "pp \+" cannot be read/),
    ]);
  });
});

describe('values', () => {
  it('can be expressions', () => {
    const scaled = simple('cc', { controller: 20, value: 'scale(pp, 0, 127, 20, 100)' });
    expect(rig([when('B0 01 pp', scaled)]).play('B0 01 00', 'B0 01 7F')).toEqual(['B0 14 14', 'B0 14 64']);
  });

  it('are expressions in desktop actions and delays too', () => {
    const run = rig([when('F3 pp', { kind: 'mouse', do: 'move', x: 'pp - 64', y: '-pp' }, after('pp * 10'))]);
    run.play('F3 02', 'wait 100');
    expect(run.of('mouse')).toMatchObject([{ t: 20, x: -62, y: -2 }]);
  });

  it('read the time since the project opened, through a takeover', () => {
    const first = rig([when('FA', simple('program', { program: 'now()' }))]);
    first.play('wait 30');
    expect(first.takeOver().play('wait 2.5', 'FA')).toEqual(['C0 20']);
  });

  it('read <rest> and its length, after a Perform and after a wait', () => {
    const run = rig([
      when('F0 01 <rest> F7', [raw('C0 pp'), wait(5), simple('program', { program: 'rest(1)' })], {
        rules: ['Perform "p"', 'pp=rest_length()'],
      }),
      when({ kind: 'perform', name: 'p' }),
      when('FA'),
    ]);
    expect(run.play('F0 01 0A 0B 0C F7', 'FA', 'wait 5')).toEqual(['C0 03', 'C0 0B']);
  });

  it('can be array elements and decimal digits in raw MIDI', () => {
    const run = rig([when('B0 pp %level[pp]%', 'F0 %level[pp]% %03d pp% F7')]);
    expect(run.play('B0 0C 05')).toEqual(['F0 05 30 31 32 F7']);
    expect(run.variables).toEqual({ 'level[12]': 5 });
  });

  it('can be captured from serial text, however it is cut into reads', () => {
    const run = rig([when({ kind: 'serial', port: 'S', format: 'text', data: 'L%pp%\\r' }, 'C0 pp')]);
    const read = (text: string) =>
      ({ type: 'serial', port: 'S', bytes: new TextEncoder().encode(text) }) as const;
    expect(run.play(read('xL1'), read('27\rL\rL5'), read('\r\r'))).toEqual(['C0 7F', 'C0 05']);
  });
});

describe('note names', () => {
  const named = when(
    simple('note-on', { note: { min: 'C4', max: 'F#4' } }),
    simple('note-on', { note: 'G2' }),
  );

  it('stand for their numbers', () => {
    expect(rig([named]).play('90 3B 40', '90 3C 40', '90 42 40', '90 43 40')).toEqual([
      '90 2B 7F',
      '90 2B 7F',
    ]);
  });

  it('give way to a variable of that name, from the edit that adds it', () => {
    const run = rig([named, when('FA')]);
    run.edit((project) => (project.presets[0].translators[1].rules = ['g2=1']));
    expect(run.play('FA', '90 3C 40')).toEqual(['90 01 7F']);
  });

  it('end at G9', () => {
    expect(errorsOf(when('FA', simple('note-on', { note: 'G#9' })))).toEqual([
      expect.stringContaining('no note G#9'),
    ]);
  });
});

describe('a timer with a fraction of a millisecond', () => {
  it.each([
    [{ delayMs: 20.833 }, [20.833, 41.666]],
    [{ delayMs: 'ga', divisor: 1000 }, [20.833, 41.666]],
    [{ delayMs: 49, everyMs: 0.5 }, [49, 49.5, 50]],
  ])('keeps it: %o', (timing, expected) => {
    const run = rig([when('FA', startTimer('t', { times: FOREVER, ...timing })), when(onTimer('t'), 'F8')]);
    run.play('set ga 20833', 'FA', 'wait 50');
    expect(run.of('midi').map(({ t }) => t)).toEqual(expected);
  });
});

it('a port action can restart its port', () => {
  const run = rig([when('FA', { kind: 'port', do: 'restart', direction: 'output', port: 'B' })]);
  run.play('FA');
  expect(run.of('port')).toMatchObject([{ do: 'restart', port: 'B' }]);
});
