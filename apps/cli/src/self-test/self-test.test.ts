import { expect, it } from 'vitest';
import { judgeTimers, redact } from './self-test';

it('passes a 1 ms timer with a rare late pulse, and warns of a 15.6 ms tick', () => {
  const errorsOn = (tickMs) => Array.from({ length: 96 }, (_, pulse) => tickMs - ((pulse * 20.833) % tickMs));
  expect(judgeTimers([...errorsOn(1), 30], undefined)).toMatchObject({
    severity: 'ok',
    message: expect.stringContaining('all within 30.0 ms'),
  });
  expect(judgeTimers(errorsOn(15.625), undefined).severity).toBe('warning');
  expect(judgeTimers(errorsOn(1), 'No koffi.').message).toContain('No koffi.');
});

it.each([
  ['C:\\Users\\Zoë\\show.bmtp', '~\\show.bmtp'],
  ['MIDI on zoe-pc, not zoe-pc-2', 'MIDI on HOST, not zoe-pc-2'],
  ['nats://me:hunter2@10.0.0.1', 'nats://***@10.0.0.1'],
  [`a secret, ${'ab12'.repeat(12)}.`, 'a secret, ***.'],
  [`join rw1-${'Ab_-'.repeat(15)}x now`, 'join *** now'],
  [
    'waits for https://lamp/on?level=3&api_key=hunter2&x=1',
    'waits for https://lamp/on?level=3&api_key=***&x=1',
  ],
])('redacts %s', (text, expected) => {
  expect(redact(text, { home: 'C:\\Users\\Zoë', host: 'zoe-pc.local' })).toBe(expected);
});
