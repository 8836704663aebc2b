import { expect, it } from 'vitest';
import { noPermission } from './system';

it.each([
  [
    'Terminal',
    { TERM_PROGRAM: 'Apple_Terminal', __CFBundleIdentifier: 'com.apple.Terminal' },
    'turn on Terminal,',
  ],
  ['another app', { __CFBundleIdentifier: 'com.figure53.QLab.5' }, 'turn on com.figure53.QLab.5,'],
  ['launchd', { XPC_SERVICE_NAME: '0' }, 'enter /Applications/Rigwire/node and'],
])('names the program that needs the permission when started by %s', (_, env, advice) => {
  expect(noPermission(env, '/Applications/Rigwire/node').fix).toContain(advice);
});
