import { createProject } from '@rigwire/project';
import { expect, it } from 'vitest';
import { projectOf, testEngine } from '../test/engine';
import { REST_AFTER_MS } from './resting-gateways';

const NOTE = ['90 pp qq', '90 pp qq'];
const KEY = { kind: 'keys', mode: 'physical', keys: 'F5' };

/** A supervised engine with its three gateways, after it has had time to stop those that it does not use. */
async function rested(translators, prepare = () => undefined) {
  const engine = await testEngine({ supervised: true });
  await engine.load(projectOf(translators));
  await engine.gateway('midi', ['midi:Keys', 'midi:Synth']);
  const gateways = { serial: await engine.gateway('serial', []), os: await engine.gateway('os', []) };
  const resting = () => engine.context.tellSupervisor.mock.lastCall[0].gateways;
  await prepare(engine);
  await engine.pass(REST_AFTER_MS - 1000);
  expect(resting()).toEqual([]);
  await engine.pass(2000);
  for (const name of resting()) await gateways[name].leave('goodbye');
  const states = () => engine.rig.status().hosts[0].gateways.map(({ state }) => state);
  return { engine, resting, states, ...gateways };
}

it.each([
  ['only MIDI', [NOTE], ['serial', 'os']],
  ['a key action', [['90 pp qq', KEY]], ['serial']],
  ['a key trigger', [[KEY, '90 3C 40']], ['serial']],
  [
    'a serial port with no device yet',
    [['90 pp qq', { kind: 'serial', port: 'Relay', format: 'text', data: 'a' }]],
    ['os'],
  ],
  ['a port trigger', [[{ kind: 'port', change: 'plugged', direction: 'input', port: 'X' }, '90 3C 40']], []],
])('for a project with %s, stops the gateways that it does not use', async (_, translators, stopped) => {
  const { engine, resting, states } = await rested(translators);
  expect([resting(), states().filter((state) => state === 'idle').length]).toEqual([stopped, stopped.length]);
  expect(engine.logged.join()).not.toContain('Lost');
});

it.each([
  ['an open studio', (engine) => engine.rig.studioOpen(true), []],
  ['a second machine', (engine) => engine.gateway('stage.midi', []), []],
  ['a locked show', (engine) => engine.rig.showLocked(true), ['serial']],
])('keeps what %s needs', async (_, prepare, stopped) => {
  expect((await rested([NOTE], prepare)).resting()).toEqual(stopped);
});

it("starts a gateway again before the next project's first action", async () => {
  const { engine, resting, os, states } = await rested([NOTE]);
  const opening = engine.rig.load(createProject(projectOf([[{ kind: 'project', event: 'opened' }, KEY]])));
  await engine.until(() => !resting().includes('os'));
  await engine.pass(500);
  os.join();
  await engine.finish(opening);
  await engine.pass(10);
  expect([os.received.map(({ type }) => type), states()]).toEqual([['key'], ['online', 'idle', 'online']]);
});

it('starts them all for a rescan, and reports one that does not come back', async () => {
  const { engine, resting, os, states } = await rested([NOTE]);
  engine.context.bus.request = () => Promise.reject(new Error('The fakes take no requests.'));
  const rescan = engine.rig.rescan();
  expect(resting()).toEqual([]);
  os.join();
  await engine.pass(20_000);
  await rescan;
  expect(states()).toEqual(['online', 'lost', 'online']);
});

it('confirms an edit only once the gateway that it needs is back', async () => {
  const { engine, resting, os } = await rested([NOTE]);
  engine.rig.update(createProject(projectOf([['90 pp qq', KEY]])), [0], undefined);
  let confirmed = false;
  const started = engine.rig.gatewaysStarted().then(() => (confirmed = true));
  await engine.pass(500);
  expect([resting().includes('os'), confirmed]).toEqual([false, false]);
  os.join();
  await engine.finish(started);
  expect(confirmed).toBe(true);
});
