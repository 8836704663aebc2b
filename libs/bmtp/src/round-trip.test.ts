import { createProject, readNativeProject, upgradeTranslator, writeNativeProject } from '@rigwire/project';
import { printRule } from '@rigwire/rules';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readBmtp, writeBmtp } from '.';

const text = fc.string({
  unit: fc.constantFrom(...'ab01 "\',;=%<>&[]/\té舞🎹', 'pp', '//', 'MIDA'),
  maxLength: 6,
});
const filled = text.filter((value) => value.trim() !== '');
const variable = fc.constantFrom('pp', 'ga', 'if', 'no', 'z9', 'pp', 'ga', 'cutoff');
const value = fc.oneof(fc.integer(), fc.nat(127), variable);
const ports = fc.array(text, { minLength: 1, maxLength: 2 });
const some = (required, optional = {}) =>
  fc.record(
    Object.fromEntries(
      Object.entries({ ...required, ...optional }).map(([key, one]) => [
        key,
        typeof one === 'string' ? fc.constant(one) : one,
      ]),
    ),
    { requiredKeys: Object.keys(required), noNullPrototype: true },
  );
const either = fc.constantFrom;

const match = fc.oneof(
  fc.nat(127),
  some({ store: variable }, { is: value }),
  some({ is: variable }),
  some({ min: value }),
);
const raw = some(
  { kind: 'raw-midi', bytes: either('', 'B0 07 pp', 'F0 <rest> F7', 'oo %cutoff%') },
  { ports, description: filled },
);
const ref = fc.oneof(some({ name: text }), some({ number: value }));
const incoming = fc.oneof(
  raw,
  some(
    { kind: 'midi', type: either('cc', 'cc14') },
    { channel: match, controller: match, value: match, ports, description: filled },
  ),
  some(
    {
      kind: 'keys',
      mode: either('physical', 'down', 'up'),
      keys: either('A', 'NumEnter', 'RightCtrl', 'VK7'),
    },
    { host: filled },
  ),
  some({ kind: 'timer', name: text }),
  some({ kind: 'perform', name: text }, { parameters: fc.array(variable, { minLength: 1, maxLength: 3 }) }),
  some({
    kind: 'preset',
    change: either('activated', 'deactivated'),
    preset: fc.oneof(ref, either('this', 'any')),
  }),
  some({
    kind: 'port',
    change: either('plugged', 'closed'),
    direction: either('input', 'output'),
    port: text,
  }),
  some({ kind: 'serial', port: text, format: 'text', data: text }),
);
const literal = text.map((one) => one.replaceAll('%', '%%'));
const outgoing = fc.oneof(
  raw,
  some({ kind: 'midi', type: 'note-on', channel: value, note: value, velocity: value }, { ports }),
  some({ kind: 'keys', mode: 'text', keys: literal }, { portable: either(true) }),
  some({
    kind: 'keys',
    mode: either('physical', 'shortcut'),
    keys: either('Ctrl(D A) B', 'up:Shift', 'Alt("é")'),
  }),
  some(
    { kind: 'mouse', do: either('move', 'position', 'click', 'down', 'wheel'), x: value, y: value },
    { display: either('desktop', 2) },
  ),
  some({
    kind: 'timer',
    do: 'start',
    name: text,
    times: either(0, 5, 'ga', { forever: true }),
    delayMs: value,
    everyMs: value,
  }),
  some({ kind: 'preset', do: either('activate', 'deactivate', 'switch', 'toggle'), preset: ref }),
  some({ kind: 'execute', file: text }, { arguments: filled }),
  some({ kind: 'applescript', script: fc.tuple(text, text).map((lines) => lines.join('\r\n')) }),
  some({ kind: 'forward' }, { transpose: value }),
);
const operand = value.map((one) =>
  typeof one === 'number' ? { kind: 'number', value: one } : { kind: 'variable', name: one },
);
const binary = (...operators) =>
  some({ kind: 'binary', operator: either(...operators), left: operand, right: operand });
const statement = fc.oneof(
  some({
    kind: 'assign',
    target: some({ kind: 'variable', name: variable }),
    value: fc.oneof(operand, binary('+', '-', '%', '<<', '>>')),
  }),
  some({ kind: 'goto', label: text }),
  some({ kind: 'log', text }),
  some({ kind: 'perform', name: text, values: fc.array(operand, { maxLength: 2 }) }),
  some({ kind: 'exit', execute: fc.boolean() }),
);
const rule = fc
  .oneof(
    statement,
    some({ kind: 'if', condition: binary('==', '<', '>', '>='), then: statement }),
    some({ kind: 'else', then: statement }),
    some({ kind: 'label', name: text }),
    some({ kind: 'comment', text }),
  )
  .map(printRule);
const translator = some(
  {
    name: text,
    incoming,
    outgoing,
    rules: fc.array(rule, { maxLength: 3 }),
    active: fc.boolean(),
    stop: fc.boolean(),
    swallow: fc.boolean(),
  },
  { delay: some({ amount: value, unit: either('ms', 's') }) },
).map((one) => upgradeTranslator(one, true));
const preset = some(
  {
    name: text,
    active: fc.boolean(),
    alwaysActive: fc.boolean(),
    translators: fc.array(translator, { maxLength: 4 }),
  },
  { comments: filled, inputs: ports, outputs: ports },
);
const project = some(
  {
    presets: fc.array(preset, { maxLength: 3 }),
    routes: fc.array(some({ from: text, to: text, enabled: fc.boolean() }), { maxLength: 3 }),
  },
  {
    inputs: ports,
    info: some({}, { name: text, author: filled }),
    variables: fc.array(some({ name: variable }), { maxLength: 2 }),
  },
).map(createProject);

it('gives any project back from the native format and from .bmtp', () => {
  fc.assert(
    fc.property(project, (original) => {
      expect(readNativeProject(writeNativeProject(original))).toEqual(original);
      const back = readBmtp(writeBmtp(original).text);
      for (const one of back.project.presets.flatMap((each) => each.translators)) delete one.mtpro;
      expect(back.project).toEqual(original);
      expect(back.problems.filter(({ severity }) => severity === 'error')).toEqual([]);
    }),
    { seed: 4, numRuns: 300 },
  );
});
