import { fstatSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { DriverMemory, RecordFile } from './record-file';
import { recordFile } from './test';

const fail = (error) => {
  throw error;
};
const byName = (entries) => [...entries].sort((a, b) => a.name.localeCompare(b.name));

it('gives the next process exactly the entries that were saved last, and stays small', async () => {
  const { fd } = recordFile();
  const change = fc.record({
    name: fc.nat(20),
    state: fc.nat(3),
    length: fc.constantFrom(0, 3, 3, 9000),
    remove: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(change, { size: 'max', maxLength: 200 }), async (changes) => {
      const file = new RecordFile(fd, fail);
      const entries = new Map();
      changes.forEach(({ name, state, length, remove }, at) => {
        const entry = entries.get(name) ?? { name: `Bühne ${name}` };
        Object.assign(entry, { state, bytes: new Uint8Array(length).fill(at) });
        if (remove) file.remove((entries.delete(name), entry));
        else file.save((entries.set(name, entry), entry), at % 2 ? 'now' : 'soon');
      });
      await Promise.resolve();
      const text = ({ name, state, bytes }) => `${name} ${state} ${bytes.length} ${bytes[0]} ${bytes.at(-1)}`;
      const kept = [...entries.values()].filter(({ state }) => state !== 0);
      expect(byName(new RecordFile(fd, fail).inherited).map(text)).toEqual(byName(kept).map(text));
    }),
    { seed: 20, numRuns: 60 },
  );
  expect(fstatSync(fd).size).toBeLessThan(2 * 21 * 9100);
});

it('has a press on disk before `save` returns', () => {
  const record = recordFile();
  const entry = { name: 'note', state: 1, bytes: Uint8Array.of(0x80, 60, 0) };
  new RecordFile(record.fd, fail).save(entry, 'now');
  expect(new RecordFile(recordFile(record).fd, fail).inherited).toEqual([entry]);
});

it('reports a file that it cannot use once, and plays on', () => {
  const failed = vi.fn();
  const file = new RecordFile(2 ** 30, failed);
  file.save({ name: 'note', state: 1, bytes: new Uint8Array() }, 'now');
  expect([failed.mock.calls.length, file.inherited]).toEqual([1, undefined]);
});

it('keeps what a driver remembers through two crashes', async () => {
  let record = recordFile();
  new DriverMemory(new RecordFile(record.fd, fail)).remember('universe', Uint8Array.of(1, 2));
  for (let crash = 0; crash < 2; crash++) {
    await Promise.resolve();
    const memory = new DriverMemory(new RecordFile((record = recordFile(record)).fd, fail));
    expect([memory.recall('universe'), memory.rest]).toEqual([Uint8Array.of(1, 2), []]);
  }
});
