import type { VariableStore, Writer } from '@rigwire/rules';
import type { EventData } from '../common/action';
import { MAX_PATTERN_MESSAGES } from '../common/limits';
import type { SignalOf } from '../common/signal';
import type { CompiledTrigger } from '../common/trigger';
import { CompileError, parsed } from '../common/values';
import { NO_BYTES, SYSEX_END, SYSEX_START, isRealTime } from '../midi/bytes';
import { sysexIndexKey } from '../midi/input';
import type { TriggerOf } from '../table';
import { parseMidiPattern, rangeOf, splitAtStatus, type MidiToken } from './pattern';

/** The longest SysEx opening that the index tells apart. */
const MAX_PREFIX_LENGTH = 16;

/** The pattern for one message. Places after `<rest>` are negative: they count from the message's end. */
class Piece {
  private readonly length: number;
  private readonly restAt: number;
  private readonly checks: { at: number; min: number; max: number }[] = [];
  private readonly captures: { at: number; write: Writer }[] = [];

  constructor(tokens: readonly MidiToken[], store: VariableStore) {
    this.restAt = tokens.findIndex((token) => token.kind === 'rest');
    this.length = this.restAt < 0 ? tokens.length : tokens.length - 1;
    if (
      this.restAt >= 0 &&
      (rangeOf(tokens[0])[0] !== SYSEX_START || rangeOf(tokens.at(-1))[0] !== SYSEX_END)
    ) {
      throw new CompileError('<rest> belongs between F0 and F7.');
    }
    tokens.forEach((token, index) => {
      if (token.kind === 'rest') return;
      if (token.kind === 'digits')
        throw new CompileError('Digits belong in an action. In a trigger, store each byte.');
      const at = this.restAt >= 0 && index > this.restAt ? index - tokens.length : index;
      const [min, max] = rangeOf(token);
      if (token.kind !== 'variable') this.checks.push({ at, min, max });
      const name = token.kind === 'byte' ? undefined : token.name;
      if (name) this.captures.push({ at, write: store.writerOf({ ...token, name }) });
    });
  }

  matches(bytes: Uint8Array): boolean {
    if (this.restAt < 0 ? bytes.length !== this.length : bytes.length < this.length) return false;
    for (const { at, min, max } of this.checks) {
      const byte = bytes[at < 0 ? bytes.length + at : at] ?? 0;
      if (byte < min || byte > max) return false;
    }
    return true;
  }

  capture(bytes: Uint8Array, data: EventData): void {
    for (const { at, write } of this.captures)
      write(data.locals, bytes[at < 0 ? bytes.length + at : at] ?? 0);
    if (this.restAt >= 0) data.rest = bytes.subarray(this.restAt, bytes.length - this.length + this.restAt);
  }
}

/** The trigger's messages, if there are not too many. */
function splitPattern(tokens: readonly MidiToken[]): MidiToken[][] {
  const pieces = splitAtStatus(tokens);
  if (pieces.length > MAX_PATTERN_MESSAGES) {
    throw new CompileError(`A trigger can hold at most ${MAX_PATTERN_MESSAGES} messages.`);
  }
  if (pieces.slice(0, -1).some(([status]) => isRealTime(rangeOf(status)[0]))) {
    throw new CompileError('A real-time byte (F8 to FF) can only be the last message of a trigger.');
  }
  return pieces;
}

function filingOf(
  tokens: readonly MidiToken[],
): Pick<CompiledTrigger, 'indexKeys' | 'prefixLength' | 'midiRange'> {
  const [low, high] = rangeOf(tokens[0]);
  if (low === SYSEX_START && high === SYSEX_START) {
    const opening = tokens.slice(0, MAX_PREFIX_LENGTH);
    const open = opening.findIndex((token) => token.kind !== 'byte');
    const prefix = (open < 0 ? opening : opening.slice(0, open)).map((token) => rangeOf(token)[0]);
    return { indexKeys: [sysexIndexKey(prefix)], prefixLength: prefix.length };
  }
  const statuses = [];
  for (let status = Math.max(low, 0x80); status <= high; status++) statuses.push(status);
  return { midiRange: { statuses, first: rangeOf(tokens[1]) } };
}

export function compileRawTrigger(
  trigger: TriggerOf<'raw-midi'>,
  store: VariableStore,
): CompiledTrigger<SignalOf<'midi'>> {
  const leading = splitPattern(parsed(parseMidiPattern(trigger.bytes)).tokens);
  const tokens = leading.pop();
  if (!tokens) return { kind: 'midi', matches: () => false };
  const last = new Piece(tokens, store);
  const pieces = leading.map((piece) => new Piece(piece, store));
  const depth = pieces.length;
  const earlier = ({ input }: SignalOf<'midi'>, index: number) => input.earlier.at(index - depth) ?? NO_BYTES;
  return {
    kind: 'midi',
    ...filingOf(tokens),
    depth,
    matches: (signal) =>
      last.matches(signal.bytes) &&
      (depth === 0 || pieces.every((piece, index) => piece.matches(earlier(signal, index)))),
    accept(signal, data) {
      if (depth > 0) pieces.forEach((piece, index) => piece.capture(earlier(signal, index), data));
      last.capture(signal.bytes, data);
      return undefined;
    },
  };
}
