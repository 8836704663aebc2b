import type { Problem } from '@rigwire/kinds';
import { checkFileSize } from './limits';

export interface DecodedFile {
  /** With its line ends as they were, and without a byte order mark. */
  text: string;
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';
  /** Says so when the encoding was a guess. */
  problems: Problem[];
}

/** Each of our formats starts with ASCII, so its UTF-16 starts with a byte order mark or has a zero in its first two bytes. */
function encodingOf(bytes: Uint8Array): DecodedFile['encoding'] {
  if (bytes[0] === 0xff || bytes[1] === 0) return 'utf-16le';
  if (bytes[0] === 0xfe || bytes[0] === 0) return 'utf-16be';
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

function notUtf8(text: string): Problem {
  const at = text.search(/[^ -~\s]/);
  return {
    severity: 'warning',
    where: `line ${text.slice(0, at).split(/\r\n?|\n/).length}`,
    message: `The text is not UTF-8, so it was read as Windows-1252. If "${text[at]}" looks wrong, save the file as UTF-8.`,
  };
}

/** Reads UTF-8, UTF-16 or Windows-1252. It drops the zeros that a power cut leaves at the end, and the mark that `copy` does. */
export function decodeFile(bytes: Uint8Array): DecodedFile {
  checkFileSize(bytes.length);
  const encoding = encodingOf(bytes);
  // Without `stream`, some versions of Node read Windows-1252 as Latin-1.
  const all = new TextDecoder(encoding).decode(bytes, { stream: true });
  let end = all.length;
  while (all[end - 1] === '\0' || all[end - 1] === '\x1a') end--;
  const text = all.slice(0, end).replace(/^(\ufeff|ï»¿)+/, '');
  return { text, encoding, problems: encoding === 'windows-1252' ? [notUtf8(text)] : [] };
}

/** A file's text, however it was saved, with every line end as `\n`. */
export function decodeText(bytes: Uint8Array): string {
  return decodeFile(bytes).text.replace(/\r\n?/g, '\n');
}
