import { lacksTools, serialCable, startRig } from '@rigwire/testing';
import { expect, it, onTestFinished } from 'vitest';

const song = (name, program) => ({
  name,
  translators: [
    {
      incoming: { kind: 'preset', change: 'activated', preset: 'this' },
      outgoing: ['Synth', 'Desk'].map((port) => ({
        kind: 'midi',
        type: 'program',
        channel: 1,
        program,
        ports: [port],
      })),
    },
  ],
});

it.skipIf(lacksTools('socat'))(
  'keeps its place through a crash of the engine and a restart of the rig, and repeats no cue',
  async () => {
    const [synth, desk] = await Promise.all([serialCable(), serialCable()]);
    const aliases = { Synth: `serial-midi:${synth.path}`, Desk: `serial-midi:${desk.path}` };
    const project = {
      routes: [{ from: 'Keys', to: 'Synth' }],
      setLists: [{ name: 'Friday', songs: ['A', 'B', 'A', 'C', 'B'] }],
      presets: [song('A', 1), song('B', 2), song('C', 3)],
    };
    let rig = await startRig({ project, aliases });
    onTestFinished(() => Promise.all([rig.stop(), synth.close(), desk.close()]));
    const next = () => rig.ask('send', { line: 'set-list next' });
    await next();
    await next();
    await expect.poll(desk.hex).toBe('C0 01 C0 02 C0 01');

    process.kill((await rig.pids()).engine, 'SIGKILL');
    await expect.poll(rig.logs, { timeout: 60_000 }).toContain('The engine has carried on');
    await expect
      .poll(() =>
        rig.ask('status').then(
          ({ ready }) => ready,
          () => false,
        ),
      )
      .toBe(true);
    await next();
    await expect.poll(synth.hex).toBe('C0 01 C0 02 C0 01 C0 03');

    await rig.stop();
    synth.clear();
    rig = await startRig({ project: rig.projectPath, home: rig.home, aliases });
    await expect.poll(synth.hex).toContain('C0 03');
    await next();
    await expect.poll(desk.hex).toBe('C0 01 C0 02 C0 01 C0 03 C0 02');
  },
  240_000,
);
