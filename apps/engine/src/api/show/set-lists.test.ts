import { once } from 'node:events';
import { join } from 'node:path';
import { SHOW_GO_GUARD_MS, SHOW_SOCKET_PATH, liveProtocols } from '@rigwire/api';
import { tempFolder } from '@rigwire/testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import WebSocket from 'ws';
import { writeProject } from '../../project/test/fakes';
import { startApplication } from '../test/application';

async function startStand(pagesOnly = false) {
  const project = writeProject(join(tempFolder(), 'a.rigwire.json'), '', {
    presets: ['A', 'B', 'C'].map((name) => ({ name, song: { notes: `About ${name}` } })),
    setLists: [{ name: 'Friday', songs: ['A', 'B', 'C'] }],
  });
  const engine = await startApplication({ project });
  const { rig } = engine;
  rig.handle.mockImplementation((event) => rig.runtime.handle(event, 0));
  const { token } = (await engine.call('POST add-operator', { name: 'Sam', pagesOnly })).body;
  const socket = new WebSocket(engine.origin.replace('http', 'ws') + SHOW_SOCKET_PATH, liveProtocols(token));
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data.toString())));
  await once(socket, 'open');
  const { layout } = await vi.waitUntil(() => messages.find(({ type }) => type === 'layout'), 20_000);
  let lastId = 0;
  /** Gives `done`, or why not. */
  async function ask(request) {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, at: rig.now(), layout: layout.id, list: 0, ...request }));
    const answer = await vi.waitUntil(() => messages.find((one) => one.id === id), {
      timeout: 20_000,
      interval: 5,
    });
    return answer.message ?? answer.type;
  }
  return { ...engine, ask, messages };
}

it('takes Go once, from a bounce or from a screen that is behind', async () => {
  const { ask, rig } = await startStand();
  const go = (song) => ask({ type: 'go', song, part: 0 });
  expect([await go(0), await go(1)]).toEqual(['done', 'It had just been pressed.']);
  rig.now = () => SHOW_GO_GUARD_MS;
  expect([await go(0), rig.runtime.songPlace().song]).toEqual(['The set list has just moved on.', 1]);
  expect([await go(1), rig.runtime.songPlace().song]).toEqual(['done', 2]);
});

it('lets an operator reorder songs, except while the show is locked', async () => {
  const { ask, call, store } = await startStand();
  expect(await ask({ type: 'reorder', song: 0, to: 3 })).toBe('The set list has no such song.');
  expect(await ask({ type: 'reorder', song: 0, to: 2 })).toBe('done');
  await call('POST lock', { locked: true });
  expect(await ask({ type: 'reorder', song: 0, skip: true })).toContain('locked');
  expect(store.project.setLists[0].songs).toEqual(['B', 'C', 'A']);
});

it('keeps the set list from a link that is for the pages only', async () => {
  const { ask, messages } = await startStand(true);
  for (const request of [{ type: 'go', part: 0 }, { type: 'song' }, { type: 'reorder', to: 1 }])
    expect(await ask({ song: 0, ...request })).toBe("This link is for the show's pages only.");
  expect(JSON.stringify(messages)).not.toMatch(/Friday|About|place/);
});
