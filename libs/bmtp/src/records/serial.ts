import { parseSerialPattern, type ActionOf } from '@rigwire/kinds';
import type { Project } from '@rigwire/project';
import { NotUnderstood, type RecordReader } from './reader';
import { codeOf, faultless, fromLiteral, hex, literal, unconfirmed, unknownForm, type Warn } from './writer';
import { element, meaningOf, readXml, readXmlAction, textElement } from './xml';

type SerialPort = Project['serialPorts'][number];

const PARITIES = { None: 'none', Even: 'even', Odd: 'odd', Mark: 'mark', Space: 'space' } as const;
const DATA_BITS = { 5: 5, 6: 6, 7: 7, 8: 8 } as const;
const STOP_BITS = { 1: 1, '1.5': 1.5, 2: 2 } as const;

export function readSerialAction(reader: RecordReader): ActionOf<'serial'> {
  return readXmlAction(reader, 'Outgoing', 'Serial Port', (root) => {
    const message = root.required('Message');
    const format = meaningOf({ ASCII: 'text' } as const, message.attribute('Type'), 'serial format');
    const data = message.attribute('data') ?? '';
    reader.keep = /[^ -~]/.test(data);
    return { kind: 'serial', port: root.required('PortAlias').text, format, data: fromLiteral(data) };
  });
}

function escaped(byte: number): string {
  return `\\x${hex(byte, 2)}`;
}

/** Only MT Pro's text format is known, but its escapes can spell any fixed bytes. */
function asAscii({ format, data }: ActionOf<'serial'>): string {
  if (format === 'text') {
    return literal(data, 'serial text').replace(/[^ -~]+/g, (run) =>
      Array.from(new TextEncoder().encode(run), escaped).join(''),
    );
  }
  const pattern = faultless(parseSerialPattern(format, data, 'output'), 'its data has');
  return pattern.tokens
    .map((token) => (token.kind === 'byte' ? escaped(token.value) : unknownForm('variables in serial data')))
    .join('');
}

export function writeSerialAction(action: ActionOf<'serial'>): string {
  const message = element('Message', { Type: 'ASCII', data: asAscii(action) });
  return `SerP${element('Outgoing', { Action: 'Serial Port' }, message, textElement('PortAlias', action.port))}`;
}

export function readSerialPort(reader: RecordReader): SerialPort {
  return readXml(reader, 'Config', (config) => {
    const name = config.attribute('Alias');
    const baudRate = config.attribute('BaudRate') ?? '115200';
    if (name === undefined) throw new NotUnderstood('it has no alias');
    if (!/^[1-9]\d{0,8}$/.test(baudRate)) throw new NotUnderstood('its baud rate is not a number');
    return {
      name,
      baudRate: Number(baudRate),
      dataBits: meaningOf(DATA_BITS, config.attribute('DataBits') ?? '8', 'number of data bits'),
      parity: meaningOf(PARITIES, config.attribute('Parity') ?? 'None', 'parity'),
      stopBits: meaningOf(STOP_BITS, config.attribute('StopBits') ?? '1', 'number of stop bits'),
    };
  });
}

export function writeSerialPort(
  { name, baudRate, dataBits, parity, stopBits }: SerialPort,
  warn: Warn,
): string {
  if (parity !== 'none' || stopBits !== 1) warn(unconfirmed(`the parity or stop bits of "${name}"`));
  return element('Config', {
    Alias: name,
    BaudRate: String(baudRate),
    DataBits: String(dataBits),
    Parity: codeOf(PARITIES, parity),
    StopBits: String(stopBits),
  });
}
