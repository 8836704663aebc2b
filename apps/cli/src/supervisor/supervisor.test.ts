import { EventEmitter } from 'node:events';
import { setImmediate as turn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Supervisor } from './supervisor';

function supervising() {
  const supervisor = new Supervisor(
    { debug: () => undefined, warn: () => undefined },
    { add: () => undefined },
  );
  const children = [];
  supervisor.run('gateways', {
    name: 'os-gateway',
    spawn: () => children[children.push(new EventEmitter()) - 1],
    askToStop: (child) => setImmediate(() => child.emit('exit', 0)),
    shouldRestart: () => true,
  });
  const settled = async () => (
    await turn(),
    await turn(),
    [children.length, supervisor.status().map(({ state }) => state)]
  );
  return { supervisor, settled };
}

it.each([
  [[['os-gateway']], [1, []]],
  [
    [['os-gateway'], []],
    [2, ['running']],
  ],
  [
    [['os-gateway'], [], ['os-gateway']],
    [1, []],
  ],
  [
    [['os-gateway'], [], ['os-gateway'], []],
    [2, ['running']],
  ],
])('after being told to rest %j in quick succession, has started and runs %j', async (orders, outcome) => {
  const { supervisor, settled } = supervising();
  for (const names of orders) supervisor.rest(names);
  expect(await settled()).toEqual(outcome);
});

it('wakes nothing once the rig is stopping', async () => {
  const { supervisor, settled } = supervising();
  supervisor.rest(['os-gateway']);
  supervisor.rest([]);
  supervisor.end();
  expect(await settled()).toEqual([1, ['stopped']]);
});
