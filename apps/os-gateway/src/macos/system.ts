import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { GatewayProblem } from '@rigwire/bus/contract';
import { blockOnThread } from '../desktop/blocked-keys';
import { keyFromHookCode } from '../desktop/hook';
import {
  UnavailableError,
  absentMouse,
  numberDisplays,
  type AppWindow,
  type OnSent,
  type Rectangle,
  type System,
} from '../desktop/system';
import { Cocoa, type Application } from './cocoa';
import { Events } from './events';
import { loadFrameworks, type Frameworks } from './frameworks';
import { MacKeyboard, currentLayout } from './keyboard';
import { MacMouse } from './mouse';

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

const MAX_DISPLAYS = 32;
const OPEN_LIMIT_MS = 5000;
const HOOK_MISSES = ['IntlBackslash', 'Menu'];

function refuse(): never {
  const fix = 'Bring the program to the front first, and leave the window out of the action.';
  throw new UnavailableError('macOS cannot send the mouse to a named window.', fix, ['window-mouse']);
}

function displaysOf(api: Frameworks): Rectangle[] {
  const ids = new Uint32Array(MAX_DISPLAYS);
  const count = new Uint32Array(1);
  api.CGGetActiveDisplayList(MAX_DISPLAYS, ids, count);
  const areas = Array.from(ids.subarray(0, count[0]), (id) => api.CGDisplayBounds(id));
  return numberDisplays(areas.map((area) => ({ ...area, primary: !area.x && !area.y })));
}

/** A whole program stands for its windows: their titles would need the screen-recording permission. */
function asWindow(api: Frameworks, cocoa: Cocoa, { pid, program, name, path }: Application): AppWindow {
  return {
    id: String(pid),
    program,
    title: name,
    // macOS 14 may ignore a background process that activates a program itself. This one is already running.
    raise: async () =>
      void (await promisify(execFile)('/usr/bin/open', ['-a', path], { timeout: OPEN_LIMIT_MS })),
    hasFocus: () => cocoa.frontmost()?.pid === pid,
    // The hook does not hear what goes straight to a program.
    input: () => ({
      keyboard: new MacKeyboard(new Events(api, pid), cocoa, () => undefined),
      mouse: absentMouse(refuse),
    }),
  };
}

export function openMacos(onSent: OnSent, api = loadFrameworks()): System {
  const cocoa = new Cocoa(api);
  const events = new Events(api);
  let asked = false;
  return {
    keyboard: new MacKeyboard(events, cocoa, onSent),
    mouse: new MacMouse(events, () => displaysOf(api)),
    layout() {
      cocoa.catchUp();
      return currentLayout(api);
    },
    displays: () => displaysOf(api),
    windows: () => cocoa.running().map((application) => asWindow(api, cocoa, application)),
    focusedProgram: () => cocoa.frontmost()?.program,
    hookKey: keyFromHookCode,
    hookMisses: (key) => HOOK_MISSES.includes(key),
    hookRuns: (running) => cocoa.serveMainQueue(running),
    block: blockOnThread(),
    problem(needed) {
      cocoa.catchUp();
      if (api.AXIsProcessTrusted()) return undefined;
      if (needed && !asked) api.CGRequestPostEventAccess();
      asked ||= needed;
      return noPermission(process.env, process.execPath);
    },
  };
}
