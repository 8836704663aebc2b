import { toHex } from '@rigwire/midi';
import { z } from 'zod';
import { releaseField, sendAsField } from '../common/action';
import { give, quoted, shortened } from '../common/phrases';
import {
  portSchema,
  serialFormatSchema,
  tempoSchema,
  toggleSchema,
  type Direction,
  type SerialFormat,
} from '../common/schema';
import type { StreamBuffer } from '../common/stream-buffer';
import { CompileError } from '../common/values';
import { patternUses, withRole } from '../fields';
import type { ActionKind, SignalKind, TriggerKind } from '../kind';
import type { TriggerOf } from '../table';
import { parseSerialPattern } from './pattern';
import { compileSerialAction, compileSerialTrigger, serialIndexKey, serialMessageIndexKey } from './run';

const DATA_ROLES = { text: 'template', numbers: 'numbers', hexdump: 'bytes' } as const;
type Formatted = { format: SerialFormat };

const dataSchema = (direction: Direction) =>
  withRole(
    z.string(),
    ({ format }: Formatted) => DATA_ROLES[format],
    (data, { format }: Formatted) =>
      patternUses(direction === 'input' ? 'write' : 'read', parseSerialPattern(format, data, direction)),
  );

const triggerFields = z.strictObject({
  kind: z.literal('serial'),
  port: portSchema,
  format: serialFormatSchema,
  /** See `parseSerialPattern`. */
  data: dataSchema('input'),
  toggle: toggleSchema,
  tempo: tempoSchema,
});

const actionFields = z.strictObject({
  kind: z.literal('serial'),
  port: portSchema,
  format: serialFormatSchema,
  data: dataSchema('output'),
  release: releaseField,
  /** For `with-key`: what ends it, in the same format. */
  releaseData: dataSchema('output').optional(),
  sendAs: sendAsField,
});

/** `%Level%` starts with a capital, so it is text, like `%PATH%`. */
function literalCapture(trigger: TriggerOf<'serial'>): string | undefined {
  if (trigger.format !== 'text') return undefined;
  const captures = (data: string) => {
    const pattern = parseSerialPattern('text', data, 'input');
    return 'error' in pattern || pattern.tokens.some(({ kind }) => kind !== 'byte');
  };
  const word = trigger.data.match(/%\p{Lu}[\p{L}\p{N}_]*%/gu)?.find((found) => !captures(found));
  return (
    word && `This trigger waits for the very text ${word}. To capture a number, write ${word.toLowerCase()}.`
  );
}

export const trigger: TriggerKind<typeof triggerFields> = {
  schema: triggerFields,
  label: 'Serial, TCP or UDP data',
  group: 'Serial and network',
  blank: { kind: 'serial', port: '', format: 'text', data: '' },
  words: (trigger) =>
    `Serial ${trigger.format === 'text' ? quoted(trigger.data) : shortened(trigger.data)} from ${trigger.port}`,
  details: (trigger) => [trigger.format !== 'text' && `as ${trigger.format}`],
  compile: compileSerialTrigger,
  warnings: (trigger) => [literalCapture(trigger)],
};

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Serial, TCP or UDP data',
  group: 'Serial and network',
  blank: { kind: 'serial', port: '', format: 'text', data: '' },
  words: (action) =>
    `Serial ${action.format === 'text' ? quoted(action.data) : shortened(action.data)} to ${action.port}`,
  details: (action) => [action.format !== 'text' && `as ${action.format}`],
  compile: compileSerialAction,
  canHold: () => true,
  answered: true,
  unfinished: ({ release, releaseData }) =>
    release === 'with-key' && !releaseData ? give('release data') : undefined,
  usualSort: (action, { readsValue, isCommand }) =>
    readsValue(action) && !isCommand(action.data) ? 'level' : undefined,
  ending(action) {
    if (!action.releaseData) throw new CompileError('Give the data that ends it when its key comes up.');
    return { ...action, data: action.releaseData };
  },
  endingWords: ({ releaseData }) => releaseData,
  levelText: ({ data }) => data,
};

export const signal: SignalKind<
  | { kind: 'serial'; port: string; names: readonly string[]; buffer: StreamBuffer<number>; byte: number }
  | { kind: 'serial'; port: string; names: readonly string[]; message: Uint8Array }
> = {
  keys(signal) {
    if ('message' in signal) {
      const [first = 0] = signal.message;
      return signal.names.flatMap((port) => [
        serialMessageIndexKey(port, first),
        serialMessageIndexKey(port, 'any'),
      ]);
    }
    return signal.names.flatMap((port) => [serialIndexKey(port, signal.byte), serialIndexKey(port, 'any')]);
  },
  words(signal) {
    if ('message' in signal) return `A message of ${signal.message.length} bytes from "${signal.port}"`;
    return `Byte ${toHex([signal.byte])} from "${signal.port}"`;
  },
};
