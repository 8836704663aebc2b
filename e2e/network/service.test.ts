import { runRigwire, tempFolder } from '@rigwire/testing';
import { expect, it } from 'vitest';
import { refusal } from './support';

// Always with --print: a test installs nothing.
const show = (...words) =>
  runRigwire(['service', 'install', '--print', '--home', tempFolder(), '--', ...words]);

it('shows a service that runs start with what it was given', async () => {
  const { code, stdout } = await show('my show.bmtp', '--name', 'house');
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/start[^]*--no-open[^]*my show\.bmtp[^]*--name[^]*house/),
  ]);
});

it('takes the same words without --, which PowerShell drops', async () => {
  const home = tempFolder();
  const words = ['--name', 'house', 'my show.bmtp', '--listen', '0.0.0.0'];
  const install = (...rest) => runRigwire(['service', 'install', '--home', home, ...rest]);
  const [withDashes, without] = await Promise.all([
    install('--print', '--', ...words),
    install(...words, '--print'),
  ]);
  expect(without).toEqual({ ...withDashes, code: 0 });
});

it.each([
  [['--lisen', '127.0.0.1'], "unknown option '--lisen'"],
  [['join', 'rw1-AAAA'], 'not for keeping'],
  [['--nats', 'nats://me:hunter2@127.0.0.1'], 'read the password'],
  [['--alias', 'Cam=http://me:hunter2@127.0.0.1'], 'read the password'],
  [['show\nExecStartPost=/bin/false'], 'control character'],
])('refuses %j', async (words, why) => {
  expect(await show(...words)).toEqual(refusal(why, 2));
});
