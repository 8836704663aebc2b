import { describe, expect, it } from 'vitest';
import { parseScript } from './script';
import { simulate } from './simulate';
import { testScript } from './test-script';
import { show } from './test/show';

const scriptOf = (text: string) => parseScript(text.replaceAll(';', '\n'));
const failures = (text: string) => testScript(show, scriptOf(text)).failures;
const NOTE = 'midi Keys 90 3C 40';

describe('simulate', () => {
  it('runs what is due up to and including the end of a wait, with fractions adding up exactly', () => {
    const ticks = (text: string) =>
      [...simulate(show, scriptOf(text))].filter(({ kind }) => kind === 'output').length;
    expect([ticks('wait 99.999'), ticks('wait 100'), ticks('wait 0.1;'.repeat(1000))]).toEqual([0, 1, 1]);
  });

  it('gives output as it goes, and misses nothing in a long wait', () => {
    const entries = simulate(show, scriptOf('wait 86400000;'.repeat(1000)));
    expect(entries.next().value).toMatchObject({ time: 100, kind: 'output' });
    expect([...simulate(show, scriptOf('wait 60000'))].at(-1)).toMatchObject({
      state: { variables: { ticks: 600 } },
    });
  });

  it.each([
    ['preset "Nope" on', 'Line 1, column 1: The project has no preset called "Nope".'],
    ['set held[128] = 1', 'past the end of its array'],
    ['restore {"version":99}', 'starting state cannot be used'],
  ])('refuses %s', (text, message) => expect(() => [...simulate(show, scriptOf(text))]).toThrow(message));
});

describe('testScript', () => {
  it.each([
    `${NOTE};expect midi Synth 91 3C 40;expect held[60] = 64;expect log "note 60"`,
    `${NOTE};wait 30;expect midi Synth 91 3C 40 81 3C 00`,
    `${NOTE};ignore;wait 29;expect nothing;wait 5;expect midi Synth 81 ?? 00 at 30 from 0.3`,
    `${NOTE};expect held[60] = 64;wait 1;expect midi Synth 91 3C 40`,
    'midi Pads C0 00;expect preset Desk on;preset Desk off;expect preset 1 off',
    'wait 250;expect ticks = 2',
    'preset 1 on;midi Keys B0 07 01;expect key Ctrl(S) Down host booth;expect key "at \\"#1\\"\\n";expect key down Shift;' +
      'expect mouse click -5 1;expect serial Relay "ON 1\\r";expect execute "C:\\cue.exe" "two words" "at";' +
      'expect applescript "beep";expect focus "Notes";expect port assign output Synth USB',
  ])('passes %s', (text) => expect(failures(text)).toEqual([]));

  it.each([
    [`${NOTE};expect midi Other 91 3C 40`, 2, 'not what was expected'],
    [`${NOTE};expect midi Synth 90 ?? ??`, 2, 'not what was expected'],
    [`${NOTE};expect midi Synth 91 3C 40 at 1`, 2, 'not what was expected'],
    [`${NOTE};expect midi Synth 91 3C 40 from 0.0`, 2, 'not what was expected'],
    [`${NOTE};expect nothing`, 2, 'not what was expected'],
    [`${NOTE};expect midi Synth 91 3C 40;wait 30`, 3, 'More was sent after the last expect'],
    ['expect ticks = 1', 1, 'Expected ticks to be 1, but it is 0.'],
    ['expect preset "Desk" on', 1, 'Expected preset "Desk" to be on, but it is off.'],
    [`${NOTE};expect log "note 61"`, 2, 'the last one was "note 60"'],
    [NOTE, 1, 'tests nothing'],
  ])('fails %s', (text, line, message) => {
    expect(failures(text)).toMatchObject([{ line, message: expect.stringContaining(message) }]);
  });

  it('shows the stretch that differs, with its neighbours', () => {
    const text = `${NOTE};midi Keys 90 3E 40;wait 30;expect midi Synth 91 3C 40  91 3F 40  81 3C 00  81 3E 00`;
    expect(failures(text)[0]?.difference).toEqual([
      { kind: 'same', text: 'midi "Synth" 91 3C 40 at 0 from 0.2' },
      { kind: 'missing', text: 'midi "Synth" 91 3F 40' },
      { kind: 'unexpected', text: 'midi "Synth" 91 3E 40 at 0 from 0.2' },
      { kind: 'same', text: 'midi "Synth" 81 3C 00 at 30 from 0.3' },
      { kind: 'same', text: 'midi "Synth" 81 3E 00 at 30 from 0.3' },
    ]);
  });
});
