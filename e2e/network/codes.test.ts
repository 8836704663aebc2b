import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:tls';
import { VERSION } from '@rigwire/bus';
import { PROTOCOL_VERSION } from '@rigwire/bus/contract';
import { callJoinServer, networkPaths, readCode, readMembership, writeCode } from '@rigwire/membership';
import { startRig, runRigwire } from '@rigwire/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createAuthority, issueCertificate } from '@rigwire/membership/issuer';
import { hostStates, joinHere, refusal } from './support';

let rig;
beforeAll(async () => (rig = await startRig({ args: ['--name', 'house'] })));
afterAll(() => rig?.stop());

const invite = async (...args) => (await rig.run('invite', ...args)).stdout.trim();
const tryJoin = (...args) => joinHere(args).ended;

/** Spends a code as `join` does, without starting a machine. */
async function apply(code, name, more = {}) {
  const { port, secret } = readCode(code);
  const { authority } = await readMembership(rig.home);
  const request = {
    invitation: secret,
    protocol: PROTOCOL_VERSION,
    version: VERSION,
    name,
    anyName: false,
    ownAccess: false,
  };
  return callJoinServer({ address: '127.0.0.1', port, authority }, 'join', { ...request, ...more });
}

it('refuses a mistyped, a wrong and an expired code', async () => {
  const [code, brief] = await Promise.all([invite(), rig.run('invite', '--expires', '1s', '--json')]);
  expect(code).toMatch(/^rw1-[\w-]+$/);
  const expired = JSON.parse(brief.stdout);
  await expect.poll(() => Date.now()).toBeGreaterThan(Date.parse(expired.expires));
  const wrong = writeCode({ ...readCode(code), secret: '0'.repeat(32) });
  expect(await Promise.all([code.slice(0, -3), wrong, expired.code].map((text) => tryJoin(text)))).toEqual([
    refusal('not a valid code'),
    refusal('does not know this code'),
    refusal('has expired'),
  ]);
});

it.each([
  ['its own authority', 'is not the one in the code'],
  ["a copy of the rig's authority, without its key", ''],
])('sends nothing to an impostor that shows %s', async (_, said) => {
  const own = await createAuthority();
  const shown = said ? own : { certificate: (await readMembership(rig.home)).authority, key: own.key };
  const { certificate, key } = await issueCertificate(shown, ['rigwire', '127.0.0.1']);
  let [calls, bytes] = [0, 0];
  const impostor = createServer({ cert: certificate, key }, (socket) =>
    socket.on('data', (data) => (bytes += data.length)).on('error', () => undefined),
  );
  await once(impostor.on('connection', () => calls++).listen(0, '127.0.0.1'), 'listening');
  const code = writeCode({ ...readCode(await invite()), port: impostor.address().port });
  expect(await tryJoin(code)).toEqual(refusal(said || 'certificate'));
  await new Promise((resolve) => impostor.close(resolve));
  expect({ called: calls > 0, bytes }).toEqual({ called: true, bytes: 0 });
});

it('leaves a code unspent when it refuses a taken name, a standby on a plain code, or another version', async () => {
  const code = await invite();
  expect(await Promise.all([tryJoin(code, '--name', 'HOUSE'), tryJoin(code, '--standby')])).toEqual([
    refusal('"HOUSE" is already taken'),
    refusal('rigwire invite --standby'),
  ]);
  await expect(apply(code, 'old', { protocol: 0, version: '0.0.1' })).rejects.toThrow(
    /runs Rigwire 0.0.1.*same version/,
  );
  await expect(apply(code, 'newer', { version: '99.0.0' })).resolves.toMatchObject({ rig: 'default' });
});

it('honours a code once, in a race and across a restart', async () => {
  const [raced, kept] = await Promise.all([invite(), invite()]);
  const results = await Promise.allSettled(
    Array.from({ length: 12 }, (_, index) => apply(raced, `racer${index}`)),
  );
  expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);

  const before = rig;
  await rig.stop();
  rig = await startRig({ home: rig.home });
  expect([rig.connection, rig.studio]).toEqual([before.connection, before.studio]);
  expect(await tryJoin(raced)).toEqual(refusal('has been used already'));
  await expect(apply(kept, 'late')).resolves.toMatchObject({ rig: 'default' });
});

it('lets a machine join, rejoin by the same code, and leave', async () => {
  const code = await invite();
  const first = joinHere([code, '--name', 'wings']);
  await first.ready;
  await first.stop();
  const { home } = first;
  expect(await runRigwire(['start', '--home', home])).toEqual(refusal('has joined a rig as "wings"'));
  const again = joinHere([code], { home });
  await again.ready;
  expect(hostStates(await rig.ask('status'))).toMatchObject({ wings: 'online' });
  expect((await rig.run('hosts')).stdout).toMatch(/wings +gateways +online/);

  expect(await runRigwire(['leave', '--home', home])).toMatchObject({ code: 0 });
  expect(await again.ended).toMatchObject({ code: 0, stdout: 'ready\n' });
  expect(existsSync(networkPaths(home).folder)).toBe(false);
  expect((await rig.run('hosts')).stdout).not.toContain('wings');
  expect(await joinHere([], { home }).ended).toEqual(refusal('has not joined a rig', 78));
});

it('lets a machine leave a rig that is off, once the machine has stopped', async () => {
  const other = await startRig();
  const machine = joinHere([(await other.run('invite')).stdout.trim(), '--name', 'wings']);
  await machine.ready.finally(() => other.stop());
  const leave = () => runRigwire(['leave', '--home', machine.home]);
  const early = await leave();
  expect(early).toEqual(refusal('still running on this machine'));
  expect(early.stderr).not.toContain('revoke');
  await machine.stop();
  expect(await leave()).toMatchObject({ code: 0, stderr: expect.stringContaining('rigwire revoke wings') });
  expect(existsSync(networkPaths(machine.home).folder)).toBe(false);
});
