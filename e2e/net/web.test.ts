import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { REPOSITORY, lacksTools, startRig, tempFolder, type Rig } from '@rigwire/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { certificateFor, freePort } from './support/servers';

const TOKEN = 'a-token-of-some-length';

/** A web service with a certificate of its own making. */
async function lamp() {
  const { key, certificate } = certificateFor('127.0.0.1');
  const requests = [];
  const server = createServer(
    { key: readFileSync(key), cert: readFileSync(certificate) },
    async (request, response) => {
      const { method, url, headers } = request;
      requests.push([method, url, headers['content-type'], headers.authorization, await text(request)]);
      response.end();
    },
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, requests, certificate, device: `https://127.0.0.1:${server.address().port}/api` };
}

describe.skipIf(lacksTools('openssl'))('the web example', () => {
  let rig: Rig, trusted, unknown;
  const expectOpen = (device) =>
    expect
      .poll(async () => (await rig.ask('status')).ports)
      .toContainEqual(expect.objectContaining({ device, direction: 'input', state: 'open' }));

  beforeAll(async () => {
    [trusted, unknown] = [await lamp(), await lamp()];
    const project = join(tempFolder(), 'web.rigwire.json');
    copyFileSync(join(REPOSITORY, 'examples', 'network-web.rigwire.json'), project);
    rig = await startRig({ project, env: { NODE_EXTRA_CA_CERTS: trusted.certificate } });
  });
  afterAll(async () => {
    await rig?.stop();
    for (const { server } of [trusted, unknown]) server.close();
  });

  it('turns a webhook into an HTTPS request, with the password of its port', async () => {
    const port = await freePort();
    await rig.ask('assign', { name: 'Lamp', device: trusted.device, password: 'secret' });
    await rig.ask('assign', { name: 'Hook', device: `http:?listen=${port}`, password: TOKEN });
    for (const device of [trusted.device, `http:?listen=${port}`]) await expectOpen(device);
    const call = async (url) =>
      (await fetch(url, { method: 'POST', headers: { authorization: `Bearer ${TOKEN}` } })).status;
    expect(await call(`http://127.0.0.1:${port}/perform/Brightness/9`)).toBe(202);
    await expect
      .poll(() => trusted.requests)
      .toEqual([
        [
          'PUT',
          '/api/lights/1',
          expect.stringContaining('application/json'),
          'Bearer secret',
          '{"brightness": 9}',
        ],
      ]);
    expect(await call(`${rig.origin}/api/commands/status`)).toBe(401);
  });

  it('sends nothing to a server whose certificate it does not know, and fires the trigger for no answer', async () => {
    await rig.ask('assign', { name: 'Lamp', device: unknown.device, password: 'secret' });
    await expectOpen(unknown.device);
    const monitor = await rig.monitor();
    await rig.ask('send', { line: 'midi "Pads" B0 01 40' });
    await expect.poll(() => monitor.sent('Pads')).toEqual(['90 24 7F']);
    await expect.poll(() => rig.logs()).toContain('certificate');
    expect(unknown.requests).toEqual([]);
  });
});
