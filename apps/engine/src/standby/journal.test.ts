import { createProject } from '@rigwire/project';
import { expect, it } from 'vitest';
import { JournalReader, JournalWriter, splitPage } from './journal';

const head = {
  engine: 'e',
  host: 'foh',
  server: 'foh',
  version: '1',
  term: 0,
  lease: 0,
  patienceMs: 200,
  time: 0,
};
const checkpoint = (comments) => ({
  is: 'checkpoint',
  time: 0,
  project: createProject({ info: { comments } }),
  runtime: {},
  mark: 0,
});

function pagesOf(...entries) {
  const pages = [];
  const writer = new JournalWriter(
    () => head,
    (page) => pages.push(Buffer.from(page)),
  );
  for (const entry of entries) {
    writer.add(entry);
    writer.flush();
  }
  return pages;
}

function read(pages) {
  const reader = new JournalReader();
  return pages.map(splitPage).flatMap((page) => reader.read(page.head, page.text));
}

it.each(['', 'x'])(
  'carries a checkpoint larger than a NATS message, whatever character a page ends in',
  (padding) => {
    const entries = [checkpoint(padding + '🎹'.repeat(400_000)), { is: 'advance', time: 1 }];
    const pages = pagesOf(...entries);
    expect(Math.max(...pages.map(({ length }) => length))).toBeLessThan(2 ** 20);
    expect(read(pages)).toEqual(entries);
  },
);

it('gives nothing from a missed page to the next checkpoint', () => {
  const step = (time) => ({ is: 'advance', time });
  const pages = pagesOf(step(0), checkpoint('a'), step(1), step(2), step(3), checkpoint('b'), step(4));
  expect(read(pages.toSpliced(3, 1))).toEqual([checkpoint('a'), step(1), checkpoint('b'), step(4)]);
});
