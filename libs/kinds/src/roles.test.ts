import { VariableStore } from '@rigwire/rules';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { CompileError } from './common/values';
import { ACTION_KINDS, TRIGGER_KINDS } from './table';
import { actionFieldsOf, mapAction, triggerFieldsOf, variablesIn } from './uses';

const PROBES = ['probe', '%probe%', '/%probe%', '90 %probe% 00', ['probe'], { name: '%probe%' }];

/** The kind's blank with its empty texts filled in, once for each choice of each of its lists of choices. */
function variants({ schema, blank }) {
  const filled = Object.fromEntries(
    Object.entries(blank).map(([name, value]) => [name, value === '' ? '/a' : value]),
  );
  const choices = Object.entries(schema.shape).flatMap(([name, field]) => {
    const inner = field instanceof z.ZodOptional ? field.unwrap() : field;
    return inner instanceof z.ZodEnum ? inner.options.map((choice) => ({ ...filled, [name]: choice })) : [];
  });
  return [filled, { ...filled, channel: 1 }, ...choices].filter((one) => schema.safeParse(one).success);
}

/** Whether compiling it looks up the variable `probe`. */
function compileUsesProbe(kind, part) {
  const store = new VariableStore();
  const slot = vi.spyOn(store, 'slot');
  try {
    kind.compile(part, store);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
  }
  return slot.mock.calls.some(([name]) => name === 'probe');
}

describe.each([
  ['trigger', TRIGGER_KINDS, triggerFieldsOf],
  ['action', ACTION_KINDS, actionFieldsOf],
])('each %s', (_side, kinds, fieldsOf) => {
  const offered = Object.entries(kinds).filter(([, { blank }]) => blank);

  it('has a valid blank of its own kind', () => {
    for (const [name, { schema, blank }] of offered) expect(schema.parse(blank).kind).toBe(name);
  });

  it('gives a role to every field from which it takes a variable', () => {
    const using = offered.flatMap(([, kind]) =>
      variants(kind)
        .flatMap((base) =>
          Object.keys(kind.schema.shape).flatMap((name) =>
            PROBES.map((probe) => ({ ...base, [name]: probe })),
          ),
        )
        .filter((part) => kind.schema.safeParse(part).success && compileUsesProbe(kind, part)),
    );
    expect(using.length).toBeGreaterThan(20);
    expect(using.filter((part) => !variablesIn(fieldsOf(part)).some(({ name }) => name === 'probe'))).toEqual(
      [],
    );
  });
});

it('changes the fields that a visitor changes, and shares the rest', () => {
  const action = {
    kind: 'osc',
    port: 'Desk',
    address: '/a',
    arguments: [
      { type: 'int', value: 1 },
      { type: 'string', value: '%ga%' },
    ],
  };
  const changed = mapAction(action, ({ role, value }) => (value === '%ga%' ? role : value));
  expect(changed.arguments).toEqual([action.arguments[0], { type: 'string', value: 'template' }]);
  expect(changed.arguments[0]).toBe(action.arguments[0]);
  expect(mapAction(action, ({ value }) => value)).toBe(action);
});
