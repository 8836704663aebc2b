import type { Value } from '@rigwire/kinds';
import { excerpt } from '../problems';

/** Ends the reading of one record. The message is a clause such as `"Xyz1" is not a known kind`. */
export class NotUnderstood extends Error {}

/** What the length before a string counts. MT Pro's choice is not known, so a file may use any. */
export const LENGTH_UNITS = ['bytes', 'utf-16', 'characters'] as const;
export type LengthUnit = (typeof LENGTH_UNITS)[number];

const HEX4 = /[0-9A-Fa-f]{4}/y;
const VARIABLE = /[g-z][a-z0-9]/y;
const INTEGER = /-?\d+/y;

function widthOf(codePoint: number, unit: LengthUnit): number {
  if (codePoint < 0x80 || unit === 'characters') return 1;
  if (unit === 'utf-16') return codePoint > 0xffff ? 2 : 1;
  if (codePoint < 0x800) return 2;
  return codePoint > 0xffff ? 4 : 3;
}

function toInt32(text: string): number {
  const number = Number(text);
  const most = /^0x/i.test(text) ? 2 ** 32 : 2 ** 31;
  if (number < -(2 ** 31) || number >= most)
    throw new NotUnderstood(`${excerpt(text)} does not fit in 32 bits`);
  return number | 0;
}

/** A number in decimal or in two's complement hex, or a variable, as XML records hold them. */
export function toValue(source: string): Value {
  const text = source.trim();
  return /^(?:-?\d+|0x[0-9a-f]+)$/i.test(text) ? toInt32(text) : toVariable(text);
}

export function toVariable(source: string): string {
  const text = source.trim();
  if (!/^[g-z][a-z0-9]$/i.test(text)) throw new NotUnderstood(`${excerpt(text)} is not a variable`);
  return text.toLowerCase();
}

/** Reads the fields of a record, which have nothing between them. */
export class RecordReader {
  /** Set where Rigwire would write the same meaning in another form, so that the record must be kept as it came. */
  keep = false;
  private at = 0;

  constructor(
    private readonly record: string,
    private readonly unit: LengthUnit,
  ) {}

  get done(): boolean {
    return this.at >= this.record.length;
  }

  accept(word: string): boolean {
    if (!this.record.startsWith(word, this.at)) return false;
    this.at += word.length;
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) this.fail(`"${word}"`);
  }

  /** Consumes a match of a sticky pattern, if there is one here. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.record)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  /** The meaning of whichever code stands here. */
  choose<T>(meanings: Readonly<Record<string, T>>, what: string): T {
    for (const [code, meaning] of Object.entries(meanings)) if (this.accept(code)) return meaning;
    return this.fail(what);
  }

  hex4(): number {
    return parseInt(this.match(HEX4) ?? this.fail('four hex digits'), 16);
  }

  string(): string {
    let left = this.hex4();
    const start = this.at;
    while (left > 0) {
      const codePoint = this.record.codePointAt(this.at) ?? this.fail('more text');
      left -= widthOf(codePoint, this.unit);
      this.at += codePoint > 0xffff ? 2 : 1;
    }
    if (left < 0) throw new NotUnderstood('a length does not fit its text');
    return this.record.slice(start, this.at);
  }

  value(): Value {
    return this.match(VARIABLE) ?? toInt32(this.match(INTEGER) ?? this.fail('a number or a variable'));
  }

  ports(): string[] {
    this.expect('MIDA');
    return Array.from({ length: this.hex4() }, () => this.string());
  }

  rest(): string {
    const rest = this.record.slice(this.at);
    this.at = this.record.length;
    return rest;
  }

  /** Spaces that an editor left at the end of the line do no harm. */
  end(): void {
    if (this.record.slice(this.at).trim()) this.fail('the end');
  }

  fail(wanted: string): never {
    if (this.done)
      throw new NotUnderstood(this.at === 0 ? 'it is missing' : `it ends where ${wanted} should follow`);
    const found = excerpt(this.record.slice(this.at));
    throw new NotUnderstood(`${found}, at character ${this.at + 1}, stands where ${wanted} should be`);
  }
}
