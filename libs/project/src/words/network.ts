import { MMC_COMMANDS, MSC_COMMANDS } from '@rigwire/midi';
import type { ActionOf } from '../schema/actions';
import type { TriggerOf } from '../schema/triggers';
import { capitalised, joinWords, quoted, shortened } from './phrases';

type Both<Kind extends 'msc' | 'mmc'> = TriggerOf<Kind> | ActionOf<Kind>;

const labelled = (label: string, value: string | number | undefined) =>
  value !== undefined && value !== '' && `${label} ${value}`;

export function oscTrigger({ address, arguments: wanted = [] }: TriggerOf<'osc'>): string {
  const values = wanted.map(({ equals, store = 'any' }) =>
    typeof equals === 'string' ? quoted(equals) : String(equals ?? store),
  );
  return shortened(joinWords('OSC', address, ...values));
}

export function oscAction({ address, arguments: sent = [] }: ActionOf<'osc'>): string {
  const values = sent.map(({ type, value, scale = 1 }) =>
    type === 'string' ? quoted(String(value)) : `${value}${scale === 1 ? '' : `/${scale}`}`,
  );
  return shortened(joinWords('OSC', address, ...values));
}

export function dmxAction({ channel, value, bits, fadeMs }: ActionOf<'dmx'>): string {
  return joinWords(
    `DMX ${bits === 16 ? '16-bit ' : ''}channel ${channel} at ${value}`,
    Boolean(fadeMs) && `over ${fadeMs} ms`,
  );
}

export function httpTrigger({ path, status }: TriggerOf<'http'>): string {
  return joinWords(
    'HTTP',
    status === 0 ? 'no answer' : String(status ?? 'answer'),
    path && `for ${shortened(path)}`,
  );
}

/** "MSC Go cue 55.6 list 10 lighting device 1" */
export function mscPhrase(message: Both<'msc'>): string {
  return joinWords(
    'MSC',
    message.command && MSC_COMMANDS[message.command].label,
    ...(['cue', 'list', 'path', 'control', 'macro'] as const).map((field) => labelled(field, message[field])),
    'value' in message && labelled('value', message.value),
    'fade' in message && labelled('in', message.fade),
    message.format !== 'all' && message.format,
    labelled('device', message.device),
  );
}

export function mmcPhrase(message: Both<'mmc'>): string {
  const { command, device } = message;
  return joinWords(
    'MMC',
    command && MMC_COMMANDS[command].label,
    'time' in message && message.time,
    labelled('device', device),
  );
}

export function mtcAction({ do: change, name, time, rate }: ActionOf<'mtc'>): string {
  const placed = change === 'start' || change === 'locate';
  return joinWords(
    capitalised(change),
    'time code',
    name && quoted(name),
    placed && labelled('at', time),
    rate !== undefined && `(${rate} fps)`,
  );
}
