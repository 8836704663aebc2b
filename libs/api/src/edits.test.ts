import { createProject, itemsOf, withIds } from '@rigwire/project';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { difference, presetOrigins } from './difference';
import { EditError, applyEdits, editSchema, replayEdits } from './edits';

const project = withIds(
  createProject({
    routes: [{ from: 'In', to: 'Out' }],
    presets: ['A', 'B', 'C'].map((name) => ({
      id: name,
      name,
      translators: [0, 1, 2].map((number) => ({
        id: name + number,
        name: name + number,
        outgoing: { kind: 'preset', do: 'switch', preset: { number } },
      })),
    })),
  }),
);
const edited = (...edits) => applyEdits(project, editSchema.array().parse(edits));
const idsIn = ({ presets }) => presets.map(({ translators }) => translators.map(({ id }) => id).join());

const place = fc.nat(3);
const id = fc.constantFrom(...itemsOf(project).keys());
const op = (name, fields) => fc.record({ op: fc.constant(name), ...fields });
const edit = fc.oneof(
  op('set', { id, field: fc.constant('name'), value: fc.string() }),
  op('remove', { id }),
  op('move', { id, parent: fc.constantFrom('A', 'B', undefined) }),
  op('insert-presets', { at: place, presets: fc.constant([project.presets[0]]) }),
  op('remove-presets', { at: place, count: fc.nat(2) }),
  op('move-preset', { from: place, to: place }),
  op('insert-translators', {
    preset: place,
    at: place,
    translators: fc.constant(project.presets[1].translators),
  }),
  op('remove-translators', { preset: place, at: place, count: fc.nat(2) }),
);

it('gives edits that lead exactly from any project to any other, ids and all', () => {
  const projects = fc.array(edit, { maxLength: 8, size: 'max' }).map((edits) =>
    edits.reduce((before, one) => {
      try {
        return applyEdits(before, [one]);
      } catch (error) {
        expect(error).toBeInstanceOf(EditError);
        return before;
      }
    }, project),
  );
  const property = fc.property(projects, projects, (from, to) => {
    expect(replayEdits(from, difference(from, to))).toEqual(to);
    expect(difference(to, structuredClone(to))).toEqual([]);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

it('sends one changed translator and nothing else', () => {
  const after = edited({ op: 'set', id: 'B1', field: 'outgoing.do', value: 'toggle' });
  expect(difference(project, after)).toMatchObject([
    { op: 'set-translator', preset: 1, translator: 1, value: { outgoing: { do: 'toggle' } } },
  ]);
  expect(after.presets[0]).toBe(project.presets[0]);
});

it('says where each preset came from', () => {
  const after = edited({ op: 'move-preset', from: 0, to: 2 }, { op: 'insert-presets', at: 1, presets: [{}] });
  expect(presetOrigins(project, after)).toEqual([1, -1, 2, 0]);
});

it('keeps the id of what is replaced or moved, and gives a copy its own', () => {
  const [first] = project.presets[0].translators;
  const [route] = project.routes;
  const after = edited(
    { op: 'set-translator', preset: 0, translator: 1, value: { name: 'new' } },
    { op: 'remove-translators', preset: 0, at: 0, count: 1 },
    { op: 'insert-translators', preset: 1, at: 0, translators: [first, first] },
    { op: 'insert', list: 'routes', before: route.id, items: [route] },
  );
  expect(idsIn(after)).toEqual(['A1,A2', expect.stringMatching(/^A0,\w{10},B0,B1,B2$/), 'C0,C1,C2']);
  expect(after.routes.map(({ id }) => id === route.id)).toEqual([false, true]);
});

it('takes a whole project from a program that knows no ids and an older format', () => {
  const routes = [
    { from: 'New', to: 'Out' },
    { from: 'In', to: 'Out' },
  ];
  const after = edited({ op: 'set-project', value: { format: 'rigwire-project', version: 1, routes } });
  expect(after.routes.map(({ id }) => id)).toEqual([expect.stringMatching(/^\w{10}$/), project.routes[0].id]);
  expect(after.version).toBe(project.version);
});

it('mends the references to a preset that is cut and pasted, but not for another of its name', () => {
  const target = ({ presets }) => presets.find(({ id }) => id === 'A').translators[1].outgoing.preset;
  const cut = edited({ op: 'remove', id: 'B' });
  const insert = (item) => applyEdits(cut, [{ op: 'insert', list: 'presets', items: [item] }]);
  expect(target(insert({ name: 'B' }))).toEqual({ name: 'B (deleted #B)' });
  expect(target(insert(project.presets[1]))).toEqual({ name: 'B' });
});

it.each([
  [{ op: 'remove-translators', preset: 1, at: 2, count: 2 }, 'There is no translator 3.'],
  [{ op: 'remove', id: 'gone' }, 'Nothing in the project has the id "gone"'],
  [{ op: 'set', id: 'A0', field: 'stop', value: 3 }, 'That cannot be stored in "stop"'],
  [{ op: 'set', id: 'A', field: 'translators', value: [] }, '"translators"'],
  [{ op: 'set', id: 'A0', field: '__proto__.stop', value: true }, 'That cannot be stored'],
  [{ op: 'set', id: 'A0', field: 'rules.4', value: 'pp=1' }, 'There is no'],
  [{ op: 'insert', parent: 'A', list: 'routes', items: [] }, 'There is no list called "routes"'],
  [{ op: 'move', id: 'A', parent: 'B' }, 'cannot hold'],
  [{ op: 'rename', what: 'port', from: 'In', to: 'Out' }, 'There is a port called "Out" already.'],
])('refuses %j', (one, message) => {
  expect(() => edited(one)).toThrow(message);
  expect(() => edited(one)).toThrow(EditError);
});

it('a renamed set list keeps its actions', () => {
  const outgoing = { kind: 'set-list', do: 'list', list: 'Friday' };
  const before = withIds(
    createProject({
      setLists: [{ name: 'Friday', songs: ['A'] }],
      presets: [{ name: 'A', translators: [{ outgoing }] }],
    }),
  );
  const after = applyEdits(before, [
    { op: 'set', id: before.setLists[0].id, field: 'name', value: 'Sunday' },
  ]);
  expect(after.presets[0].translators[0].outgoing).toEqual({ ...outgoing, list: 'Sunday' });
});
