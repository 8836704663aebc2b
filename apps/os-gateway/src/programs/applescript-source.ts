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
