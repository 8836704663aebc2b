import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readConnection } from '@rigwire/home';
import { REPOSITORY, natsServerPath, startRig, tempFolder } from '@rigwire/testing';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { PASS_NOTES, engineStates, hostStates, joinHere, refusal, showOf } from './support';

let server, address, hall, bar;
const joined = [];

/** The users are those that the guide tells an administrator to make. */
function documentedConfig() {
  const guide = readFileSync(join(REPOSITORY, 'docs/venue.md'), 'utf8');
  return /```conf\n([^]*?)```/
    .exec(guide)[1]
    .replace(/user: "?([\w-]+)"?, password: "…"/g, 'user: $1, password: "pw-$1"');
}

const as = (user) => ({ NATS_USER: user, NATS_PASSWORD: `pw-${user}` });

beforeAll(async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'nats.conf'), `listen: "127.0.0.1:-1"\n${documentedConfig()}`);
  server = spawn(natsServerPath(), ['--config', join(folder, 'nats.conf'), '--store_dir', folder]);
  let log = '';
  server.stderr.on('data', (text) => (log += text));
  await vi.waitFor(() => expect(log).toContain('Server is ready'), 60_000);
  address = /client connections on (\S+)/.exec(log)[1];
  const start = (rig) =>
    startRig({
      project: showOf(...PASS_NOTES),
      args: ['--nats', address, '--rig', rig, '--name', 'desk'],
      env: as(rig),
    });
  [hall, bar] = await Promise.all([start('hall'), start('bar')]);
});
afterAll(async () => {
  await Promise.all([hall, bar, ...joined].map((each) => each?.stop()));
  server?.kill();
});

it('keeps two rigs on one server apart', async () => {
  const [inHall, inBar] = await Promise.all([hall.monitor(), bar.monitor()]);
  await hall.ask('send', { line: 'midi "Keys" 90 3C 64' });
  await bar.ask('send', { line: 'midi "Keys" 90 30 64' });
  await expect.poll(() => [inHall.sent(), inBar.sent()]).toEqual([['90 3C 64'], ['90 30 64']]);
});

it("lets in a standby on the rig's credentials, and another machine only on its own", async () => {
  const invite = async (...args) => (await hall.run('invite', ...args)).stdout.trim();
  const [open, limited] = await Promise.all([invite('--standby'), invite('--no-standby')]);
  expect(await joinHere([limited]).ended).toEqual(
    refusal("does not hand out the rig's own NATS credentials"),
  );
  const stage = joinHere([limited, '--name', 'stage'], { env: as('hall-stage') });
  joined.push(stage, joinHere([open, '--name', 'spare', '--standby']));
  await Promise.all(joined.map(({ ready }) => ready));
  expect(await readConnection(stage.home)).toMatchObject({ rig: 'hall', user: 'hall-stage' });
  await expect
    .poll(async () => engineStates(await hall.ask('status')))
    .toEqual({ desk: 'active', spare: 'standby' });
  expect(hostStates(await hall.ask('status'))).toEqual({ desk: 'online', spare: 'online', stage: 'online' });
  expect(hostStates(await bar.ask('status'))).toEqual({ desk: 'online' });

  expect((await hall.run('revoke', 'stage')).stderr).toContain("that server's to close");
  expect((await stage.ended).stderr).toContain('has been revoked');
});
