import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { DriverHost } from '@rigwire/gateway';
import { variableSchema } from '@rigwire/kinds';
import type { OrderOf } from '../link/messages';

/** Starts the line that `setVariable` writes to standard error. */
const SET_VARIABLE = 'rigwire-set-variable';

/** The globals travel as pairs of name and value. AppleScript compares text without regard to case. */
const VARIABLE_HANDLERS = `
property rigwireGlobals : {}

on getVariable(variableName)
  repeat with place from 1 to (count rigwireGlobals) by 2
    if item place of rigwireGlobals is (variableName as text) then return (item (place + 1) of rigwireGlobals) as number
  end repeat
  return 0
end getVariable

on setVariable(variableName, newValue)
  set rigwireGlobals to {variableName as text, newValue} & rigwireGlobals
  log "${SET_VARIABLE} " & variableName & " " & (newValue as number)
end setVariable`;

/** Bars keep a name such as `to` from being read as a keyword. */
function identifier(name: string): string {
  if (!variableSchema.safeParse(name).success) throw new Error(`"${name}" cannot be a name in AppleScript.`);
  return `|${name.toLowerCase()}|`;
}

function handler(name: string, parameters: string[], body: string): string {
  identifier(name);
  return `on ${name}(${parameters.map(identifier).join(', ')})\n${body}\nend ${name}`;
}

/** The script to run, and its arguments. Values are only ever in the arguments. */
export function buildAppleScript(
  order: OrderOf<'applescript'>,
  globals: ReadonlyMap<string, number>,
): { source: string; args: string[] } {
  const parameters = Object.entries(order.parameters);
  const given = parameters.map(
    ([, value], i) => `(item ${i + 2} of argv) as ${typeof value === 'string' ? 'text' : 'number'}`,
  );
  const own = [
    order.shared,
    ...order.handlers.map(({ name, parameters: names, script }) => handler(name, names, script)),
    handler('rigwireAction', Object.keys(order.parameters), order.script),
  ].join('\n\n');
  const firstGlobal = parameters.length + 2;
  const run = [
    'on run argv',
    `  if (count argv) > ${firstGlobal} then set rigwireGlobals to items ${firstGlobal} thru -1 of argv`,
    `  rigwireAction(${given.join(', ')})`,
    'end run',
  ].join('\n');
  const known = /getVariable/i.test(own) ? [...globals].flat() : [];
  return {
    source: `${VARIABLE_HANDLERS}\n\n${own}\n\n${run}\n`,
    // The first one keeps a negative number from being read as an option.
    args: ['rigwire', ...parameters.map(([, value]) => value), ...known].map(String),
  };
}

/** What a line of the script's standard error sets. Large numbers come as `1,5E+9` in some languages. */
export function variableSetBy(line: string): { name: string; value: number } | undefined {
  const [, name, number] = new RegExp(`^${SET_VARIABLE} (\\S{1,80}) (\\S+)$`).exec(line) ?? [];
  const value = Number(number?.replace(',', '.'));
  return name && Number.isFinite(value)
    ? { name: name.toLowerCase(), value: Math.round(value) | 0 }
    : undefined;
}

/** Scripts run one at a time, so one that hangs must not hold up the rest for ever. */
const SCRIPT_LIMIT_MS = 120_000;
const MAX_ERROR_LENGTH = 1000;

/** Runs AppleScript through `osascript`. */
export class AppleScripts {
  /** The latest value that a script gave each variable, and when. */
  private readonly written = new Map<string, { value: number; at: number }>();

  constructor(private readonly host: DriverHost) {}

  /** `since` is when the order came. Its globals are from then, so what scripts set later goes on top. */
  async run(
    order: OrderOf<'applescript'>,
    {
      since,
      signal,
      ...options
    }: { since: number; signal: AbortSignal; cwd: string; env: NodeJS.ProcessEnv },
  ): Promise<void> {
    const globals = new Map(Object.entries(order.globals));
    for (const [name, { value, at }] of this.written) {
      if (at >= since) globals.set(name, value);
      else this.written.delete(name);
    }
    const { source, args } = buildAppleScript(order, globals);
    const child = spawn('osascript', ['-', ...args], {
      ...{ ...options, signal, timeout: SCRIPT_LIMIT_MS, killSignal: 'SIGKILL' },
      stdio: ['pipe', 'ignore', 'pipe'],
    });
    child.stdin.on('error', () => undefined).end(source);
    let complaint = '';
    createInterface(child.stderr).on('line', (line) => {
      const variable = variableSetBy(line);
      if (!variable) return void (complaint = line.slice(0, MAX_ERROR_LENGTH));
      this.written.set(variable.name, { value: variable.value, at: performance.now() });
      this.host.emit({ type: 'variable', ...variable });
    });
    await once(child, 'close');
    if (child.killed) throw new Error(`It was stopped after ${SCRIPT_LIMIT_MS / 1000} seconds.`);
    if (child.exitCode !== 0) throw new Error(complaint || 'It gave no reason.');
  }
}
