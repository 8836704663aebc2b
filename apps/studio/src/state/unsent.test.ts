import { replayEdits } from '@rigwire/api';
import { expect, it } from 'vitest';
import { olderUnsentSchema } from './unsent';

it('reads the edits that a tab of an earlier release left', () => {
  const project = {
    format: 'rigwire-project',
    version: 1,
    presets: [{ name: 'Main', translators: [{ name: 'a' }] }],
  };
  const value = { name: 'b', outgoing: { kind: 'forward', channel: 'pp' } };
  const unsent = olderUnsentSchema.parse({
    project,
    state: { revision: 7, name: 'Gig', path: '/gig.rigwire.json' },
    pending: [
      { id: 'tab-1', label: 'Edit', edits: [{ op: 'set-translator', preset: 0, translator: 0, value }] },
    ],
    conflicts: [{ base: project, mine: { ...project, presets: [] } }],
  });
  expect(unsent).toMatchObject({ of: { path: '/gig.rigwire.json' }, conflicts: [{ mine: { presets: [] } }] });
  expect(replayEdits(unsent.project, unsent.pending[0].edits).presets[0].translators).toMatchObject([
    { name: 'b', outgoing: { channel: expect.stringMatching(/^pp ?\+ ?1$/) } },
  ]);
});
