import { describe, expect, it } from 'vitest';
import { readNativeProject, writeNativeProject } from '../files/native-project';
import { createProject, createTranslator } from '../schema/project';
import {
  describeDifferences,
  itemsOf,
  mergeProjects,
  namesIn,
  portKindProblems,
  removePort,
  rename,
  renameIn,
  withIds,
  withValue,
} from '..';

const holding = (translator, parts = {}) =>
  createProject({ presets: [{ translators: [translator] }], ...parts });
const first = (project) => project.presets[0].translators[0];

describe('ids', () => {
  const parts = {
    routes: [{ from: 'a', to: 'b' }],
    presets: [{ name: 'Main', translators: [{}, {}, { name: 'Go' }] }],
  };

  it('are the same at every load of a file that has none, which is saved without any', () => {
    const project = withIds(createProject(parts));
    expect([...itemsOf(project).keys()]).toMatchInlineSnapshot(`
      [
        "14jlta0",
        "8ymhn6",
        "1ats9aw",
        "10stq2j",
        "1aa4eeq",
      ]
    `);
    expect(writeNativeProject(project)).toBe(writeNativeProject(createProject(parts)));
  });

  it('survive a rename and a save', () => {
    const renamed = withValue(withIds(createProject(parts)), ['presets', 0, 'name'], 'Verse');
    expect(withIds(readNativeProject(writeNativeProject(renamed)))).toEqual(renamed);
  });

  it('stay with the first of two items that were copied by hand', () => {
    const { presets } = withIds(createProject({ presets: [{ id: 'a' }, { id: 'a' }] }));
    expect(presets.map(({ id }) => id === 'a')).toEqual([true, false]);
  });
});

describe('renaming a variable', () => {
  const actions = (g0, marked = `%${g0}%`) => [
    { kind: 'midi', type: 'cc', channel: 1, controller: g0, value: `min(${g0}, g01) + held[${g0}]` },
    { kind: 'raw-midi', bytes: `B0 07 ${marked} B007${marked} %02X ${g0}% %held[${g0}]% // g0` },
    { kind: 'serial', port: 'g0', format: 'text', data: `g0 %${g0}% %%g0%%` },
    { kind: 'serial', port: 'g0', format: 'numbers', data: `1 ${g0} 0xFF` },
    {
      kind: 'osc',
      port: 'p',
      address: `/g0/%${g0}%`,
      arguments: [
        { type: 'int', value: g0 },
        { type: 'string', value: `g0%${g0}%` },
      ],
    },
    { kind: 'http', port: 'p', path: `/%${g0}%`, headers: { g0: `%${g0}%` }, body: `{"g0":%${g0}%}` },
    { kind: 'dmx', port: 'p', channel: g0, value: g0, fadeMs: g0 },
    { kind: 'msc', command: 'go', device: g0, cue: `%${g0}%.5` },
    { kind: 'keys', mode: 'text', keys: `g0%${g0}%` },
    { kind: 'execute', file: 'g0', arguments: `%${g0}%` },
    { kind: 'preset', do: 'switch', preset: { number: g0 } },
    { kind: 'timer', do: 'start', name: 'g0', times: g0, parameters: [g0] },
    { kind: 'wait', ms: g0 },
  ];
  const translator = (g0, marked?) =>
    createTranslator({
      name: 'g0',
      incoming: { kind: 'midi', type: 'cc', controller: { is: g0 }, value: { store: g0 }, toggle: g0 },
      rules: [`if ${g0}>1 then held[${g0}]=${g0} // g0`, `Log "g0 %${g0}%"`, 'Label "g0"', 'Perform "g0"'],
      delay: { amount: g0, unit: 'ms' },
      outgoing: actions(g0, marked),
    });

  it('follows it into every kind of field, and leaves text, comments and other names alone', () => {
    expect(first(rename(holding(translator('g0', 'g0')), 'variable', 'G0', 'cutoff'))).toEqual(
      translator('cutoff'),
    );
  });

  it('tells a variable from the word of the rules that it is named after', () => {
    const { rules } = renameIn(
      createTranslator({ rules: ['for gi = 1 to 9 step step', 'max = max(max, 1)'] }),
      'variable',
      'step',
      'size',
    );
    expect(rules[0]).toBe('for gi = 1 to 9 step size');
    expect(renameIn(createTranslator({ rules }), 'variable', 'max', 'top').rules[1]).toBe(
      'top = max(top, 1)',
    );
  });

  it.each([
    ['held', 'There is a variable called "held" already.'],
    ['pp', '"pp" is a local variable'],
    ['two words', 'cannot name a variable'],
    ['then', 'cannot name a variable'],
  ])('refuses the name %s', (to, message) => {
    expect(() => rename(holding(translator('g0')), 'variable', 'g0', to)).toThrow(message);
  });

  it('refuses one that an AppleScript uses', () => {
    const project = holding({ outgoing: { kind: 'applescript', script: 'say g0', parameters: ['g0'] } });
    expect(() => rename(project, 'variable', 'g0', 'level')).toThrow('An AppleScript uses "g0"');
  });

  it('is offered for globals, and not for locals or note names', () => {
    const project = holding({
      rules: ['pp = level'],
      outgoing: { kind: 'midi', type: 'note-on', note: 'C4' },
    });
    expect(namesIn(project, 'variable')).toEqual(['level']);
  });
});

describe('ports', () => {
  const project = (pads) =>
    holding(
      {
        incoming: { kind: 'midi', type: 'cc', ports: [pads, 'Keys'] },
        outgoing: { kind: 'route', do: 'enable', from: 'Keys', to: 'Synth' },
      },
      {
        inputs: [pads],
        routes: [{ from: pads, to: 'Synth' }],
        options: { echoGuards: [{ output: 'Synth', input: pads, ms: 5 }] },
      },
    );

  it('are renamed in every list', () => {
    expect(rename(project('Pads'), 'port', 'Pads', 'Drums')).toEqual(project('Drums'));
  });

  it('cannot take the name of a port of another kind', () => {
    const both = holding({ outgoing: { kind: 'osc', port: 'Desk', address: '/' } }, { inputs: ['Pads'] });
    expect(() => rename(both, 'port', 'Pads', 'Desk')).toThrow('There is a port called "Desk" already.');
  });

  it('are reported where one name is given a second kind', () => {
    const osc = { outgoing: { kind: 'osc', port: 'Desk', address: '/' } };
    expect(portKindProblems(holding(osc, { inputs: ['Pads'] }))).toEqual([]);
    expect(portKindProblems(holding(osc, { inputs: ['Desk'] }))).toMatchObject([
      {
        where: '0.0',
        message: expect.stringContaining('"Desk" carries MIDI elsewhere, and so cannot carry OSC'),
      },
    ]);
  });

  it('are removed with their routes and guards', () => {
    const after = removePort(project('Pads'), 'Pads');
    expect([namesIn(after, 'port').sort(), after.routes]).toEqual([['Keys', 'Synth'], []]);
  });

  it('stay while a translator would fall back on other ports', () => {
    const own = holding({ outgoing: { kind: 'forward', ports: ['Synth'] } });
    const byDefault = holding({ outgoing: { kind: 'forward' } }, { outputs: ['Synth'] });
    for (const each of [own, byDefault])
      expect(() => removePort(each, 'Synth')).toThrow('"Synth" is the only port of translator 0.0.');
  });
});

describe('merging', () => {
  const base = withIds(
    holding({ name: 'Go', incoming: { kind: 'midi', type: 'note-on', channel: 1, note: 60 } }),
  );
  const withTrigger = (fields) =>
    withValue(base, ['presets', 0, 'translators', 0, 'incoming'], { ...first(base).incoming, ...fields });

  it('joins changes to two fields of one trigger', () => {
    const { project, clashes } = mergeProjects(
      base,
      withTrigger({ note: 61 }),
      withTrigger({ channel: 2 }),
      'mine',
    );
    expect([first(project).incoming, clashes]).toMatchObject([{ note: 61, channel: 2 }, []]);
  });

  it('never mixes the fields of two types of trigger', () => {
    const theirs = withTrigger({ type: 'cc', note: undefined, controller: 7 });
    const { project, clashes } = mergeProjects(base, withTrigger({ velocity: 5 }), theirs, 'theirs');
    expect([first(project).incoming, clashes]).toEqual([
      first(theirs).incoming,
      [{ id: first(base).id, field: 'incoming' }],
    ]);
  });

  it('says in words what differs', () => {
    const after = withValue(withTrigger({ note: 61 }), ['presets', 0, 'translators', 0, 'rules'], ['pp=1']);
    expect(
      describeDifferences(base, { ...after, routes: [{ id: 'r', from: 'In', to: 'Out', enabled: true }] }),
    ).toEqual([
      'Route “In to Out” is added',
      expect.stringMatching(/^Translator “Go”: incoming “.*60.*” becomes “.*61.*”$/),
      'Translator “Go”: gains the rule “pp=1”',
    ]);
  });
});
