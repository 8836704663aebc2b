import { readFileSync } from 'node:fs';
import { ScriptError, parseScriptEvent, printEvent } from '@rigwire/kinds';
import { createProject } from '@rigwire/project';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeEvent } from './describe';
import { parseScript } from './script';
import { testScript } from './test-script';
import { show } from './test/show';

const fixture = readFileSync(new URL('fixtures/version-1.script', import.meta.url), 'utf8');

describe('event lines', () => {
  it.each([
    ['midi "Pads" also "Nanö \\"2\\"" B0 07 40', 'Control Change'],
    ['serial "Relay" 4F 4B 0D', 'Serial text "OK\\r"'],
    ['key down A text "ä" host "booth"', 'Key A down'],
    ['key up Other', 'Another key up'],
    ['focus gained "Live" host "booth"', '"Live" gained the focus'],
    ['port unplugged input "Pads"', 'Input "Pads" unplugged'],
    ['lost "Pads"', 'Lost the input "Pads"'],
    ['lost host "booth"', 'Lost the keyboard of booth'],
    ['set held[60] = -1', 'Set held[60] to -1'],
    ['preset 2 off', 'Switch preset 2 off'],
    ['panic', 'Panic'],
    ['lamps "Pads" also "Grid"', 'Send the lights of "Pads" again'],
    ['processing off', 'Stop processing'],
    ['processing on', 'Resume processing'],
    ['perform "Cue #2" 1 -2', 'Perform "Cue #2" with 1, -2'],
    ['timer "Blink"', 'Timer "Blink"'],
    ['timer "Blink" 7', 'Timer "Blink" with 7'],
  ])('reads, prints and describes %s', (line, reader) => {
    expect(printEvent(parseScriptEvent(line))).toBe(line);
    expect(describeEvent(parseScriptEvent(line))).toContain(reader);
  });

  it.each([
    ['\tMIDI Pads b0 7 0x40 # volume', 'midi "Pads" B0 07 40'],
    ['midi “My #1” 903C7F', 'midi "My #1" 90 3C 7F'],
    ['serial "COM\\3" "é\\xAF\\r" 00', 'serial "COM\\\\3" C3 A9 AF 0D 00'],
    ['key down control', 'key down Ctrl'],
    ['set GA=0x10', 'set ga = 16'],
  ])('accepts %s', (line, printed) => expect(printEvent(parseScriptEvent(line))).toBe(printed));

  it('refuses two messages where one event is wanted', () => {
    expect(() => parseScriptEvent('midi Keys 90 3C 7F 80 3C 00')).toThrow('one MIDI message at a time');
  });
});

describe('scripts', () => {
  it.each([
    ['\n\nmidi "A" 90 12C 7F', 'Line 3, column 13: Expected a hex byte from 00 to FF, but found "12C".'],
    ['# a\r\nmidi "A" 90 3C', 'Line 2, column 10: 90 3C is not a whole MIDI message.'],
    ['midi 90 3C 7F', "column 6: Expected the port's name in quotes"],
    ['midi "A 90', 'column 6: This text needs a closing quote.'],
    ['wait 1,5', 'column 6: Expected milliseconds'],
    ['wait -1', 'column 6: Expected milliseconds'],
    ['wait 5 s', 'column 8: Expected the end of the line'],
    ['wait 99999999999', 'which is a day'],
    ['key down Banana', 'column 10: There is no key called "Banana".'],
    ['set pp 1', 'not the name of a global'],
    ['perform a 1 2 3 4 5 6 7 8 9 10 11', 'column 32: There can be at most 10 values'],
    ['processing maybe', 'Expected on or off'],
    ['play C4', 'column 1: Expected midi, serial, key'],
    ['expect key Ctrl(', 'column 12'],
    ['version 2\nnew thing', 'Line 1, column 9: This script is version 2'],
    ['wait 1\nrestore {}', 'only once, before any input'],
    ['restore {"cut', 'damaged'],
  ])('names the place and cause in %j', (text, message) => expect(() => parseScript(text)).toThrow(message));

  it('stops, resumes after a panic, performs and fires a timer', () => {
    const send = (bytes) => ({ kind: 'raw-midi', bytes, ports: ['Out'] });
    const translators = [
      { incoming: { kind: 'perform', name: 'Cue', parameters: ['pp', 'qq'] }, outgoing: send('B0 pp qq') },
      { incoming: { kind: 'processing', event: 'enabled' }, outgoing: send('FA') },
      {
        incoming: { kind: 'timer', name: 'Tick' },
        outgoing: { kind: 'port', do: 'restart', direction: 'output', port: 'Out' },
      },
    ];
    const script = `
      perform "cue" 1 2
      expect midi Out B0 01 02
      processing off
      perform "cue" 3 4
      expect nothing
      processing on
      expect midi Out FA
      panic
      processing on
      expect panic
      expect midi Out FA
      timer "tick"
      expect port restart output Out`;
    expect(testScript(createProject({ presets: [{ translators }] }), parseScript(script)).failures).toEqual(
      [],
    );
  });

  it('runs a version 1 script', () => {
    expect(testScript(show, parseScript(fixture))).toMatchObject({ failures: [] });
  });

  it('ends a mutated script in a result or a placed error', () => {
    const edit = fc.tuple(
      fc.nat(fixture.length),
      fc.nat(6),
      fc.constantFrom(...'"\\# =-0F\0\n{]é', '', '??', 'null'),
    );
    const outcomes = { errors: 0, results: 0 };
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
        const text = edits.reduce(
          (it, [at, cut, insert]) => it.slice(0, at) + insert + it.slice(at + cut),
          fixture,
        );
        try {
          testScript(show, parseScript(text));
          outcomes.results++;
        } catch (error) {
          if (!(error instanceof ScriptError)) throw error;
          expect(error.message).toMatch(/^Line \d+, column \d+: \S/);
          outcomes.errors++;
        }
      }),
      { seed: 4, numRuns: 600 },
    );
    expect(Math.min(outcomes.errors, outcomes.results)).toBeGreaterThan(30);
  });
});
