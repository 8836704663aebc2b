import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { tempFolder } from '@rigwire/testing';
import { strToU8, zipSync } from 'fflate';
import { expect, it, onTestFinished, vi } from 'vitest';
import { fetchNode } from './node';
import { TARGETS } from './targets';

const FILE = 'node-v22.99.1-win-x64.zip';
const RELEASE = zipSync({
  'top/node_modules/npm/LICENSE': strToU8("npm's"),
  'top/LICENSE': strToU8("Node's"),
  'top/node.exe': strToU8('the program'),
});

/** A release site on loopback, on a machine with no npm to fall back on. */
async function publish(summed) {
  const sum = createHash('sha256').update(summed).digest('hex');
  const files = { '/latest-v22.x/SHASUMS256.txt': `${sum}  ${FILE}\n`, [`/latest-v22.x/${FILE}`]: RELEASE };
  const server = createServer(({ url }, response) => response.end(files[url]));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  vi.stubEnv('RIGWIRE_NODE_MIRROR', `http://127.0.0.1:${server.address().port}`);
  vi.stubEnv('PATH', '');
  const said = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  onTestFinished(() => void (server.close(), vi.unstubAllEnvs(), said.mockRestore()));
  return said;
}

it("takes the newest Node from its makers, with Node's own licence", async () => {
  await publish(RELEASE);
  const { program, licence } = await fetchNode(TARGETS['win-x64'], tempFolder());
  expect([program, licence].map((bytes) => Buffer.from(bytes).toString())).toEqual(['the program', "Node's"]);
});

it('does not take one that differs from its published sum', async () => {
  const said = await publish('another');
  await expect(fetchNode(TARGETS['win-x64'], tempFolder())).rejects.toThrow('npm');
  expect(said).toHaveBeenCalledWith(expect.stringContaining('does not match its published checksum'));
});
