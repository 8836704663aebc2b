import { toHex } from '@rigwire/midi';
import { OTHER_KEY, directionSchema, keyNamed, portChangeSchema } from '@rigwire/project';
import { parseGlobal, type VariableValue } from '@rigwire/rules';
import type { RigEvent } from '../contract';
import { readBytes, toBytes, wholeMessages } from './bytes';
import { LineReader, quote } from './line-reader';
import { NETWORK_WORDS, printNetworkMessage, readNetworkMessage } from './network-lines';
import { SHOW_CONTROL_WORDS, readShowControl } from './show-control-lines';

export const EVENT_WORDS = [
  'midi',
  'serial',
  'key',
  'focus',
  'port',
  'lost',
  'set',
  'preset',
  'panic',
  'processing',
  'perform',
  'fire',
  'timer',
  'lamps',
  ...NETWORK_WORDS,
  ...SHOW_CONTROL_WORDS,
] as const;

/** Reads a line that is one event, such as `midi "Pads" 90 3C 7F`. Throws a `ScriptError`. */
export function parseScriptEvent(line: string): RigEvent {
  const reader = new LineReader(line);
  const [event, another] = readEvents(reader.choose(EVENT_WORDS), reader);
  reader.finish();
  return event && !another ? event : reader.fail('Send one MIDI message at a time.');
}

/** Reads the rest of an event's line. Only a `midi` line can hold more than one. */
export function readEvents(kind: (typeof EVENT_WORDS)[number], reader: LineReader): RigEvent[] {
  switch (kind) {
    case 'midi': {
      const ports = readPorts(reader);
      const first = reader.peek();
      const messages = wholeMessages(toBytes(readBytes(reader, {})), reader, first);
      return messages.map((bytes) => ({ type: 'midi', ...ports, bytes }));
    }
    case 'serial': {
      const ports = readPorts(reader);
      const whole = reader.accept('message');
      return [
        {
          type: 'serial',
          ...ports,
          bytes: toBytes(readBytes(reader, { text: true })),
          ...(whole && { whole }),
        },
      ];
    }
    case 'osc':
    case 'dmx':
    case 'http':
      return [
        {
          type: kind,
          ...readPorts(reader),
          bytes: readNetworkMessage(kind, 'in', reader, () => Boolean(reader.peek())),
        },
      ];
    case 'msc':
    case 'mmc':
    case 'mtc':
      return [{ type: 'midi', ...readPorts(reader), bytes: readShowControl(kind, reader) }];
    case 'key': {
      const down = reader.choose(['down', 'up']) === 'down';
      const key = readKey(reader);
      const text = reader.named('text');
      return [{ type: 'key', key, down, ...(text !== undefined && { text }), ...readHost(reader) }];
    }
    case 'focus': {
      const change = reader.choose(['gained', 'lost']);
      return [{ type: 'focus', change, application: reader.name("the program's name"), ...readHost(reader) }];
    }
    case 'port': {
      const change = reader.choose(portChangeSchema.options);
      return [
        { type: 'port', change, direction: reader.choose(directionSchema.options), ...readPorts(reader) },
      ];
    }
    case 'lamps':
      return [{ type: 'lamps', ...readPorts(reader) }];
    case 'lost': {
      const port = reader.peek() && reader.keyword !== 'host' ? { port: reader.name("the port's name") } : {};
      return [{ type: 'lost', ...port, ...readHost(reader) }];
    }
    case 'set':
      return [{ type: 'variable', ...readAssignment(reader) }];
    case 'preset': {
      const word = reader.peek();
      const preset = reader.integer("the preset's number");
      if (preset < 0) reader.fail('Presets count from 0.', word);
      return [{ type: 'preset', preset, active: readSwitch(reader) }];
    }
    case 'panic':
      return [{ type: 'panic' }];
    case 'processing':
      return [{ type: 'processing', enabled: readSwitch(reader) }];
    case 'perform':
      return [{ type: 'perform', name: reader.name('the name to perform'), values: reader.parameters() }];
    case 'fire': {
      const translator = reader.name('the translator');
      if (reader.accept('up')) return [{ type: 'fire', translator, down: false }];
      return [
        { type: 'fire', translator, ...(reader.peek() && { value: reader.integer('"up" or a value') }) },
      ];
    }
    case 'timer': {
      const name = reader.name("the timer's name");
      const values = reader.parameters();
      return [{ type: 'timer', name, ...(values.length > 0 && { values }) }];
    }
  }
}

export function readSwitch(reader: LineReader): boolean {
  return reader.choose(['on', 'off']) === 'on';
}

/** `ga = 5`, `held[60] = 1` or `title = "Intro"`. The sign may be left out. */
export function readAssignment(reader: LineReader): { name: string; value: VariableValue } {
  const word = reader.take('a variable');
  if (!parseGlobal(word.value))
    reader.fail(`${quote(word.value)} is not the name of a global variable.`, word);
  reader.accept('=');
  const value = reader.peek()?.quoted ? reader.name('the text') : reader.integer('a whole number');
  return { name: word.value.toLowerCase(), value };
}

export function readPorts(reader: LineReader): { port: string; also?: string[] } {
  if (/^[89a-f][\da-f]$/.test(reader.keyword)) reader.expected("the port's name in quotes");
  const port = reader.name("the port's name");
  const also: string[] = [];
  while (reader.accept('also')) also.push(reader.name('another name for the port'));
  return also.length > 0 ? { port, also } : { port };
}

function readKey(reader: LineReader): string {
  const word = reader.take('a key, such as A, F5 or Ctrl');
  if (word.value.toLowerCase() === OTHER_KEY.toLowerCase()) return OTHER_KEY;
  return keyNamed(word.value) ?? reader.fail(`There is no key called ${quote(word.value)}.`, word);
}

function readHost(reader: LineReader): { host?: string } {
  const host = reader.named('host');
  return host === undefined ? {} : { host };
}

/** ` host "Booth"`, or nothing where there is no value. */
export function printNamed(keyword: string, value: string | undefined): string {
  return value === undefined ? '' : ` ${keyword} ${quote(value)}`;
}

/** The inverse of `parseScriptEvent`. */
export function printEvent(event: RigEvent): string {
  switch (event.type) {
    case 'midi':
      return `midi ${printPorts(event)} ${toHex(event.bytes)}`;
    case 'serial':
      return `serial ${printPorts(event)} ${event.whole ? 'message ' : ''}${toHex(event.bytes)}`;
    case 'osc':
    case 'dmx':
    case 'http':
      return `${event.type} ${printPorts(event)} ${printNetworkMessage(event.type, 'in', event.bytes)}`;
    case 'key': {
      const details = printNamed('text', event.text) + printNamed('host', event.host);
      return `key ${event.down ? 'down' : 'up'} ${keyNamed(event.key) ?? OTHER_KEY}${details}`;
    }
    case 'focus':
      return `focus ${event.change} ${quote(event.application)}${printNamed('host', event.host)}`;
    case 'port':
      return `port ${event.change} ${event.direction} ${printPorts(event)}`;
    case 'lamps':
      return `lamps ${printPorts(event)}`;
    case 'lost':
      return `lost${event.port === undefined ? '' : ` ${quote(event.port)}`}${printNamed('host', event.host)}`;
    case 'variable':
      return `set ${event.name} = ${JSON.stringify(event.value)}`;
    case 'preset':
      return `preset ${event.preset} ${event.active ? 'on' : 'off'}`;
    case 'panic':
      return 'panic';
    case 'processing':
      return `processing ${event.enabled ? 'on' : 'off'}`;
    case 'fire':
      return ['fire', quote(event.translator), event.down === false ? 'up' : event.value].join(' ').trimEnd();
    case 'perform':
    case 'timer':
      return [event.type, quote(event.name), ...(event.values ?? [])].join(' ');
  }
}

function printPorts({ port, also = [] }: { port: string; also?: readonly string[] }): string {
  return [port, ...also].map(quote).join(' also ');
}
