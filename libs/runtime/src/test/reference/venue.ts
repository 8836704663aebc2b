import type { Action, ActionOf, TriggerOf } from '@rigwire/kinds';
import {
  MSC_FORMATS,
  decodeMachineControl,
  decodeShowControl,
  encodeMachineControl,
  encodeShowControl,
  sameCue,
} from '@rigwire/midi';
import {
  compileTemplate,
  parseTemplate,
  type Locals,
  type RuleHost,
  type VariableStore,
} from '@rigwire/rules';
import { decodeDmx, decodeOsc, encodeDmx, encodeOsc, type OscArgument } from '@rigwire/venue';
import type { Capture, MidiTest } from './midi-in';
import { reader, type Build } from './midi-out';

export type BytesTest = (bytes: Uint8Array, locals: Locals) => Capture;

type Stored = [name: string | undefined, value: number | string];

function storing(store: VariableStore, locals: Locals, pairs: Stored[]): Capture {
  return () => {
    for (const [name, value] of pairs) {
      if (!name) continue;
      if (typeof value === 'string') store.set(name, value);
      else store.writer(name)(locals, value);
    }
  };
}

/** The address as a regular expression, which is simple but can be slow. It knows only `%pp%` among the formats. */
export function oscTest(
  { address, arguments: wanted = [] }: TriggerOf<'osc'>,
  store: VariableStore,
): BytesTest {
  const names = Array.from(address.matchAll(/%(\w+)%/g), ([, name]) => name);
  const source = address.replace(/%\w+%|\{[^}]*\}|\[[^\]]*\]|\W/g, (part) => {
    if (part.length === 1) return part === '*' ? '[^/]*?' : part === '?' ? '[^/]' : `\\${part}`;
    if (part[0] === '%') return store.texts.has(part.slice(1, -1)) ? '([^/]+)' : '(\\d+)';
    return part[0] === '{' ? `(?:${part.slice(1, -1).replaceAll(',', '|')})` : part.replace('[!', '[^/');
  });
  const pattern = new RegExp(`^${source}$`);
  return (bytes, locals) => {
    const message = decodeOsc(bytes);
    const found = message && pattern.exec(message.address);
    if (!found) return undefined;
    const pairs = names.map((name = '', index): Stored => [
      name,
      store.texts.has(name) ? (found[index + 1] ?? '') : Number(found[index + 1]),
    ]);
    for (const [index, { equals, store: name, scale = 1 }] of wanted.entries()) {
      const argument = message.args[index];
      if (!argument) return undefined;
      const value =
        argument.type === 'other' || argument.type === 'blob'
          ? ''
          : argument.type === 'bool'
            ? Number(argument.value)
            : argument.value;
      if (name && store.texts.has(name)) {
        pairs.push([name, String(value)]);
        continue;
      }
      if ((equals ?? value) !== value || (name && typeof value === 'string')) return undefined;
      pairs.push([name, Math.round(Number(value) * scale)]);
    }
    return storing(store, locals, pairs);
  };
}

/** The button that a message is about, and its value. An OSC message that does not end in a number has none. */
export function buttonOf(
  kind: 'osc' | 'dmx',
  bytes: Uint8Array,
): { name: string; value: number } | undefined {
  if (kind === 'dmx') return { name: `${bytes[0]} ${bytes[1]}`, value: bytes[2] ?? 0 };
  const { address = '', args = [] } = decodeOsc(bytes) ?? {};
  const last = args.at(-1);
  if (last?.type !== 'int' && last?.type !== 'float' && last?.type !== 'bool') return undefined;
  const names = args
    .slice(0, -1)
    .flatMap((one) => (one.type === 'int' || one.type === 'string' ? one.value : []));
  return { name: [address, ...names].join(' '), value: Number(last.value) };
}

export function dmxTest(trigger: TriggerOf<'dmx'>, store: VariableStore): BytesTest {
  return (bytes, locals) => {
    const { channel = 0, value = 0 } = decodeDmx(bytes) ?? {};
    if ((trigger.channel ?? channel) !== channel) return undefined;
    return storing(store, locals, [
      [trigger.storeChannel, channel],
      [trigger.store, value],
    ]);
  };
}

/** It tests the command, the device and the cue, and stores the cue. */
export function showControlTest(trigger: TriggerOf<'msc' | 'mmc'>, store: VariableStore): MidiTest {
  return ({ bytes }, locals) => {
    const message = trigger.kind === 'msc' ? decodeShowControl(bytes) : decodeMachineControl(bytes);
    if (!message || (trigger.command ?? message.command) !== message.command) return undefined;
    if (![trigger.device ?? message.device, 127].includes(message.device)) return undefined;
    if (trigger.kind === 'mmc') return () => undefined;
    const cue = ('cue' in message && message.cue) || '';
    if (trigger.cue && !sameCue(trigger.cue, cue)) return undefined;
    return storing(store, locals, [[trigger.store?.cue, parseInt(cue) || 0]]);
  };
}

function oscBuilder(action: ActionOf<'osc'>, store: VariableStore): Build {
  const text = (template: unknown, locals: Locals) =>
    compileTemplate(parseTemplate(String(template)), store)(locals);
  const argumentsOf = (locals: Locals, host: RuleHost) =>
    (action.arguments ?? []).map(({ type, value, scale = 1 }): OscArgument => {
      if (type === 'string') return { type, value: text(value, locals) };
      const number = typeof value === 'boolean' ? Number(value) : reader(value, store)(locals, host);
      return type === 'bool' ? { type, value: number !== 0 } : { type, value: number / scale };
    });
  return (locals, host) => [
    encodeOsc({ address: text(action.address, locals), args: argumentsOf(locals, host) }),
  ];
}

export function venueBuilder(action: Action, store: VariableStore): Build | undefined {
  switch (action.kind) {
    case 'osc':
      return oscBuilder(action, store);
    case 'dmx':
      return (locals, host) => {
        const [channel = 0, value = 0, fadeMs = 0] = [action.channel, action.value, action.fadeMs ?? 0].map(
          (field) => reader(field, store)(locals, host),
        );
        const { bits = 8 } = action;
        return channel >= 1 && channel + bits / 8 <= 513 ? [encodeDmx({ channel, value, fadeMs, bits })] : [];
      };
    case 'msc':
      return (locals) => {
        const cue = compileTemplate(parseTemplate(action.cue ?? ''), store)(locals);
        const format = MSC_FORMATS[action.format ?? 'all'];
        return cue.includes('-')
          ? []
          : [encodeShowControl({ device: 127, format, command: action.command, cue })];
      };
    case 'mmc':
      return () => [encodeMachineControl({ device: 127, command: action.command })];
    default:
      return undefined;
  }
}
