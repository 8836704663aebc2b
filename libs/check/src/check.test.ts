import { createProject } from '@rigwire/project';
import { describe, expect, it } from 'vitest';
import { checkProject } from './check';
import { groupProblems } from './group-problems';
import { SKIP, check, checkAll, like, midi, note, on, raw, timer } from './test/check';
import { whereUsed } from './where-used';

describe('errors', () => {
  it('rejects 90 12C 7F', () => {
    expect(check(note({ outgoing: raw('90 12C 7F') }))).toEqual(like(/^error 0.0 .*12C/));
  });

  it('places a rule error, and reports a record that was not understood', () => {
    const unknown = { kind: 'unknown', record: 'Zzz1', reason: 'its kind is new' };
    expect(check(note({ rules: ['', 'pp=3+'] }), on(unknown))).toEqual(
      like(/^error 0.0:2:6 /, /^error 0.1 .*is new/),
    );
  });

  it('reports more variables than the store can hold', () => {
    const rules = Array.from({ length: 1015 }, (_, n) => `_v${n}=1`);
    expect(check(note({ rules }))).toEqual(like(/^error project .*1025 locals, and the limit is 1024/));
  });
});

describe('variables', () => {
  it('warns that pp is never set', () => {
    expect(check(on(raw('B0 09 qq'), { outgoing: raw('B0 0A pp') }))).toEqual(
      like(/^warning 0.0 pp is never set/),
    );
  });

  it.each([
    ['the same message', raw('B0 09 pp'), 0],
    ['any message', raw('oo pp qq'), 0],
    ['a simple trigger for it', midi('cc', { value: { store: 'pp' } }), 0],
    ['another controller', raw('B0 01 pp'), 1],
    ['another channel', midi('cc', { channel: 2, value: { store: 'pp' } }), 1],
    ['a note', raw('90 09 pp'), 1],
  ])('counts a local that an earlier translator sets for %s', (_what, earlier, warnings) => {
    expect(check(on(earlier), on(raw('B0 09 qq'), { rules: ['qq=pp'] }))).toHaveLength(warnings);
  });

  it('points at a read before a write, but not into dead code or a subroutine', () => {
    expect(check(note({ rules: ['qq=1', 'ga=qq+_sum', '_sum=1'] }))).toEqual(
      like(/0.0:2:7 _sum is never set/),
    );
    expect(check(note({ rules: [SKIP, 'ga=pp'] }))).toEqual([]);
    const subroutine = ['Goto "main"', 'Label "sub"', 'ga=pp', SKIP, 'Label "main"', 'pp=1', 'Goto "sub"'];
    expect(check(note({ rules: subroutine }))).toEqual([]);
  });

  it('warns of a named variable that is never written, unless it is declared', () => {
    const presets = [
      { translators: [note({ rules: ['cutoff=12+held[1]', 'held=1'], outgoing: raw('B0 4A %cutof%') })] },
    ];
    expect(checkAll({ presets })).toEqual(like(/cutof is read but never written/, /:1:11 held\[…\] is read/));
    expect(checkAll({ presets, variables: [{ name: 'Cutof' }, { name: 'held', size: 4 }] })).toEqual([]);
  });
});

describe('rules', () => {
  it.each([
    [['Label "A"', 'if now()==1 then Goto "a"', 'Goto "b"'], /:3:1 There is no label "b"/],
    [['Goto "a"', 'Label "a"', 'Label "A"'], /:3:1 .*already on line 2/],
    [['ga=1', 'else ga=2'], /:2:1 This "else" never runs/],
    [['?? pp=3+'], /:1:1 MT Pro could not read/],
    [['if now() then', SKIP, 'end', SKIP], /0.0 The outgoing action is unreachable/],
  ])('warns of %j', (rules, pattern) => {
    expect(check(note({ rules, outgoing: { kind: 'panic' } }))).toEqual(like(pattern));
  });
});

describe('timers, Performs and presets', () => {
  it('pairs names in any case, and reports loose ends', () => {
    expect(check(note({ outgoing: timer('Blink', 'start') }), on(timer('BLINK')))).toEqual([]);
    expect(
      check(
        note({ rules: ['Perform "x"'], outgoing: timer('a', 'start') }),
        on(timer('b'), { outgoing: timer('c', 'kill') }),
        on({ kind: 'perform', name: 'a' }),
        note({ active: false, outgoing: timer('b', 'start') }),
      ),
    ).toEqual(
      like(
        /hears the timer "a"/,
        /1:9 .*hears the Perform "x"/,
        /starts the timer "b"/,
        /nothing to kill/,
        /calls the Perform "a"/,
      ),
    );
  });

  it('warns of a killed timer only when its start is action-delayed', () => {
    const kill = on(
      { kind: 'preset', change: 'deactivated', preset: 'this' },
      { outgoing: timer('t', 'kill') },
    );
    expect(check(note({ outgoing: { ...timer('t', 'start'), delayMs: 500 } }), kill, on(timer('t')))).toEqual(
      [],
    );
    const delayed = note({ outgoing: timer('t', 'start'), delay: { amount: 500, unit: 'ms' } });
    expect(check(delayed, kill, on(timer('t')))).toEqual(
      like(/^warning 0.0 This action is delayed.*0.1 cannot kill/),
    );
  });

  it('reports unknown presets', () => {
    const activate = (preset: object) => note({ outgoing: { kind: 'preset', do: 'activate', preset } });
    const off = (name: string) => ({ name, active: false, translators: [note({})] });
    const presets = [
      { translators: [{ name: 'A' }, { name: 'Z' }, { number: 3 }].map(activate) },
      off('A'),
      off('B'),
    ];
    expect(checkAll({ presets })).toEqual(like(/0.1 .*no preset called "Z"/, /0.2 .*number 3/));
  });

  it('reports only the errors in a preset that is off on purpose', () => {
    const off = { active: false, translators: [note({ rules: ['Goto "x"'] }), note({ rules: ['pp=+'] })] };
    expect(checkAll({ presets: [off] })).toEqual(like(/^error 0.1/));
    const next = { translators: [note({ outgoing: { kind: 'preset', do: 'next' } })] };
    expect(checkAll({ presets: [off, next] })).toEqual(like(/^warning 0.0/, /^error 0.1/));
  });

  it('finds timers and presets anywhere in a list of actions', () => {
    const outgoing = [
      raw('FA'),
      timer('a', 'start'),
      { kind: 'preset', do: 'activate', preset: { name: 'Z' } },
    ];
    expect(check(note({ outgoing }), on(timer('a')))).toEqual(like(/0.0 There is no preset called "Z"/));
  });
});

describe('translators behind Stop Processing', () => {
  it.each([
    [raw('B0 07 pp'), midi('cc', { channel: 1, controller: 7, value: { min: 64 } }), true],
    [midi('channel-message'), raw('90 3C pp'), true],
    [raw('90 pp qq'), midi('note-on', { channel: 1 }), true],
    [raw('F0 01 pp F7'), raw('f0 01 qq f7'), true],
    [midi('note-on'), raw('90 3C pp'), false],
    [raw('80 pp qq'), midi('note-off', { channel: 1 }), false],
    [raw('B0 07 pp'), midi('cc', { controller: 7 }), false],
    [raw('B0 07 00..3F'), raw('B0 07 40..7F'), false],
    [midi('cc', { controller: { is: 'ga' } }), midi('cc', { controller: { is: 'gb' } }), false],
    [raw('B0 07 pp', { ports: ['A'] }), raw('B0 07 pp', { ports: ['A', 'B'] }), false],
    [midi('channel-message'), midi('clock'), false],
    [midi('note-on', { gesture: 'short' }), midi('note-on', { gesture: 'long' }), false],
    [midi('cc', { toggle: 'mute' }), midi('cc'), false],
    [midi('cc14'), midi('cc14', { loneMsb: true }), false],
    [midi('zone', { controls: [] }), midi('zone'), false],
  ])('%j before %j', (first, second, unreachable) => {
    const variables = [{ name: 'ga' }, { name: 'gb' }];
    expect(
      checkAll({ variables, presets: [{ translators: [on(first, { stop: true }), on(second)] }] }),
    ).toEqual(unreachable ? like(/0.1 .*unreachable: 0.0/) : []);
  });

  it('is quiet when the first may skip its action or be switched off', () => {
    expect(check(note({ stop: true, rules: [`if now() then ${SKIP}`] }), note({}))).toEqual([]);
    const toggle = on(raw('FA'), { outgoing: { kind: 'preset', do: 'toggle', preset: { number: 0 } } });
    const presets = (...more: object[]) => [
      { translators: [note({ stop: true })] },
      { translators: [note({}), ...more] },
    ];
    expect(checkAll({ presets: presets() })).toHaveLength(1);
    expect(checkAll({ presets: presets(toggle) })).toEqual([]);
  });
});

describe('hosts', () => {
  const keys = (host?: string) => note({ outgoing: { kind: 'keys', mode: 'physical', keys: 'A', host } });
  const problems = [{ message: 'There is no display.', fix: 'Log in.', unable: ['keys-in', 'keys-out'] }];
  const hosts = [
    { name: 'pi', local: true, platform: 'linux', gateways: [{ problems }] },
    { name: 'mac', local: false, platform: 'darwin', gateways: [] },
  ];
  const script = (host?: string) => note({ outgoing: { kind: 'applescript', script: 'beep', host } });
  const hears = on({ kind: 'keys', mode: 'down', keys: 'A' });
  const presets = [
    { translators: [keys(), keys(), keys('mac'), keys('gone'), script(), script('mac'), hears] },
  ];

  it('gives each cause once, for the host that the action would run on', () => {
    expect(checkAll({ presets }, { hosts, wholeRig: true })).toEqual(
      like(
        /0.0 This machine cannot .*no display. Log in. \(2 translators/,
        /0.3 No host called "gone"/,
        /0.4 .*only on macOS/,
      ),
    );
  });

  it('says nothing of hosts that it was not told about', () => {
    expect(checkAll({ presets }, { hosts })).toHaveLength(2);
    expect(checkAll({ presets })).toEqual([]);
  });
});

it('lists where variables, timers and ports are used', () => {
  const translators = [
    on(raw('B0 07 %Level%', { ports: ['__proto__'] }), { outgoing: timer('Fade', 'start') }),
    on(timer('fade'), { rules: ['', 'ga=level'] }),
  ];
  const { variables, timers, ports } = whereUsed(
    createProject({ outputs: ['Synth'], presets: [{ translators }] } as object),
  );
  expect(variables.get('level')).toEqual([
    { where: '0.0', part: 'incoming', access: 'write' },
    { where: '0.1', part: 'rules', access: 'read', line: 2 },
  ]);
  expect(timers.get('Fade')?.map(({ where, access }) => `${where} ${access}`)).toEqual([
    '0.0 write',
    '0.1 read',
  ]);
  expect([...ports.keys()]).toEqual(['Synth', '__proto__']);
});

it('groups repeats, errors first, and names their translators', () => {
  const jump = (name) => note({ name, rules: ['Goto "x"'] });
  const project = createProject({
    presets: [{ translators: [jump('A'), jump('B'), note({ rules: ['pp=+'] })] }],
  });
  expect(groupProblems(checkProject(project), project)).toMatchObject([
    { severity: 'error', places: [{ where: '0.2', name: '' }] },
    {
      message: expect.stringContaining('no label "x"'),
      places: [
        { where: '0.0', name: 'A', line: 1 },
        { where: '0.1', name: 'B', line: 1 },
      ],
    },
  ]);
});

it('lists the uses in toggles, expressions and every action of a list', () => {
  const outgoing = [raw('FA'), midi('cc', { value: 'Mute*127', ports: ['Desk'] })];
  const { variables, ports } = whereUsed(
    createProject({ presets: [{ translators: [on(midi('cc', { toggle: 'mute' }), { outgoing })] }] }),
  );
  expect(variables.get('mute').map(({ part, access }) => `${part} ${access}`)).toEqual([
    'incoming read',
    'incoming write',
    'outgoing read',
  ]);
  expect([...ports.keys()]).toEqual(['Desk']);
});
