import { MESSAGE_KINDS, isMessage, printKeys, printMessage, quote, type Output } from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';

type MouseOutput = Extract<Output, { type: 'mouse' }>;

/** One line of `simulate --json`, without its time. Fields beyond these depend on the type. */
export interface OutputFields {
  type: Output['type'];
  from: string;
  port?: string;
  bytes?: string;
  host?: string;
  level?: 'info' | 'warning' | 'error';
  [field: string]: unknown;
}

/** The `--json` lines of an output: one for each port of a MIDI message, and otherwise one. */
export function outputFields(output: Output): OutputFields[] {
  const { from } = output;
  if (isMessage(output)) {
    const { type, port, bytes } = output;
    const message = MESSAGE_KINDS[type].decode(bytes);
    return [{ type, port, ...(message !== undefined && MESSAGE_KINDS[type].fields(message)), from }];
  }
  switch (output.type) {
    case 'midi': {
      const bytes = toHex(output.bytes);
      return output.ports.map((port) => ({ type: 'midi', port, bytes, from }));
    }
    case 'serial':
      return [{ type: 'serial', port: output.port, bytes: toHex(output.bytes), from }];
    case 'key': {
      const { mode, steps, window, host } = output;
      return [{ type: 'key', mode, keys: printKeys(steps), window, host, from }];
    }
    case 'applescript': {
      const { script, parameters, host } = output;
      return [{ type: 'applescript', script, parameters, host, from }];
    }
    default: {
      const { type, from: _from, ...fields } = output;
      return [{ type, ...fields, from }];
    }
  }
}

/** An output as `expect` lines spell it, one for each port. Equal outputs give equal text. */
export function printOutput(output: Output): string[] {
  switch (output.type) {
    case 'midi': {
      const bytes = toHex(output.bytes);
      return output.ports.map((port) => `midi ${quote(port)} ${bytes}`);
    }
    case 'serial':
      return [`serial ${quote(output.port)} ${toHex(output.bytes)}`];
    case 'key':
      return [`key ${printKeys(output.steps)}`.trim()];
    case 'mouse':
      return [printMouse(output)];
    case 'execute':
      return [`execute ${[output.file, ...output.args].map(quote).join(' ')}`];
    case 'applescript':
      return [`applescript ${quote(output.script)}`];
    case 'focus':
      return [`focus ${quote(output.application)}`];
    case 'port': {
      const device = output.device === undefined ? '' : ` ${quote(output.device)}`;
      return [`port ${output.do} ${output.direction} ${quote(output.port)}${device}`];
    }
    case 'panic':
      return ['panic'];
    case 'log':
      return [`log ${quote(output.message)}`];
    default:
      return [`${output.type} ${quote(output.port)} ${printMessage(output.type, 'out', output.bytes)}`];
  }
}

export function printMouse({
  do: action,
  button,
  x,
  y,
}: Pick<MouseOutput, 'do' | 'button' | 'x' | 'y'>): string {
  if (action === 'remember' || action === 'return') return `mouse ${action}`;
  const place = `${x ?? 0} ${y ?? 0}`;
  if (action === 'move' || action === 'position' || action === 'wheel') return `mouse ${action} ${place}`;
  return `mouse ${action} ${button ?? 'left'}${x === undefined && y === undefined ? '' : ` ${place}`}`;
}

/** Where a desktop action goes, if the output names a place. */
export function placeOf(output: Output): { host?: string | undefined; window?: string | undefined } {
  return {
    host: 'host' in output ? output.host : undefined,
    window: 'window' in output ? output.window : undefined,
  };
}
