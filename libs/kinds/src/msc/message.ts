import {
  ALL_DEVICES,
  CUE_NUMBER,
  MSC_COMMANDS,
  MSC_FORMATS,
  encodeShowControl,
  type MscCommand,
  type MscFormat,
  type ShowControl,
} from '@rigwire/midi';
import { namesOf } from '../common/schema';
import type { LineReader } from '../lines/line-reader';
import { isFixed, readDevice, readTime } from '../show-control/shared';
import type { ActionOf } from '../table';

const BITS_7 = 0x7f;
const BITS_14 = 0x3fff;

function readCueNumber(reader: LineReader): string {
  return CUE_NUMBER.test(reader.keyword)
    ? reader.take('a number').value
    : reader.expected('a number such as 55.6');
}

function readCue(reader: LineReader): Partial<ShowControl> {
  const cue = /^\d/.test(reader.keyword) ? readCueNumber(reader) : undefined;
  const list = cue && reader.accept('list') ? readCueNumber(reader) : undefined;
  return { cue, list, path: list && reader.accept('path') ? readCueNumber(reader) : undefined };
}

function readMscData(command: MscCommand, reader: LineReader): Partial<ShowControl> {
  switch (MSC_COMMANDS[command].takes) {
    case 'cue':
      return readCue(reader);
    case 'time and cue':
      return { fade: readTime(reader), ...readCue(reader) };
    case 'control and value':
      return { control: reader.within('a control', 0, BITS_14), value: reader.within('a value', 0, BITS_14) };
    case 'macro':
      return { macro: reader.within('a macro', 0, BITS_7) };
    case 'nothing':
      return {};
  }
}

export function readMsc(reader: LineReader): Uint8Array {
  const command = reader.choose(namesOf<MscCommand>(MSC_COMMANDS));
  const data = readMscData(command, reader);
  const format = MSC_FORMATS[reader.option(namesOf<MscFormat>(MSC_FORMATS)) ?? 'all'];
  return encodeShowControl({ command, ...data, format, device: readDevice(reader) });
}

/** Undefined for a message with a time, a variable or a value that is out of range. */
export function fixedMsc({
  command,
  format = 'all',
  device = ALL_DEVICES,
  cue,
  list,
  path,
  control,
  value,
  macro,
}: ActionOf<'msc'>): Uint8Array | undefined {
  if (command === 'timed-go' || [cue, list, path].some((text) => text && !CUE_NUMBER.test(text)))
    return undefined;
  return isFixed(device, ALL_DEVICES) &&
    isFixed(control, BITS_14) &&
    isFixed(value, BITS_14) &&
    isFixed(macro, BITS_7)
    ? encodeShowControl({
        command,
        device,
        format: MSC_FORMATS[format],
        cue,
        list,
        path,
        control,
        value,
        macro,
      })
    : undefined;
}
