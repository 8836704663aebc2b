import { fileURLToPath } from 'node:url';
import { VERSION } from '@rigwire/bus';
import { PROTOCOL_VERSION } from '@rigwire/bus/contract';
import { expect, it } from 'vitest';
import { MAX_INVITATIONS, addMember, newMemberId, withInvitation } from './invitations';
import { digestOf } from './invitation-code';
import { readMembership } from './membership';
import { usesTls } from './topology';
import { addressesFor } from './addresses';
import { present } from './roster';

const node = { revision: 1, addresses: ['192.0.2.1'], open: true, door: 4858, bus: 4848 };
const first = { id: newMemberId(), name: 'pi', node };
const invitation = (secret, more = {}) => ({
  hash: digestOf(secret),
  expires: 100,
  forStandby: true,
  used: false,
  ...more,
});
const rig = {
  id: first.id,
  roster: [first],
  invitations: ['one', 'two'].map((secret) => invitation(secret)),
};
const apply = (membership, more, replaced?) =>
  addMember(
    membership,
    { invitation: 'one', protocol: PROTOCOL_VERSION, version: VERSION, name: 'pi', anyName: true, ...more },
    { now: 0, id: newMemberId(), replaced },
  );
const names = ({ roster }) =>
  present(roster)
    .map(({ name }) => name)
    .sort();

it('numbers machines that share a host name', () => {
  expect(names(apply(apply(rig, {}), { invitation: 'two' }))).toEqual(['pi', 'pi-2', 'pi-3']);
});

it('lets a machine that joins again keep its name, under new credentials', () => {
  const once = apply(rig, { name: 'stage' });
  const old = once.roster.find(({ name }) => name === 'stage');
  const twice = apply(once, { invitation: 'two', name: 'stage', anyName: false, node }, old);
  expect(names(twice)).toEqual(['pi', 'stage']);
  expect(twice.roster).toContainEqual({ id: old.id, name: 'stage', gone: 'left' });
});

it('refuses a standby of another version, or one that the rig could not reach', () => {
  expect(() => apply(rig, { node, version: '99.0.0' })).toThrow('same version');
  expect(() => apply(rig, { node: { ...node, open: false } })).toThrow('Leave out --listen');
});

it('forgets a spent code before a waiting one', () => {
  const invitations = Array.from({ length: MAX_INVITATIONS }, (_, index) =>
    invitation(String(index), { used: index === 9 }),
  );
  const kept = withInvitation({ invitations }, invitation('new'), 0).invitations;
  expect([kept.length, kept.filter(({ used }) => used)]).toEqual([MAX_INVITATIONS, []]);
});

it('offers the address that last worked first, and keeps its addresses and TLS while it has no network', () => {
  const entry = (address, more = {}) => [{ address, family: 'IPv4', internal: false, ...more }];
  const lo = entry('127.0.0.1', { internal: true });
  const interfaces = {
    lo,
    docker: entry('198.51.100.1'),
    eth: entry('192.0.2.1'),
    link: entry('fe80::1', { family: 'IPv6', scopeid: 2 }),
  };
  expect(addressesFor({ listen: '::', preferred: '192.0.2.1' }, [], interfaces)).toEqual([
    '192.0.2.1',
    '198.51.100.1',
  ]);
  expect(addressesFor({ listen: '0.0.0.0' }, ['192.0.2.1'], { lo })).toEqual(['192.0.2.1']);
  expect(usesTls({ roster: [{ ...first, node: { ...node, addresses: ['127.0.0.1'] } }] })).toBe(true);
});

it('honours a code that an earlier release stored, but not for a standby', async () => {
  const stored = await readMembership(fileURLToPath(new URL('fixtures/waiting-code', import.meta.url)));
  expect(names(apply(stored, {}))).toContain('pi');
  expect(() => apply(stored, { node })).toThrow('rigwire invite --standby');
  expect(stored.aliases).toEqual([{ name: 'Cam', device: 'http://192.0.2.20', password: 'admin:hunter2' }]);
});
