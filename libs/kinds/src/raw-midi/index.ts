import { splitMessages, toHex } from '@rigwire/midi';
import type { VariableUse } from '@rigwire/rules';
import { z } from 'zod';
import { releaseField, sendAsField } from '../common/action';
import { joinWords, portsPhrase } from '../common/phrases';
import { portsSchema, tempoSchema, toggleSchema } from '../common/schema';
import { differs, outside, type Difference } from '../common/trigger';
import { cached } from '../common/values';
import { patternUses, withRole } from '../fields';
import type { ActionKind, Firing, TriggerKind } from '../kind';
import { NOTE_OFF, NOTE_ON, SYSEX_START, isNoteOn, statusOf } from '../midi/bytes';
import { midiEvents } from '../midi/play';
import { RAW_TYPES, rawPhrase } from '../midi/words';
import type { TriggerOf } from '../table';
import { compileRawAction } from './action';
import { parseMidiPattern, patternTokens, rangeOf } from './pattern';
import { compileRawTrigger } from './trigger';

const patternSchema = (access: VariableUse['access']) =>
  withRole(z.string(), 'bytes', (text) => patternUses(access, parseMidiPattern(text)));

const PARAMETER_SELECTORS = [98, 99, 100, 101];

/** A variable counts as 0. */
export const bytesOf = (pattern: string) =>
  patternTokens(pattern).map((token) => (token.kind === 'byte' ? token.value : 0));

const triggerFields = z.strictObject({
  kind: z.literal('raw-midi'),
  /** See `parseMidiPattern`. */
  bytes: patternSchema('write'),
  toggle: toggleSchema,
  tempo: tempoSchema,
  ports: portsSchema,
  description: z.string().optional(),
});

const actionFields = z.strictObject({
  kind: z.literal('raw-midi'),
  /** See `parseMidiPattern`. */
  bytes: patternSchema('read'),
  release: releaseField,
  sendAs: sendAsField,
  ports: portsSchema,
  description: z.string().optional(),
});

/** One SysEx, and not one of show or machine control. */
function isPlainSysex(pattern: string): boolean {
  const [status, ...data] = bytesOf(pattern);
  return status === 0xf0 && data[0] !== 0x7f && data.slice(0, -1).every((byte) => byte < 0x80);
}

/** Channel messages other than programs and parameters. */
function isRawLamp(pattern: string): boolean {
  const bytes = bytesOf(pattern);
  return bytes.every(
    (byte, at) =>
      byte < 0xf0 &&
      byte >> 4 !== 0xc &&
      !(byte >> 4 === 0xb && PARAMETER_SELECTORS.includes(bytes[at + 1] ?? 0)),
  );
}

const tokensOf = cached((trigger: TriggerOf<'raw-midi'>) => patternTokens(trigger.bytes));

function rawDifferences(trigger: TriggerOf<'raw-midi'>, bytes: Uint8Array): Difference[] {
  const tokens = tokensOf(trigger);
  const [first] = tokens;
  const status = statusOf(bytes);
  if (tokens.length !== bytes.length || tokens.some(({ kind }) => kind === 'rest')) return [];
  if (
    first?.kind === 'byte' &&
    (status < SYSEX_START ? first.value >> 4 !== status >> 4 : first.value !== status)
  )
    return [];
  return tokens.flatMap((token, at) => {
    if (token.kind !== 'byte' && token.kind !== 'range') return [];
    const byte = bytes[at] ?? 0;
    const [min, max] = rangeOf(token);
    if (at === 0 && min === max) return outside('channel', (byte & 15) + 1, (min & 15) + 1, (min & 15) + 1);
    const name = at > 0 && RAW_TYPES.get(status & 0xf0)?.[at];
    if (name) return outside(name, byte, min, max);
    const wants = [...new Set([min, max])].map((one) => toHex([one])).join(' to ');
    return byte >= min && byte <= max ? [] : differs(`byte ${at + 1}`, toHex([byte]), wants);
  });
}

const USUAL_BYTE = 64;

function rawMessages(pattern: string, { down, value }: Firing): Uint8Array[] {
  const tokens = patternTokens(pattern).filter(({ kind }) => kind !== 'rest');
  const moving = tokens.findLastIndex(({ kind }) => kind !== 'byte');
  const bytes = tokens.map((token, index) => {
    if (token.kind === 'byte') return token.value;
    const wanted = index === 0 ? NOTE_ON : index === moving ? (value ?? 0x7f) & 0x7f : USUAL_BYTE;
    return token.kind === 'range' ? Math.max(token.min, Math.min(token.max, wanted)) : wanted;
  });
  const { messages } = splitMessages(Uint8Array.from(bytes));
  if (down) return messages;
  return messages.flatMap((message) => {
    const [status, number = 0] = [statusOf(message), message[1]];
    if (isNoteOn(message)) return Uint8Array.of(NOTE_OFF | (status & 0x0f), number, 0);
    return status >> 4 === 0xb ? Uint8Array.of(status, number, 0) : [];
  });
}

export const trigger: TriggerKind<typeof triggerFields> = {
  schema: triggerFields,
  label: 'Raw MIDI or SysEx',
  group: 'MIDI',
  blank: { kind: 'raw-midi', bytes: '' },
  words: (trigger) => joinWords(rawPhrase(trigger.bytes, true), portsPhrase('from', trigger.ports)),
  compile: compileRawTrigger,
  misses: (trigger, signal) => (signal.kind === 'midi' ? rawDifferences(trigger, signal.bytes) : []),
  play: (trigger, firing) => midiEvents(firing.port, rawMessages(trigger.bytes, firing)),
  valueStores(trigger) {
    const [status, ...data] = patternTokens(trigger.bytes);
    const type = rangeOf(status)[0] >> 4;
    const values = type === 0xe ? data : [0xa, 0xb, 0xd].includes(type) ? data.slice(-1) : [];
    return values.map((token) => ('name' in token ? token.name : undefined));
  },
};

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Raw MIDI or SysEx',
  group: 'MIDI',
  blank: { kind: 'raw-midi', bytes: '' },
  words: (action) => rawPhrase(action.bytes, false),
  compile: compileRawAction,
  canHold: () => true,
  usualSort(action, { resends, readsValue, isLamp }) {
    if (isPlainSysex(action.bytes)) return readsValue(action) ? (resends ? 'lamp' : 'level') : undefined;
    return isLamp() && isRawLamp(action.bytes) ? 'lamp' : undefined;
  },
  levelText: ({ bytes }) => bytes,
};
