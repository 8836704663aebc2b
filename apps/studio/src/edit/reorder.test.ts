import { applyEdits, presetOrigins } from '@rigwire/api';
import { createProject, withIds } from '@rigwire/project';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { landing, presetMoves, run } from './reorder';

const all = run(0, 7);
const project = withIds(createProject({ presets: all.map((number) => ({ name: String(number) })) }));

describe('moving presets', () => {
  it('puts any rows, in order, at any gap', () => {
    const property = fc.property(fc.subarray(all, { minLength: 1 }), fc.nat(7), (rows, gap) => {
      expect(presetOrigins(project, applyEdits(project, presetMoves(rows, gap)))).toEqual(
        all.filter((row) => !rows.includes(row)).toSpliced(landing(rows, gap), 0, ...rows),
      );
    });
    fc.assert(property, { seed: 3 });
  });
});
