import { difference, replayEdits } from '@rigwire/api';
import { checkProject } from '@rigwire/check';
import { createProject, readNativeProject, withIds, writeNativeProject } from '@rigwire/project';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { History } from './history';

function open(parts) {
  const history = new History(0);
  const document = {
    project: withIds(createProject(parts)),
    edit(edits, more = {}) {
      const before = document.project;
      const request = { label: 'Edit', edits, ...more };
      document.project = history.outcome(before, request);
      history.edited({ ...request, edits: difference(before, document.project) }, before, document.project);
    },
    undo() {
      const before = document.project;
      document.project = replayEdits(before, history.next('undo').edits);
      history.stepped('undo', before, document.project);
    },
  };
  return document;
}

describe('an edit to an older revision', () => {
  const start = () =>
    open({ presets: [{ name: 'A', translators: [{ name: 'a' }, { name: 'b' }] }, { name: 'B' }] });
  const changing = ({ project }, translator, fields) => [
    {
      op: 'set-translator',
      preset: 0,
      translator,
      value: { ...project.presets[0].translators[translator], ...fields },
    },
  ];

  it('reaches the translator that was at its place then, and leaves the other fields alone', () => {
    const document = start();
    const mine = changing(document, 1, { stop: true });
    document.edit(changing(document, 1, { name: 'renamed' }));
    document.edit([
      { op: 'remove-translators', preset: 0, at: 0, count: 1 },
      { op: 'move-preset', from: 0, to: 1 },
    ]);
    document.edit(mine, { base: 0 });
    expect(document.project.presets[1].translators).toMatchObject([{ name: 'renamed', stop: true }]);
  });

  it("is refused when someone else changed that field, but not for the client's own change", () => {
    const document = start();
    const [first, second] = ['one', 'two'].map((name) => changing(document, 0, { name }));
    document.edit(first, { client: 'me' });
    document.edit(changing(document, 1, { stop: true }), { client: 'other' });
    expect(() => document.edit(second, { base: 0, client: 'third' })).toThrow('Someone else');
    document.edit(second, { base: 0, client: 'me' });
    expect(document.project.presets[0].translators).toMatchObject([{ name: 'two' }, { stop: true }]);
  });

  it('names a preset as it was called then', () => {
    const document = start();
    const mine = changing(document, 0, { outgoing: { kind: 'preset', do: 'switch', preset: { name: 'B' } } });
    document.edit([{ op: 'set', id: document.project.presets[1].id, field: 'name', value: 'Chorus' }]);
    document.edit(mine, { base: 0 });
    expect(document.project.presets[0].translators[0].outgoing.preset).toEqual({ name: 'Chorus' });
  });
});

describe('after random renames, moves, duplicates, deletions and undos', () => {
  // The test knows a preset by its comments, which no reference uses, and writes each translator out afresh from the
  // names that it should now have.
  const NAMES = ['Verse', 'Chorus', 'Solo', ''];
  const FIRST_NAMES = { port: 'Pads', variable: 'g0', timer: 'Blink', perform: 'Flash' };
  const usesOf = ({ port, variable, timer, perform }) => ({
    rules: [
      `${variable} = ${variable} + 1 // g0`,
      `Perform "${perform}", ${variable}`,
      `Log "g0 is %${variable}%"`,
    ],
    actions: [
      { kind: 'timer', do: 'start', name: timer, delayMs: `${variable} * 2` },
      { kind: 'raw-midi', bytes: `B0 07 %${variable}%`, ports: [port] },
      { kind: 'perform', name: perform },
    ],
  });
  const translatorFor = (target, ref, onTrigger) => ({
    name: target,
    incoming: onTrigger
      ? { kind: 'preset', change: 'activated', preset: ref }
      : { kind: 'timer', name: 'other' },
    rules: usesOf(FIRST_NAMES).rules,
    outgoing: [
      ...usesOf(FIRST_NAMES).actions,
      ...(onTrigger ? [] : [{ kind: 'preset', do: 'switch', preset: ref }]),
    ],
  });

  const reference = fc.record({ to: fc.nat(), byName: fc.boolean(), onTrigger: fc.boolean() });
  const projects = fc
    .array(fc.array(reference, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 4 })
    .map((presets) => {
      const all = presets.flat().map(({ to, byName }) => [to % presets.length, byName]);
      return {
        inputs: ['Pads'],
        variables: [{ name: 'g0' }],
        presets: presets.map((references, number) => ({
          name: NAMES[number],
          comments: `preset ${number}`,
          translators: references.map(({ to, byName, onTrigger }) => {
            const target = to % presets.length;
            return translatorFor(
              `preset ${target}`,
              byName ? { name: NAMES[target] } : { number: target },
              onTrigger,
            );
          }),
        })),
        show: {
          pages: [
            {
              name: 'Page',
              controls: all.map(([to, byName]) => ({
                kind: 'preset',
                label: `preset ${to}`,
                preset: byName ? NAMES[to] : to,
              })),
            },
          ],
        },
      };
    });
  const ACTS = [
    'rename',
    'move',
    'duplicate',
    'delete',
    'move translator',
    'copy translator',
    'undo',
    'undo',
    'reopen',
    ...Object.keys(FIRST_NAMES),
  ];
  const acts = fc.array(fc.tuple(fc.constantFrom(...ACTS), fc.nat(), fc.nat()), {
    maxLength: 14,
    size: 'max',
  });

  function expectTrueReferences(project, names) {
    const problems = checkProject(project, {}).filter(({ message }) => /no preset/i.test(message));
    const reached = (target) =>
      (typeof target === 'number'
        ? project.presets[target]
        : project.presets.find(({ name }) => name === target)
      )?.comments;
    const expectReaches = (target, meant, where) => {
      const exists = project.presets.some(({ comments }) => comments === meant);
      expect(reached(target)).toBe(exists ? meant : undefined);
      if (!exists) expect(problems.map((problem) => problem.where)).toContain(where);
    };
    project.presets.forEach(({ translators }, number) =>
      translators.forEach(({ name, incoming, rules, outgoing }, index) => {
        const ref = incoming.preset ?? outgoing[3].preset;
        expectReaches(ref.name ?? ref.number, name, `${number}.${index}`);
        expect({ rules, actions: outgoing.slice(0, 3) }).toEqual(usesOf(names));
      }),
    );
    for (const { label, preset } of project.show.pages[0].controls) expectReaches(preset, label, 'project');
    expect([project.inputs, project.variables[0].name]).toEqual([[names.port], names.variable]);
  }

  it('every reference reaches the same thing, or is reported where it is used', () => {
    const property = fc.property(projects, acts, (parts, list) => {
      const document = open(parts);
      const names = [FIRST_NAMES];
      list.forEach(([act, a, b], turn) => {
        const { presets } = document.project;
        const [preset, other] = [presets[a % presets.length], presets[b % presets.length]];
        const translator = preset?.translators[b % preset.translators.length];
        const edit = (one, renamed = {}) => (
          document.edit([one]),
          names.push({ ...names.at(-1), ...renamed })
        );
        if (act === 'undo' && names.length > 1) {
          document.undo();
          names.pop();
        } else if (act === 'reopen')
          expect(withIds(readNativeProject(writeNativeProject(document.project)))).toEqual(document.project);
        else if (!presets.some(({ translators }) => translators.length > 0)) return;
        else if (act in FIRST_NAMES)
          edit(
            { op: 'rename', what: act, from: names.at(-1)[act], to: `name${turn}` },
            { [act]: `name${turn}` },
          );
        else if (act === 'rename')
          edit({ op: 'set', id: preset.id, field: 'name', value: NAMES[b % NAMES.length] });
        else if (act === 'move')
          edit({ op: 'move-preset', from: a % presets.length, to: b % presets.length });
        else if (act === 'duplicate')
          edit({ op: 'insert', list: 'presets', before: other.id, items: [{ ...preset, comments: 'copy' }] });
        else if (act === 'delete') edit({ op: 'remove', id: preset.id });
        else if (translator && act === 'move translator')
          edit({ op: 'move', id: translator.id, parent: other.id });
        else if (translator && act === 'copy translator')
          edit({ op: 'insert', parent: other.id, list: 'translators', items: [translator] });
        expectTrueReferences(document.project, names.at(-1));
      });
    });
    fc.assert(property, { seed: 21, numRuns: 200 });
  });
});
