import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { MessageQueue } from './message-queue';
import { SEEDED } from './test/mutate';

const message = (sort, control, text) => ({
  type: 'serial',
  bytes: Buffer.from(text),
  role: { sort, control },
});
const level = (control, value) => message('level', control, `${control}=${value}`);
const cue = (text) => message('cue', undefined, text);

function queueOf(maxMessages, ...messages) {
  const overflowed = vi.fn();
  const queue = new MessageQueue({ maxMessages, maxBytes: 1000, overflowed });
  for (const one of messages) queue.add(one);
  return { queue, overflowed, rest: () => queue.take(() => true).map(({ bytes }) => String(bytes)) };
}

describe('the queue of a connection', () => {
  it("gives a level's newest value its turn, but not ahead of a cue that came before it", () => {
    expect(queueOf(9, level('a', 1), level('b', 1), level('a', 2)).rest()).toEqual(['a=2', 'b=1']);
    expect(queueOf(9, level('a', 1), cue('scene'), level('a', 2)).rest()).toEqual(['scene', 'a=2']);
  });

  it('drops only cues and presses, when it is full and on a panic', () => {
    const messages = [
      level('a', 1),
      message('press', 'b', 'on'),
      message('release', 'b', 'off'),
      cue('1'),
      cue('2'),
    ];
    const full = queueOf(1, ...messages);
    expect([full.rest(), full.overflowed.mock.calls.length]).toEqual([['a=1', 'off', '2'], 2]);
    const panicked = queueOf(9, ...messages);
    expect([panicked.queue.dropCues(), panicked.rest()]).toEqual([3, ['a=1', 'off']]);
  });

  it('takes back a level that may not have arrived, unless a newer one waits', () => {
    const { queue, rest } = queueOf(9, cue('go'), level('a', 2));
    queue.putBack(level('a', 1));
    queue.putBack(level('b', 1));
    expect(rest()).toEqual(['b=1', 'go', 'a=2']);
  });

  it('leaves a slow device as every message would have, with each cue played once and in order', () => {
    const step = fc.tuple(
      fc.constantFrom('level', 'press', 'release', 'cue', 'read'),
      fc.constantFrom('a', 'b'),
    );
    const play = (texts) => {
      const [state, cues] = [{}, []];
      for (const [sort, control, value] of texts.map((text) => text.split(' '))) {
        if (sort === 'cue') cues.push(value);
        state[control] = sort === 'release' ? 'off' : value;
      }
      return { state, cues };
    };
    fc.assert(
      fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
        const { queue, rest } = queueOf(40);
        const [sent, read] = [[], []];
        for (const [index, [sort, control]] of steps.entries()) {
          if (sort !== 'read')
            queue.add(message(sort, control, sent[sent.push(`${sort} ${control} ${index}`) - 1]));
          else if (!queue.empty) read.push(String(queue.next().bytes));
        }
        expect(play([...read, ...rest()])).toEqual(play(sent));
      }),
      { ...SEEDED, numRuns: 1000 },
    );
  });
});
