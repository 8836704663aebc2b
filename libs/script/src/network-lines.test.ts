import { parseScriptEvent, printEvent } from '@rigwire/kinds';
import { createProject } from '@rigwire/project';
import { createRuntime } from '@rigwire/runtime';
import { encodeOsc } from '@rigwire/venue';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeEvent } from './describe';
import { outputFields } from './outputs';
import { Recorder } from './recorder';
import { parseScript } from './script';
import { simulate } from './simulate';
import { testScript } from './test-script';

describe('event lines', () => {
  it.each([
    ['osc "Desk" /fader/1 0.5 1 1.0 "a b" true', 'OSC /fader/1 0.5 1 1.0 "a b" true'],
    ['osc "Desk" also "X32" "node" "1"', 'OSC node "1"'],
    ['osc "Desk" bytes 2F 61 00 00 2C 4E 00 00', 'OSC /a (other)'],
    ['dmx "Lights" 3 255', 'DMX channel 3 at 255'],
    ['http "Hue" 200 PUT /scene?id=3', 'HTTP 200 for PUT /scene'],
    ['http "Hook" perform "Go" 1 2', 'Webhook "Go" 1 2'],
  ])('reads, prints and describes %s', (line, words) => {
    expect(printEvent(parseScriptEvent(line))).toBe(line);
    expect(describeEvent(parseScriptEvent(line))).toContain(words);
  });

  it.each([
    ['osc Desk /name Kick .1 -2', 'osc "Desk" /name "Kick" 0.1 -2'],
    ['http Hue 404 /a', 'http "Hue" 404 GET /a'],
    ['msc Desk go 55.6 list 10 lighting device 1', 'midi "Desk" F0 7F 01 02 01 01 35 35 2E 36 00 31 30 F7'],
    ['msc Desk timed-go 00:00:03:00 7', 'midi "Desk" F0 7F 7F 02 7F 04 20 00 03 00 00 37 F7'],
    ['msc Desk set 130 1', 'midi "Desk" F0 7F 7F 02 7F 06 02 01 01 00 F7'],
    ['mmc DAW play', 'midi "DAW" F0 7F 7F 06 02 F7'],
    ['mmc DAW locate 01:02:03:04', 'midi "DAW" F0 7F 7F 06 44 06 01 21 02 03 04 00 F7'],
    ['mtc DAW 01:02:03;04 fps 29.97', 'midi "DAW" F0 7F 7F 01 01 41 02 03 04 F7'],
  ])('reads %s', (line, printed) => expect(printEvent(parseScriptEvent(line))).toBe(printed));

  it.each([
    ['osc Desk', 'Expected an OSC address'],
    ['osc Desk /a 0,5', 'column 13: Expected a number such as 1 or 0.5'],
    ['osc Desk /a 2147483648', 'Expected a whole number from'],
    ['dmx Lights 0 1', 'Expected a channel from 1 to 512'],
    ['dmx Lights 1 256', 'Expected a level from 0 to 255'],
    ['http Hue GET /a', 'Expected a status'],
    ['expect http Hue /a', 'Expected a method'],
    ['msc Desk go 1..2', 'Expected a number such as 55.6'],
    ['mtc DAW 00:00:00:27', 'no such time at 25 frames'],
    ['mtc DAW 00:00:02:00 to 00:00:01:00', 'The end must come after the start'],
  ])('explains %s', (line, cause) => expect(() => parseScript(line)).toThrow(cause));

  it('gives back the very bytes of any OSC message, sound or not', () => {
    const argument = fc.oneof(
      fc.record({ type: fc.constant('int'), value: fc.integer() }),
      fc.record({ type: fc.constant('float'), value: fc.float() }),
      fc.record({ type: fc.constant('string'), value: fc.string({ unit: 'binary' }) }),
      fc.record({ type: fc.constant('bool'), value: fc.boolean() }),
      fc.constant({ type: 'other' }),
    );
    const address = fc.oneof(
      fc.string({ unit: fc.constantFrom(...'/a1=#" \\é') }),
      fc.constantFrom('bytes', 'also'),
    );
    fc.assert(
      fc.property(address, fc.array(argument, { maxLength: 3 }), (text, args) => {
        const event = { type: 'osc', port: 'Desk', bytes: encodeOsc({ address: text, args }) };
        expect(parseScriptEvent(printEvent(event))).toEqual(event);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

const request = {
  kind: 'http',
  port: 'Hue',
  method: 'PUT',
  path: '/on?level=%pp%',
  body: '{"bri":%pp%}',
  headers: { Key: 'secret' },
};
const project = createProject({
  outputs: ['Out'],
  presets: [
    {
      translators: [
        {
          incoming: {
            kind: 'osc',
            port: 'Desk',
            address: '/fader/%qq%',
            arguments: [{ store: 'pp', scale: 127 }],
          },
          outgoing: [
            {
              kind: 'osc',
              port: 'Desk',
              address: '/ch/%02d qq%',
              arguments: [{ type: 'float', value: 'pp', scale: 127 }],
            },
            { kind: 'dmx', port: 'Lights', channel: 'qq', value: 'pp*2', fadeMs: 1000 },
            request,
          ],
        },
        { incoming: { kind: 'http', port: 'Hue', status: 200 }, outgoing: { kind: 'mmc', command: 'play' } },
        { incoming: { kind: 'mtc', at: '01:00:01:00' }, outgoing: { kind: 'msc', command: 'go', cue: '5' } },
      ],
    },
  ],
});
const FADER = 'osc Desk /fader/3 0.5';

it('expects network messages, and runs time code on the clock', () => {
  const script = `${FADER}
    expect osc Desk /ch/03 0.503937 from 0.0
    expect dmx Lights 3 128 fade 1000
    expect http Hue PUT /on?level=64 "{\\"bri\\":64}"
    http Hue 200 /on
    expect mmc Out play
    mtc DAW 01:00:00:00 to 01:00:02:00
    expect msc Out go 5 at 1000`;
  expect(testScript(project, parseScript(script)).failures).toEqual([]);
  expect(testScript(project, parseScript(script.replace('0.503937', '0.5'))).failures).toHaveLength(1);
});

it('gives their fields as JSON', () => {
  const outputs = [...simulate(project, parseScript(FADER))].flatMap(({ output }) =>
    output ? outputFields(output) : [],
  );
  expect(outputs).toEqual([
    {
      type: 'osc',
      port: 'Desk',
      address: '/ch/03',
      arguments: [{ type: 'float', value: Math.fround(64 / 127) }],
      from: '0.0',
    },
    { type: 'dmx', port: 'Lights', channel: 3, value: 128, fadeMs: 1000, from: '0.0' },
    { type: 'http', port: 'Hue', method: 'PUT', path: '/on?level=64', body: '{"bri":64}', from: '0.0' },
  ]);
});

it('records them as a script that passes, without the headers of a request', () => {
  const runtime = createRuntime(project, (output, time) => recorder.output(output, time));
  runtime.open(0);
  const recorder = new Recorder(runtime, 0);
  for (const [time, line] of [FADER, 'dmx Lights 1 2', 'http Hue 200 /on'].entries()) {
    recorder.event(parseScriptEvent(line), time);
    runtime.handle(parseScriptEvent(line), time);
  }
  recorder.stop(10);
  const { text } = recorder.read();
  expect(text).not.toContain('secret');
  expect(testScript(project, parseScript(text))).toEqual({ expectations: 4, failures: [] });
});
