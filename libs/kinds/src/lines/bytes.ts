import { MAX_SYSEX_BYTES, isWholeMessage, splitMessages, toHex } from '@rigwire/midi';
import { unescape, type LineReader, type Word } from './line-reader';

/** In an expectation, stands for any one byte. */
export const ANY_BYTE = '??';

const HEX_WORD = /^(?:0x)?([\da-f]|(?:[\da-f]{2})+)$/;
const MAX_SHOWN_BYTES = 8;

interface ByteOptions {
  /** Also reads quoted text, as UTF-8. */
  text?: boolean;
  /** Also reads `ANY_BYTE`, as undefined. */
  wildcards?: boolean;
  /** Words that end the bytes. */
  until?: readonly string[];
}

/** Reads at least one byte. */
export function readBytes(reader: LineReader, options: ByteOptions): (number | undefined)[] {
  const wanted = `a hex byte from 00 to FF${options.text ? ', or text in quotes' : ''}`;
  const bytes: (number | undefined)[] = [];
  do {
    if (options.wildcards && reader.accept(ANY_BYTE)) {
      bytes.push(undefined);
    } else if (options.text && reader.peek()?.quoted) {
      for (const byte of textBytes(reader.take(wanted))) bytes.push(byte);
    } else {
      const digits = HEX_WORD.exec(reader.keyword)?.[1] ?? reader.expected(wanted);
      for (let at = 0; at < digits.length; at += 2) bytes.push(parseInt(digits.slice(at, at + 2), 16));
      reader.take(wanted);
    }
    if (bytes.length > MAX_SYSEX_BYTES) reader.fail(`A line can hold at most ${MAX_SYSEX_BYTES} bytes.`);
  } while (reader.peek() && !options.until?.includes(reader.keyword));
  return bytes.length > 0 ? bytes : reader.fail('There must be at least one byte.');
}

/** `\xHH` is that one byte, as in a project's serial text. */
function textBytes({ source }: Word): number[] {
  const pieces = source.slice(1, -1).match(/\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\.?|[^\\]+/gs) ?? [];
  return pieces.flatMap((piece) =>
    /^\\x../.test(piece) ? [parseInt(piece.slice(2), 16)] : [...new TextEncoder().encode(unescape(piece))],
  );
}

export function toBytes(values: readonly (number | undefined)[]): Uint8Array {
  return Uint8Array.from(values, (value) => value ?? 0);
}

/** Splits the bytes that began at `first` into MIDI messages, and refuses any that are left over. */
export function wholeMessages(bytes: Uint8Array, reader: LineReader, first: Word | undefined): Uint8Array[] {
  if (isWholeMessage(bytes)) return [bytes];
  const { messages, rest } = splitMessages(bytes);
  if (rest.length === 0) return messages;
  const shown = toHex(rest.subarray(0, MAX_SHOWN_BYTES)) + (rest.length > MAX_SHOWN_BYTES ? ' …' : '');
  return reader.fail(`${shown} is not a whole MIDI message.`, first);
}
