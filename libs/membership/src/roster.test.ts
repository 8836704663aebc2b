import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { machinesOf } from './topology';
import { readMembership } from './membership';
import { mergeRosters as merge } from './roster';
import { present } from './roster';

const id = fc.constantFrom(...['a', 'b', 'c'].map((letter) => letter.repeat(16)));
const name = fc.constantFrom('house', 'stage');
const node = fc.record({
  revision: fc.nat(2),
  addresses: fc.constant(['192.0.2.1']),
  door: fc.constantFrom(1, 2),
});
const member = fc.oneof(
  fc.record({ id, name, node }),
  fc.record({ id, name, gone: fc.constantFrom('left', 'revoked') }),
);
const roster = fc.array(member, { maxLength: 4 });

it('brings rosters to one in any order, and never lets a machine back', () => {
  const agree = fc.property(roster, roster, roster, (a, b, c) => {
    const all = merge(merge(a, b), c);
    expect(merge(merge(c, merge(b, a)), a)).toEqual(all);
    const gone = [...a, ...b, ...c].filter(({ gone }) => gone).map(({ id }) => id);
    expect(present(all).filter(({ id }) => gone.includes(id))).toEqual([]);
  });
  fc.assert(agree, { seed: 6, numRuns: 300 });
});

it('opens a membership of version 1', async () => {
  const membership = await readMembership(fileURLToPath(new URL('fixtures/home-v1', import.meta.url)));
  expect(membership).toMatchObject({
    listen: '0.0.0.0',
    aliases: [{ name: 'Keys' }],
    invitations: [{ used: true }],
  });
  expect(machinesOf(membership, undefined).map(({ name, role, self }) => [name, role, self])).toEqual([
    ['house', 'engine', true],
    ['stage', 'gateways', false],
  ]);
});
