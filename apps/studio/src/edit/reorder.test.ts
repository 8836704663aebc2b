import { applyEdits, presetOrigins } from '@rigwire/api';
import { createProject, withIds } from '@rigwire/project';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { followEdits } from './follow';
import { landing, presetMoves, run, stretches } from './reorder';

const all = run(0, 7);
const project = withIds(createProject({ presets: all.map((number) => ({ name: String(number) })) }));

describe('moving presets', () => {
  it('puts any rows, in order, at any gap, and another browser’s selection follows its preset', () => {
    const property = fc.property(
      fc.subarray(all, { minLength: 1 }),
      fc.nat(7),
      fc.nat(6),
      (rows, gap, watched) => {
        const edits = presetMoves(rows, gap);
        const origins = presetOrigins(project, applyEdits(project, edits));
        expect(origins).toEqual(
          all.filter((row) => !rows.includes(row)).toSpliced(landing(rows, gap), 0, ...rows),
        );
        expect(
          origins[followEdits({ scope: 'translators', preset: watched, picked: [0] }, edits).preset],
        ).toBe(watched);
      },
    );
    fc.assert(property, { seed: 3 });
  });
});

describe('followEdits', () => {
  it('drops what someone else removed, and renumbers the rest', () => {
    const edits = stretches([4, 0, 1]).map(
      (rows) => ({ op: 'remove-translators', preset: 2, ...rows }) as const,
    );
    expect(followEdits({ scope: 'translators', preset: 2, picked: [1, 3, 5] }, edits).picked).toEqual([1, 2]);
  });
});
