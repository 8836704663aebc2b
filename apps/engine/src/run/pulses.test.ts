import { testGateway } from '@rigwire/gateway/test';
import { expect, it } from 'vitest';
import { projectOf, testEngine } from '../test/engine';

/** At 125 BPM a pulse is 20 ms, and at 25 frames a second a quarter frame is 10 ms. */
const PROJECT = projectOf([
  ['C0 00', { kind: 'clock', do: 'start', bpm: 125 }],
  ['C0 01', { kind: 'clock', do: 'stop' }],
  ['C0 02', { kind: 'clock', do: 'tempo', bpm: 62.5 * 2, divisor: 2 }],
  ['C0 03', { kind: 'mtc', do: 'start', time: '01:02:03:04', rate: 25 }],
]);

async function started(trigger, hello = {}) {
  const engine = await testEngine();
  await engine.load(PROJECT);
  const gateway = await testGateway(engine, { devices: ['Keys', 'Synth'], hello });
  gateway.play('Keys', trigger);
  await engine.pass(5);
  const gaps = () => gateway.times.slice(1).map((time, at) => Math.round(time - gateway.times[at]));
  /** Lets frames through only every `everyMs`. */
  const jerk = async (everyMs, times) => {
    gateway.slow = true;
    for (let count = 0; count < times; count++) await engine.pass(everyMs).then(gateway.settle);
  };
  return { engine, gateway, gaps, jerk };
}

const near = (ms) => expect.toSatisfy((gap) => Math.abs(gap - ms) <= 1);

it('sends Start, then an even clock, though frames come in bunches', async () => {
  const { gateway, gaps, jerk } = await started('C0 00');
  await jerk(330, 3);
  expect(gaps().slice(1)).toEqual(Array(49).fill(near(20)));
  expect(gateway.take()).toEqual(['Synth FA', ...Array(50).fill('Synth F8')]);
});

it.each(['C0 00', 'C0 03'])('plays what the engine would have sent, after %s', async (trigger) => {
  const sent = [];
  for (const hello of [{}, { version: undefined }]) {
    const { engine, gateway } = await started(trigger, hello);
    for (const next of ['C0 02', trigger, 'C0 01']) {
      await engine.pass(200);
      gateway.play('Keys', next);
    }
    await engine.pass(200);
    sent.push(gateway.take());
  }
  expect(sent[0].length).toBeGreaterThan(25);
  expect(sent[0]).toEqual(sent[1]);
});

it('changes tempo after the next pulse, and doubles none when the change comes late', async () => {
  const { engine, gateway, gaps, jerk } = await started('C0 00');
  gateway.slow = true;
  gateway.play('Keys', 'C0 02');
  await gateway.pass('up');
  await engine.pass(20);
  await jerk(0, 1);
  await engine.pass(120);
  expect(gaps().slice(1)).toEqual([20, 40, 40, 40].map(near));
});

it.each([
  ['Stop', ({ gateway }) => gateway.play('Keys', 'C0 01')],
  ['panic', ({ engine }) => engine.rig.handle({ type: 'panic' })],
  ['the end of the project', ({ engine }) => engine.finish(engine.rig.stop())],
])('sends no pulse after %s', async (_what, end) => {
  const rig = await started('C0 00');
  await end(rig);
  await rig.engine.pass(500);
  expect(
    rig.gateway
      .take()
      .filter((line) => / F.$/.test(line))
      .at(-1),
  ).toBe('Synth FC');
});

it('falls silent when the engine is lost, and goes on without a burst when it is back', async () => {
  const { engine, gateway, gaps } = await started('C0 00');
  gateway.slow = true;
  await engine.pass(3000);
  expect(gateway.take().length).toBeLessThan(1000 / 20);
  gateway.slow = false;
  await gateway.settle();
  await engine.pass(500);
  expect(gaps().length).toBeGreaterThan(10);
  expect(gaps()).toEqual(gaps().map(() => near(20)));
});

it('leaves out the pulses that fell due while its process was frozen', async () => {
  const { engine, gateway } = await started('C0 00');
  gateway.take();
  await engine.freeze(5000);
  expect(gateway.take().length).toBeLessThanOrEqual(300 / 20 + 1);
});
