import { readBmtp, writeBmtp } from '@rigwire/bmtp';
import { projectAsText } from '@rigwire/project';
import { randomProject } from '@rigwire/runtime/reference';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { automaticActions } from './automatic-actions';
import { checkProject } from './check';
import { whereUsed } from './where-used';

it('checks, describes and exports any project in whole words, and reads the export back', () => {
  fc.assert(
    fc.property(randomProject('everything'), (project) => {
      const { text, problems } = writeBmtp(project);
      const words = [
        checkProject(project),
        automaticActions(project),
        [...whereUsed(project).variables.keys()],
        problems,
      ];
      expect(JSON.stringify(words) + projectAsText(project) + text).not.toMatch(/undefined|NaN|\[object/);
      expect(readBmtp(text).problems).toEqual([]);
    }),
    { seed: 1, numRuns: 60 },
  );
});
