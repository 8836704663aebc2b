import { parseScriptEvent, type Output } from '@rigwire/kinds';
import { createRuntime } from '@rigwire/runtime';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { describeOutput } from './describe';
import { outputFields } from './outputs';
import { Recorder } from './recorder';
import { parseScript, shownTime } from './script';
import { simulate } from './simulate';
import { testScript } from './test-script';
import { show } from './test/show';

type Performance = [gap: number, line: string][];
const seen = (output: Output, time: number) =>
  output.type === 'log'
    ? []
    : [{ t: shownTime(time), fields: outputFields(output), reader: describeOutput(output) }];

/** Plays as the engine does, on a clock that does not start at 0, and records the second part. */
function record(before: Performance, during: Performance, readSize?: number) {
  let now = 98_765.432;
  let start = 0;
  const live: unknown[] = [];
  const recorders: Recorder[] = [];
  const runtime = createRuntime(show, (output, time) => {
    recorders[0]?.output(output, time);
    if (recorders[0]) live.push(...seen(output, time - start));
  });
  const play = ([gap, line]: Performance[number]) => {
    for (const end = shownTime(now + gap); now < end; runtime.advance(now))
      now = Math.min(end, shownTime(now + 37));
    recorders[0]?.event(parseScriptEvent(line), now);
    runtime.handle(parseScriptEvent(line), now);
  };
  runtime.open(now);
  before.forEach(play);
  const recorder = new Recorder(runtime, (start = now));
  recorders.push(recorder);
  during.forEach(play);
  recorder.stop(now + 120);
  let text = '';
  while (!recorder.finished) text += recorder.read(readSize).text;
  return { text, live, state: runtime.state() };
}

it('replays any performance to the same output and state, and passes as a test', () => {
  const line = fc.constantFrom(
    ...['midi Keys 90 3C 40', 'midi Keys 90 3E 7F', 'midi Pads FA', 'midi Pads C0 00', 'midi Pads B0 07 05'],
    ...[
      'midi Pads FB',
      'preset 1 on',
      'set ticks = 7',
      'panic',
      'processing off',
      'processing on',
      'timer tick',
      'perform none 1 2',
      'lost Keys',
      'key down A',
      'port closed input Pads',
    ],
  );
  const gap = fc.oneof(
    fc.constantFrom(0, 30, 100),
    fc.nat(150_000).map((us) => us / 1000),
  );
  const performance = fc.array(fc.tuple(gap, line), { maxLength: 12 });
  fc.assert(
    fc.property(performance, performance, (before, during) => {
      const { text, live, state } = record(before, during);
      const entries = [...simulate(show, parseScript(text))];
      expect(entries.flatMap((it) => (it.kind === 'output' ? seen(it.output, it.time) : []))).toEqual(live);
      expect(entries.at(-1)).toMatchObject({ state });
      expect(testScript(show, parseScript(text)).failures).toEqual([]);
    }),
    { seed: 5, numRuns: 150 },
  );
});

it('writes each output after its cause, however the text is read', () => {
  const { text } = record([], [[10.5, 'midi Keys 90 3C 40']], 16);
  expect(text.split('\n').slice(3, 8)).toEqual([
    'wait 10.5',
    'midi "Keys" 90 3C 40',
    'expect midi "Synth" 91 3C 40',
    'wait 30',
    'expect midi "Synth" 81 3C 00 at 40.5',
  ]);
});

it('fails as a test once the project does something else', () => {
  const { text } = record([], [[1, 'midi Keys 90 3C 40']]);
  expect(testScript({ ...show, outputs: ['Drums'] }, parseScript(text)).failures).not.toEqual([]);
});

it('ends, and says why, when nobody reads it', () => {
  const runtime = createRuntime(show, () => undefined);
  runtime.open(0);
  const recorder = new Recorder(runtime, 0);
  for (let n = 0; n < 40; n++)
    recorder.event({ type: 'focus', change: 'lost', application: 'x'.repeat(2 ** 20) }, 0);
  expect(recorder.read(2 ** 26).text.slice(-100)).toContain(
    '# The recording ended here. It was not read fast enough.',
  );
  expect(recorder.finished).toBe(true);
});
