import { expect, it } from 'vitest';
import { viewOf } from './menu';

const status = (parts = {}) => ({
  ...{ studio: 'http://127.0.0.1:4747', project: { name: 'Set' }, processing: 'on' },
  ...{ ports: [], hosts: [], engines: [], ...parts },
});
const port = (name, state) => ({ name, state, kind: 'midi', direction: 'input' });
const usable = (view) => view.items.filter(({ choice, items }) => choice ?? items).map(({ label }) => label);

it.each([
  [{ ports: [port('Pads', 'open')] }, undefined, 'All is well'],
  [{ ports: [port('Pads', 'unassigned')] }, 'warning', 'Pads: no device'],
  [{ processing: 'off' }, 'warning', 'Stopped'],
  [
    { processing: 'off', ports: [port('Pads', 'unassigned'), port('Keys', 'missing')] },
    'bad',
    'Keys: missing, and 1 more',
  ],
])('with %j has the badge %s, and says "%s"', (parts, badge, words) => {
  expect(viewOf(status(parts), [])).toMatchObject({ badge, tip: `Rigwire: ${words}` });
});

it('can only quit while the engine does not answer, or on a machine that lends its devices', () => {
  expect(viewOf(undefined, ['/a.bmtp']).badge).toBe('bad');
  for (const seen of [undefined, status({ studio: undefined })])
    expect(usable(viewOf(seen, ['/a.bmtp']))).toEqual(['Quit Rigwire']);
});

it("keeps a project's name to one short line", () => {
  const [{ label }] = viewOf(status({ project: { name: `A\nQuit${'!'.repeat(500)}` } }), []).items;
  expect(label).toMatch(/^A\\u000aQuit!{49}…$/);
});
