import { request } from 'node:http';
import { readyLine, spawnRigwire } from '@rigwire/testing';

// Nothing in this folder takes a route, name or shape from today's source: it stands for a program written earlier.

const translator = (name, bytes) => ({
  name,
  incoming: { kind: 'raw-midi', bytes: '90 pp qq' },
  rules: ['presses=presses+1'],
  outgoing: { kind: 'raw-midi', bytes },
});

export const PROJECT = {
  version: 1,
  inputs: ['Keys'],
  outputs: ['Synth'],
  variables: [{ name: 'presses', persistent: true }],
  presets: [{ name: 'Main', translators: [translator('Saved', '91 pp qq')] }],
};

/** Calls `GET project` or `POST edits`, say. */
export function call(rig, route, body?, token = rig.token) {
  const [method, path] = route.split(' ');
  return new Promise((resolve, reject) => {
    const options = { method, headers: { authorization: `Bearer ${token}` }, agent: false };
    request(`${rig.origin}/api/${path}`, options, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, body: JSON.parse(text) });
    })
      .on('error', reject)
      .end(body && JSON.stringify(body));
  });
}

/** Makes the project's one translator send `bytes`, as an unsaved edit. */
export async function editTo(rig, bytes) {
  const { revision, project } = (await call(rig, 'GET document')).body;
  const old = project.presets[0].translators[0];
  const value = { ...old, name: 'Edited', outgoing: { ...old.outgoing, bytes } };
  return call(rig, 'POST edits', {
    base: revision,
    edits: [{ op: 'set-translator', preset: 0, translator: 0, value }],
  });
}

/** Runs `rigwire join`, and resolves with the way to stop it. */
export async function joinRig(command, home, ...args) {
  const running = spawnRigwire(['join', '--home', home, ...args], { command });
  await readyLine(running);
  return () => (running.child.kill(), running.ended);
}
