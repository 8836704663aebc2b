import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MAX_TEXT_LENGTH, VariableStore, parseRule, parseTemplate, printRule } from '.';
import { run } from './test/run';

function storeWith(values = {}) {
  const store = new VariableStore();
  store.declare(['title', 'out', 'names'].map((name) => ({ name, type: 'text' })));
  for (const [name, value] of Object.entries(values)) store.set(name, value);
  return store;
}
const ANSWER = '{"a":[{"level":0.5,"name":"Bass","on":true}],"light.desk":{"cue":"2.05"}}';

describe('text in rules', () => {
  it.each([
    ['out = "Song " + 3 + ": " + title', 'Song 3: Für Elise'],
    ['out = cut(title, 4, 3)', 'Eli'],
    ['out = cut(title, -2)', 'se'],
    ['out = split(title, " ", 1)', 'Elise'],
    ['out = replace(title, "e", "$&")', 'Für Elis$&'],
    ['out = upper(trim("  a ")) + lower("B")', 'Ab'],
    ['out = text(-205, 2)', '-2.05'],
    ['out = 1 + 2', '3'],
    ['out = "say ""hi"""', 'say "hi"'],
  ])('%s', (rule, out) => {
    expect(run([rule], storeWith({ title: 'Für Elise' })).values.out).toBe(out);
  });

  it.each([
    ['pp = length(title)', 9],
    ['pp = find(title, "Elise")', 4],
    ['pp = find(title, "x")', -1],
    ['pp = contains(title, "Für")', 1],
    ['pp = number("-6.5 dB", 10)', -65],
    ['pp = "12"', 12],
    ['if title == "Für Elise" and title != "" then pp = 1', 1],
    ['if "2.05" != 2 then pp = 1', 1],
    ['if "10" > 9 then pp = 1', 1],
    ['if "a" < "b" then pp = 1', 1],
    ['if title and not out then pp = 1', 1],
  ])('%s', (rule, pp) => {
    expect(run([rule], storeWith({ title: 'Für Elise' }))).toMatchObject({ values: { pp }, warnings: [] });
  });

  it.each([
    ['pp = json(title, "a.0.level", 100)', { pp: 50 }],
    ['pp = json(title, "a.0.on")', { pp: 1 }],
    ['out = json(title, "a.0.level")', { out: '0.5' }],
    ['out = json(title, "light.desk.cue")', { out: '2.05' }],
    ['if json(title, "a.0.name") == "Bass" then pp = 1', { pp: 1 }],
  ])('gives a field of JSON to suit its place: %s', (rule, values) => {
    expect(run([rule], storeWith({ title: ANSWER }))).toMatchObject({ values, warnings: [] });
  });

  it.each([
    ['pp = title', /Rule 1 wants a number, but "{.*" is none/],
    ['pp = json(title, "constructor")', /the field "constructor", which the JSON lacks/],
    ['pp = json("{", "a")', /as JSON, which it is not/],
    ['pp = rest_number(1, "int16le")', /past the 0 bytes/],
    ['pp = rest_number(0, "word")', /The types are int8/],
  ])('says what is wrong with %s', (rule, warning) => {
    expect(run([rule], storeWith({ title: ANSWER })).warnings).toEqual([expect.stringMatching(warning)]);
  });

  it('reads numbers of several bytes', () => {
    const rest = [0xfe, 0xff, 0, 0, 0, 0x3f];
    const rules = [
      'pp = rest_number(0, "int16le")',
      'qq = rest_number(2, "float32le", 100)',
      'rr = rest_number(0, "uint16")',
    ];
    expect(run(rules, storeWith(), { rest }).values).toEqual({ pp: -2, qq: 50, rr: 0xfeff });
  });

  it('keeps arrays of text, through a snapshot', () => {
    const store = storeWith();
    run(['names[2] = "Kick"', 'names[2] += " drum"', 'names[999] = "x"'], store);
    const next = storeWith();
    next.restore(JSON.parse(JSON.stringify(store.snapshot())));
    expect(next.entries()).toEqual({ 'names[2]': 'Kick drum' });
  });

  it('cuts off a loop that doubles a text, at its limit', () => {
    const { values, warnings } = run(['out = "x"', 'while 1', 'out += out', 'end'], storeWith());
    expect(values.out).toHaveLength(MAX_TEXT_LENGTH);
    expect(warnings).toEqual([expect.stringContaining('cut off')]);
  });

  it('reads any text back as it is printed', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'a "”,/\\%é🎹+') }), (value) => {
        const text = { kind: 'text', value };
        const rule = {
          kind: 'assign',
          target: { kind: 'variable', name: 'out' },
          value: { kind: 'binary', operator: '+', left: text, right: text },
        };
        expect(parseRule(printRule(rule))).toEqual({ rule });
      }),
      { seed: 3 },
    );
  });
});

describe('text in formats', () => {
  it.each([
    ['[%title%]', '[Für Elise]'],
    ['[%3s title%]', '[Für]'],
    ['[%11s title%]', '[Für Elise  ]'],
    ['[%3s ga%]', '[0  ]'],
  ])('%s', (format, text) => {
    expect(run([`Log "${format}"`], storeWith({ title: 'Für Elise' })).logs).toEqual([text]);
  });

  it.each(['/cue/B%c3%bchne', '%e2%82%ac%20%f0%9f%8e%b9', '%C3%A9%c3%a9'])(
    'leaves the escapes of a URL alone: %s',
    (text) => {
      expect(parseTemplate(`${text}%pp%`)).toEqual([text, expect.objectContaining({ name: 'pp' })]);
    },
  );
});
