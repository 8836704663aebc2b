import { startRig } from '@rigwire/testing';
import { expect, it } from 'vitest';
import { call, edit } from './support';

it("Rename and its Undo keep a variable's value, a running timer and a port's device", async () => {
  const translators = [
    { incoming: { kind: 'variable', name: 'level' }, rules: ['changes=changes+1'] },
    {
      incoming: { kind: 'project', event: 'opened' },
      outgoing: {
        kind: 'timer',
        do: 'start',
        name: 'Tick',
        times: { forever: true },
        delayMs: 20,
        everyMs: 20,
      },
    },
    { incoming: { kind: 'timer', name: 'Tick' }, rules: ['ticks=ticks+1'] },
  ];
  const rig = await startRig({ project: { inputs: ['Pads'], presets: [{ translators }] } });
  const variables = async () => (await rig.ask('get-variables')).variables;
  const expectTicking = async () =>
    expect.poll(async () => (await variables()).ticks).toBeGreaterThan((await variables()).ticks ?? 0);
  await rig.ask('assign', { name: 'Pads', device: 'serial-midi:/dev/absent' });
  await rig.ask('set-variable', { name: 'level', value: 7 });
  const { changes } = await variables();

  const rename = (what, from, to) => ({ op: 'rename', what, from, to });
  await edit(rig, [
    rename('variable', 'level', 'volume'),
    rename('port', 'Pads', 'Drums'),
    rename('timer', 'Tick', 'Beat'),
  ]);
  expect(await variables()).toMatchObject({ volume: 7, changes });
  await expect
    .poll(async () => (await rig.ask('status')).ports.find(({ name }) => name === 'Drums'))
    .toMatchObject({ device: 'serial-midi:/dev/absent' });
  await expectTicking();

  await rig.ask('set-variable', { name: 'volume', value: 9 });
  await call(rig, 'POST undo', {});
  expect(await variables()).toMatchObject({ level: 9, changes: changes + 1 });
  await expectTicking();
  await rig.stop();
});
