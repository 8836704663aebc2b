import { posix } from 'node:path';
import type { Account, Job, ServiceDefinition } from './definition';

/** An argument is quoted, and then the whole value has its backslashes doubled. */
function argument(text: string): string {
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
      `Exec=${[program, ...args].map(argument).join(' ')}`,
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
