import { readFileSync } from 'node:fs';
import {
  FIRST_RELEASE,
  lacksRelease,
  lacksTools,
  releasedCommand,
  serialCable,
  startRig,
  tempFolder,
} from '@rigwire/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { flagsIn, helpOf, reliedOn, subcommandsIn, useCommands, useRoutes, useSocket } from './clients';
import { PROJECT, call, editTo, joinRig } from './support';

const BUILD_LIMIT_MS = 10 * 60_000;

describe.skipIf(lacksRelease(FIRST_RELEASE) || lacksTools('socat'))('a rig left by the first release', () => {
  let released, keys, synth, rig, stageHome, before;

  const stored = async (from) => ({
    project: (await call(from, 'GET project')).body,
    settings: (await call(from, 'POST commands/get-settings', {})).body,
    variables: (await call(from, 'POST commands/get-variables', {})).body,
    versions: (await call(from, 'GET versions')).body,
    machines: (await call(from, 'GET machines')).body.machines.map(({ name }) => name),
    allowed: (await from.run('allow', '--json')).stdout,
    token: from.token,
  });

  async function expectNotesToCross() {
    await expect
      .poll(async () => (await rig.ask('status')).ports.filter(({ state }) => state === 'open'))
      .toHaveLength(2);
    synth.clear();
    keys.write('90 3C 64 90 3C 00');
    await expect.poll(synth.hex).toBe('93 3C 64 93 3C 00');
  }

  beforeAll(async () => {
    [released, keys, synth] = await Promise.all([
      releasedCommand(FIRST_RELEASE),
      serialCable(),
      serialCable(),
    ]);
    const old = await startRig({ command: released, project: PROJECT, args: ['--name', 'house'] });
    stageHome = tempFolder();
    const code = (await old.run('invite')).stdout.trim();
    const alias = ['--alias', `Keys=serial-midi:${keys.path}`];
    const stopStage = await joinRig(released, stageHome, code, '--name', 'stage', ...alias);
    await old.run('ports', 'assign', 'Synth', `serial-midi:${synth.path}`, '--host', 'house');
    await old.run('allow', 'programs');
    await old.run('var', 'presses', '41');
    await editTo(old, '92 pp qq');
    await call(old, 'POST save', {});
    await editTo(old, '93 pp qq');
    before = { ...(await stored(old)), path: old.projectPath, file: readFileSync(old.projectPath, 'utf8') };
    await stopStage();
    await old.stop();
    rig = await startRig({ home: old.home });
  }, BUILD_LIMIT_MS);

  afterAll(() => Promise.all([rig?.stop(), keys?.close(), synth?.close()]));

  it('opens with its project, draft, versions, variables, aliases, permissions and machines', async () => {
    const { path, file, ...rest } = before;
    expect(rest).toMatchObject({
      project: { presets: [{ translators: [{ outgoing: { bytes: '93 pp qq' } }] }] },
      settings: { aliases: [{ name: 'Synth' }] },
      variables: { variables: { presses: 41 } },
      versions: { versions: [expect.anything()] },
      machines: ['house', 'stage'],
    });
    // The project is now in the newest format, and its items have ids.
    const now = await stored(rig);
    const withoutIds = JSON.parse(
      JSON.stringify(now.project, (key, value) => (key === 'id' ? undefined : value)),
    );
    expect({ ...now, project: { ...withoutIds, version: rest.project.version } }).toEqual(rest);
    expect((await call(rig, 'GET document')).body).toMatchObject({ path, unsaved: true, recovered: true });
    expect(readFileSync(path, 'utf8')).toBe(file);
  });

  it('plays from a machine that had joined, once it is upgraded, with no new code', async () => {
    const stop = await joinRig(undefined, stageHome);
    await expectNotesToCross();
    await stop();
  });
});

describe.skipIf(lacksRelease(FIRST_RELEASE))('a program written for the first release', () => {
  let released, old, today;

  beforeAll(async () => {
    released = await releasedCommand(FIRST_RELEASE);
    const start = (command?) => startRig({ command, project: PROJECT, args: ['--name', 'house'] });
    [old, today] = await Promise.all([start(released), start()]);
  }, BUILD_LIMIT_MS);

  afterAll(() => Promise.all([old?.stop(), today?.stop()]));

  it('gets the same answers from every route', async () => {
    const answers = await useRoutes(old);
    const { paths } = (await call(old, 'GET openapi.json')).body;
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace(/^\/(api\/)?/, '')}`),
    );
    expect(routes).toContain('POST commands/panic');
    expect(routes.filter((route) => !answers[route])).toEqual([]);
    expect(await useRoutes(today)).toMatchObject(reliedOn(answers));
  });

  it('gets the same messages on the WebSocket', async () => {
    expect(await useSocket(today)).toMatchObject(reliedOn(await useSocket(old)));
  });

  it('gets the same JSON and exit codes from the commands', async () => {
    expect(await useCommands(today)).toMatchObject(reliedOn(await useCommands(old)));
  });

  it('finds every command and flag still there', async () => {
    const commands = [[]];
    for (const words of commands) {
      const [then, now] = await Promise.all([helpOf(released, words), helpOf(undefined, words)]);
      expect(now).toContain(`Usage: ${['rigwire', ...words].join(' ')}`);
      expect(flagsIn(now), words.join(' ')).toEqual(expect.arrayContaining(flagsIn(then)));
      commands.push(...subcommandsIn(then).map((name) => [...words, name]));
    }
    expect(commands).toContainEqual(['ports', 'assign']);
  });
});
