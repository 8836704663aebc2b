import { applyEdits, editsConflict } from '@rigwire/api';
import { createProject } from '@rigwire/project';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { difference, preferMine } from './difference';

const projectOf = (...translators: object[]) => createProject({ presets: [{ translators }] });
const name = fc.constantFrom('a', 'b', 'c');
const projects = fc
  .record({
    info: fc.record({ name }),
    presets: fc.array(
      fc.record({ name, translators: fc.array(fc.record({ name, stop: fc.boolean() }), { maxLength: 4 }) }),
      { maxLength: 3 },
    ),
  })
  .map((parts) => createProject(parts));

describe('difference', () => {
  it('leads from any project to any other', () => {
    const property = fc.property(projects, projects, (from, to) => {
      expect(applyEdits(from, difference(from, to)).project).toEqual(to);
      expect(difference(to, structuredClone(to))).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('takes a move as a clash with any edit in that preset', () => {
    const before = projectOf({ name: 'a' }, { name: 'b' }, { name: 'c' });
    const moved = difference(before, projectOf({ name: 'b' }, { name: 'a' }, { name: 'c' }));
    expect(
      editsConflict(moved, difference(before, projectOf({ name: 'a' }, { name: 'b' }, { name: 'x' }))),
    ).toBe(true);
  });
});

describe('preferMine', () => {
  const base = projectOf({ name: 'a' }, { name: 'b' });

  it('keeps their changes to other fields', () => {
    const merged = preferMine(
      base,
      projectOf({ name: 'mine' }, { name: 'b' }),
      projectOf({ name: 'theirs', stop: true }, { name: 'c' }),
    );
    expect(merged).toEqual(projectOf({ name: 'mine', stop: true }, { name: 'c' }));
  });

  it('finds my translator where they have moved it', () => {
    const merged = preferMine(
      base,
      projectOf({ name: 'a' }, { name: 'mine' }),
      projectOf({ name: 'new' }, { name: 'b' }, { name: 'a' }),
    );
    expect(merged).toEqual(projectOf({ name: 'new' }, { name: 'mine' }, { name: 'a' }));
  });

  it('keeps their changes to a list that I added to', () => {
    const merged = preferMine(
      base,
      projectOf({ name: 'new' }, { name: 'a' }, { name: 'b' }),
      projectOf({ name: 'a' }, { name: 'theirs' }),
    );
    expect(merged).toEqual(projectOf({ name: 'new' }, { name: 'a' }, { name: 'theirs' }));
  });

  it('keeps what each of us added to one list', () => {
    const merged = preferMine(
      base,
      projectOf({ name: 'a' }, { name: 'mine' }, { name: 'b' }),
      projectOf({ name: 'a' }, { name: 'b' }, { name: 'theirs' }),
    );
    expect(merged).toEqual(projectOf({ name: 'a' }, { name: 'mine' }, { name: 'b' }, { name: 'theirs' }));
  });

  it('gives one side whole when the other changed nothing', () => {
    const property = fc.property(projects, projects, (before, after) => {
      expect(preferMine(before, after, before)).toEqual(after);
      expect(preferMine(before, before, after)).toEqual(after);
    });
    fc.assert(property, { seed: 2, numRuns: 150 });
  });
});
