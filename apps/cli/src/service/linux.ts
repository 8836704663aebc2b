import { posix } from 'node:path';
import { EXIT_DO_NOT_RESTART } from '@rigwire/bus/contract';
import type { Account, Job, ServiceDefinition, SystemCall } from './definition';

const withoutSpecifiers = (text: string): string => text.replaceAll('%', '%%');
const quoted = (text: string): string => `"${withoutSpecifiers(text).replace(/["\\]/g, '\\$&')}"`;
const argument = (text: string): string => quoted(text).replaceAll('$', () => '$$');

function unitText({ program, args, folder, environment }: Job, target: string): string {
  return [
    '[Unit]',
    'Description=Rigwire',
    'After=network.target sound.target',
    'StartLimitIntervalSec=0',
    '',
    '[Service]',
    `ExecStart=${[quoted(program), ...args.map(argument)].join(' ')}`,
    // This setting takes no quotes. The slash keeps a last space or backslash from being read as layout.
    `WorkingDirectory=-${withoutSpecifiers(posix.join(folder, '/'))}`,
    ...Object.entries(environment).map(([name, value]) => `Environment=${quoted(`${name}=${value}`)}`),
    '# Only the supervisor is told to stop. It stops the rest in an order that releases every note.',
    'KillMode=mixed',
    'TimeoutStopSec=20',
    'Restart=on-failure',
    'RestartSec=2',
    `RestartPreventExitStatus=2 ${EXIT_DO_NOT_RESTART}`,
    '',
    '[Install]',
    `WantedBy=${target}`,
    '',
  ].join('\n');
}

export function systemdService(job: Job, { name, uid, home, env }: Account): ServiceDefinition {
  const unit = `${job.name}.service`;
  const root = uid === 0;
  const folder = root
    ? '/etc/systemd/system'
    : posix.join(env['XDG_CONFIG_HOME'] || posix.join(home, '.config'), 'systemd/user');
  const systemctl = (...args: string[]): SystemCall => ({
    command: ['systemctl', ...(root ? [] : ['--user']), ...args],
  });
  const linger: SystemCall = {
    command: ['loginctl', 'enable-linger', name],
    otherwise: 'It will start only when you log in, until you run: sudo loginctl enable-linger $USER',
  };
  return {
    path: posix.join(folder, unit),
    text: unitText(job, root ? 'multi-user.target' : 'default.target'),
    encoding: 'utf8',
    enable: [systemctl('daemon-reload'), systemctl('enable', unit), ...(root ? [] : [linger])],
    start: [systemctl('restart', unit)],
    disable: [systemctl('disable', '--now', unit)],
    starts: 'with this machine',
  };
}

/** An argument is quoted, and then the whole value has its backslashes doubled. */
function desktopArgument(text: string): string {
  const quoted = `"${text.replace(/["`$\\]/g, '\\$&')}"`;
  return quoted.replaceAll('\\', '\\\\').replaceAll('%', '%%');
}

/** An XDG autostart entry. Unlike a systemd unit, it starts inside the desktop session, with its display and tray. */
export function autostartEntry({ name, program, args }: Job, { home, env }: Account): ServiceDefinition {
  return {
    path: posix.join(env['XDG_CONFIG_HOME'] || posix.join(home, '.config'), 'autostart', `${name}.desktop`),
    text: [
      '[Desktop Entry]',
      'Type=Application',
      'Name=Rigwire',
      `Exec=${[program, ...args].map(desktopArgument).join(' ')}`,
      'Terminal=false',
      '',
    ].join('\n'),
    encoding: 'utf8',
    enable: [],
    start: [],
    disable: [],
    starts: 'when you log in',
  };
}
