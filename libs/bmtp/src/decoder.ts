import { actionSchema, portsSchema, triggerSchema } from '@rigwire/kinds';
import type { z } from 'zod';
import { readAction, readTrigger } from './records/kinds';
import { readOptions } from './records/options';
import { LENGTH_UNITS, NotUnderstood, RecordReader, type LengthUnit } from './records/reader';

export type Read<T> = (reader: RecordReader) => T;

export type Decoded<T> =
  /** `ambiguous`: another way of counting lengths fits the file as well, and gives something else. */
  { value: T; keep: boolean; ambiguous?: boolean } | { reason: string };

/** What is read must fit the project's own limits, or the project could not be saved. */
export function checked<T>(read: Read<unknown>, schema: z.ZodType<T>): Read<T> {
  return (reader) => {
    const result = schema.safeParse(read(reader));
    if (result.success) return result.data;
    throw new NotUnderstood(
      `its "${result.error.issues[0]?.path.join('.') || 'list'}" is over Rigwire's limit`,
    );
  };
}

export const READ = {
  incoming: checked(readTrigger, triggerSchema),
  outgoing: checked(readAction, actionSchema),
  options: readOptions,
  ports: checked((reader) => reader.ports(), portsSchema),
};

export function decodeRecord<T>(record: string, read: Read<T>, unit: LengthUnit = 'bytes'): Decoded<T> {
  const reader = new RecordReader(record, unit);
  try {
    const value = read(reader);
    reader.end();
    return { value, keep: reader.keep };
  } catch (error) {
    if (error instanceof NotUnderstood) return { reason: error.message };
    throw error;
  }
}

function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}

/**
 * Reads the records of one file. A record alone may fit two ways of counting lengths (`0005café12:…` is a timer
 * "café" or "café1"), so the way that fits most of the file's records decides.
 */
export class Decoder {
  private readonly fits: Record<LengthUnit, number> = { bytes: 0, 'utf-16': 0, characters: 0 };
  /** Big projects repeat their records, and projects are immutable, so results are shared. */
  private readonly known = new Map<Read<unknown>, Map<string, Decoded<unknown>>>();

  /** Call this for every record before decoding any. */
  survey(record: string, read: Read<unknown>): void {
    if (isAscii(record)) return;
    for (const unit of LENGTH_UNITS) if ('value' in decodeRecord(record, read, unit)) this.fits[unit]++;
  }

  decode<T>(record: string, read: Read<T>): Decoded<T> {
    const results = this.known.get(read) ?? new Map<string, Decoded<unknown>>();
    this.known.set(read, results);
    const result =
      results.get(record) ?? (isAscii(record) ? decodeRecord(record, read) : this.inBestUnit(record, read));
    results.set(record, result);
    return result as Decoded<T>;
  }

  private inBestUnit<T>(record: string, read: Read<T>): Decoded<T> {
    const units = LENGTH_UNITS.toSorted((a, b) => this.fits[b] - this.fits[a]);
    const [best, ...others] = units.flatMap((unit) => {
      const result = decodeRecord(record, read, unit);
      return 'value' in result ? [{ result, fits: this.fits[unit] }] : [];
    });
    if (!best) return decodeRecord(record, read, units[0]);
    const text = JSON.stringify(best.result);
    const ambiguous = others.some(
      ({ result, fits }) => fits === best.fits && JSON.stringify(result) !== text,
    );
    return { ...best.result, ambiguous };
  }
}
