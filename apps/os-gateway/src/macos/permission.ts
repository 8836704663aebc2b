import type { GatewayProblem } from '@rigwire/bus/contract';

const TERMINALS: Record<string, string> = {
  Apple_Terminal: 'Terminal',
  'iTerm.app': 'iTerm',
  vscode: 'Visual Studio Code',
};

/**
 * macOS gives the permission to the app that a process was started from, and marks that app's children with these
 * variables. launchd is no app, so under it the permission belongs to Node itself.
 */
function whatToAllow(env: NodeJS.ProcessEnv, node: string): string {
  const terminal = env['TERM_PROGRAM'] ?? '';
  if (!terminal && node.includes('.app/Contents/MacOS/')) return 'turn on Rigwire';
  const app = TERMINALS[terminal] ?? (env['__CFBundleIdentifier'] || terminal);
  if (app) return `turn on ${app}, which started Rigwire`;
  return `click +, press Command-Shift-G, enter ${node} and turn it on: that program runs Rigwire as a service`;
}

export function noPermission(env: NodeJS.ProcessEnv, node: string): GatewayProblem {
  return {
    message: 'macOS does not let Rigwire use the keyboard and mouse.',
    fix: `In System Settings > Privacy & Security > Accessibility, ${whatToAllow(env, node)}.`,
    unable: ['keys-in', 'keys-out', 'mouse', 'window-keys'],
  };
}
