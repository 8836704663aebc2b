import { posix } from 'node:path';
import { xmlText, type Account, type Job, type ServiceDefinition, type SystemCall } from './definition';

const string = (text: string): string => `<string>${xmlText(text)}</string>`;

/** An agent and not a daemon, because only a user's session may press keys. */
export function launchdService(job: Job, { uid, home }: Account): ServiceDefinition {
  const label = `local.${job.name}`;
  const path = posix.join(home, 'Library/LaunchAgents', `${label}.plist`);
  const variables = Object.entries(job.environment).map(
    ([name, value]) => `<key>${name}</key>${string(value)}`,
  );
  const isLogin = job.kind === 'login';
  const unload = {
    command: ['launchctl', 'bootout', `gui/${uid}/${label}`],
    otherwise: '',
  } satisfies SystemCall;
  return {
    path,
    text: `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>Label</key>${string(label)}
  <key>ProgramArguments</key>
  <array>
    ${[job.program, ...job.args].map(string).join('\n    ')}
  </array>
  <key>WorkingDirectory</key>${string(job.folder)}
  <key>EnvironmentVariables</key><dict>${variables.join('')}</dict>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key>${isLogin ? '<false/>' : '<dict><key>SuccessfulExit</key><false/></dict>'}
  <key>AssociatedBundleIdentifiers</key><array>${job.bundleId ? string(job.bundleId) : ''}</array>
  <key>ProcessType</key><string>Interactive</string>
  <key>ExitTimeOut</key><integer>20</integer>
  <key>StandardErrorPath</key>${string(isLogin ? '/dev/null' : posix.join(job.home, 'service.log'))}
</dict>
</plist>
`,
    encoding: 'utf8',
    enable: [],
    start: [unload, { command: ['launchctl', 'bootstrap', `gui/${uid}`, path] }],
    disable: isLogin ? [] : [unload],
    starts: 'when you log in',
    advice:
      `Before a show, log in once and allow ${job.bundleId ? 'Rigwire' : 'node'} what macOS asks about: Local Network, ` +
      'for OSC, DMX and other machines, and Files and Folders, for a project in Documents, Desktop or Downloads. ' +
      'Both are in System Settings > Privacy & Security.',
  };
}
