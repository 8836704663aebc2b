const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));

/** `90 3C 7F`. */
export function toHex(bytes: ArrayLike<number>): string {
  return Array.from(bytes, (byte) => HEX[byte & 0xff]).join(' ');
}

/**
 * Reads pairs of hex digits in either case, with or without white space between the pairs.
 * Anything else, such as `90 12C 7F`, gives undefined rather than a guess.
 */
export function fromHex(text: string): Uint8Array | undefined {
  const words = text.split(/\s+/);
  if (words.some((word) => word.length % 2 !== 0 || /[^0-9a-f]/i.test(word))) return undefined;
  const digits = words.join('');
  const bytes = new Uint8Array(digits.length / 2);
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16);
  }
  return bytes;
}

/** Letters and marks that Unicode does not take apart, and under them the ASCII that is nearest. */
const UNSPLIT = ['ßÆæŒœØøŁłĐđÐðÞþıĦħ‘’“”–—−×♯♭', 'sAaOoOoLlDdDdTtiHh\'\'""---x#b'] as const;

/** Text for a MIDI display: an accented letter loses its accent, and what has no likeness in ASCII becomes `?`. */
export function toAscii(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[\s\p{Cc}]/gu, ' ')
    .replace(/[^ -~]/gu, (letter) => UNSPLIT[1][UNSPLIT[0].indexOf(letter)] ?? '?');
}
