import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lacksTools, startRig, tempFolder, type Rig } from '@rigwire/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { certificateFor, freePort } from './support/servers';

const raw = (bytes) => ({ kind: 'raw-midi', bytes });
const when = (incoming, outgoing) => ({ incoming, outgoing });
const show = (bytes) => ({ ...raw(bytes), ports: ['Synth'] });
const text = (port, data) => ({ kind: 'serial', port, format: 'text', data });
const PROJECT = {
  format: 'rigwire-project',
  version: 3,
  variables: [{ name: 'answer', type: 'text' }],
  presets: [
    {
      name: 'Connections',
      translators: [
        when(text('Player', '1'), show('C0 01')),
        when(text('Player', '12'), show('C0 0C')),
        when(raw('B0 01 pp'), text('Socket', '{"level":%d pp%}')),
        when(text('Socket', 'got {"level":%pp%}'), show('C1 pp')),
        when(raw('C0 01'), { kind: 'http', port: 'Camera', path: '' }),
        when({ kind: 'http', port: 'Camera', status: 200, storeBody: 'answer' }, show('F0 7D %answer% F7')),
        when({ kind: 'http', port: 'Camera', status: 401 }, show('C2 00')),
        when(raw('B0 02 pp'), { kind: 'http', port: 'Lamp', path: '/level/%pp%' }),
        when(raw('C0 02'), { kind: 'http', port: 'Lamp', path: '/scene' }),
        when(raw('B0 03 pp'), { kind: 'dmx', port: 'Lights', channel: 1, value: 'pp * 512 + 7', bits: 16 }),
        when(raw('B0 04 pp'), { kind: 'dmx', port: 'Lights', channel: 3, value: 'pp' }),
        when({ kind: 'dmx', port: 'Board', store: 'pp', storeChannel: 'qq' }, show('B3 qq pp')),
        when({ kind: 'osc', port: 'Desk', address: '/unused' }, { kind: 'none' }),
        when({ kind: 'port', port: 'Desk', change: 'opened', direction: 'output' }, show('C4 01')),
      ],
    },
  ],
};

/** Python's websockets. It answers each text message, and prints its port. */
const ECHO_SERVER = `
import asyncio, ssl, sys, websockets
async def answer(socket, *_):
    async for message in socket:
        await socket.send(iter(['got ', message]))
async def main():
    context = None
    if len(sys.argv) > 1:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*sys.argv[1:])
    async with websockets.serve(answer, '127.0.0.1', 0, ssl=context) as server:
        print(server.sockets[0].getsockname()[1], flush=True)
        await asyncio.Future()
asyncio.run(main())`;

function run(program, ...args) {
  const child = spawn(program, args);
  onTestFinished(() => void child.kill());
  return child;
}

async function udpSocket() {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return socket;
}

describe.skipIf(lacksTools('openssl'))('a rig that is connected to equipment', () => {
  let rig: Rig, tls;
  const stateOf = async (name) => (await rig.ask('status')).ports.find((port) => port.name === name)?.state;
  const play = (hex) => rig.ask('send', { line: `midi "Pads" ${hex}` });
  async function assign(name, device, password?) {
    await rig.ask('assign', { name, device, password });
    await expect
      .poll(async () => (await rig.ask('status')).ports)
      .toContainEqual(expect.objectContaining({ name, device, state: 'open' }));
  }

  beforeAll(async () => {
    tls = certificateFor('127.0.0.1');
    const project = join(tempFolder(), 'connections.rigwire.json');
    writeFileSync(project, JSON.stringify(PROJECT));
    rig = await startRig({ project, env: { NODE_EXTRA_CA_CERTS: tls.certificate } });
  });
  afterAll(() => rig?.stop());

  it('takes each UDP packet as one message', async () => {
    const [first, second, port] = [await udpSocket(), await udpSocket(), await freePort()];
    await assign('Player', `udp:?listen=${port}`);
    const monitor = await rig.monitor();
    for (const [socket, packet] of [
      [first, '12'],
      [first, '1'],
      [second, '2'],
      [second, '1\n'],
    ])
      await new Promise((resolve) => socket.send(packet, port, '127.0.0.1', resolve));
    await expect.poll(() => monitor.sent('Synth')).toEqual(['C0 0C', 'C0 01', 'C0 01']);
  });

  it.skipIf(lacksTools('python3')).each(['ws', 'wss'])(
    "talks to Python's websockets over %s",
    async (scheme) => {
      const server = run(
        '/usr/bin/python3',
        '-c',
        ECHO_SERVER,
        ...(scheme === 'wss' ? [tls.certificate, tls.key] : []),
      );
      const [port] = await once(server.stdout, 'data');
      await assign('Socket', `${scheme}://127.0.0.1:${Number(port)}/control`);
      const monitor = await rig.monitor();
      await play('B0 01 2A');
      await expect.poll(() => monitor.sent('Synth')).toEqual(['C1 2A']);
    },
  );

  it.skipIf(lacksTools('lighttpd')).each([
    ['MD5', 'md5', 'admin:geheim ü'],
    ['SHA-256', 'sha256', 'Digest admin:geheim ü'],
  ])(
    "logs in to lighttpd with Digest and %s, at the port's bare address",
    async (algorithm, hash, password) => {
      const [folder, port] = [tempFolder(), await freePort()];
      writeFileSync(join(folder, 'ptz.cgi'), 'OK');
      writeFileSync(
        join(folder, 'users'),
        `admin:cam:${createHash(hash).update('admin:cam:geheim ü').digest('hex')}\n`,
      );
      writeFileSync(
        join(folder, 'lighttpd.conf'),
        `server.document-root = "${folder}"
       server.bind = "127.0.0.1"
       server.port = ${port}
       server.modules = ("mod_auth", "mod_authn_file")
       auth.backend = "htdigest"
       auth.backend.htdigest.userfile = "${folder}/users"
       auth.require = ("/" => ("method" => "digest", "algorithm" => "${algorithm}", "realm" => "cam", "require" => "valid-user"))`,
      );
      await once(run('lighttpd', '-D', '-f', join(folder, 'lighttpd.conf')).stderr, 'data');
      const monitor = await rig.monitor();
      await assign('Camera', `http://127.0.0.1:${port}/ptz.cgi`, password);
      for (let count = 0; count < 2; count++) await play('C0 01');
      await expect.poll(() => monitor.sent('Synth')).toEqual(Array(2).fill('F0 7D 4F 4B F7'));
      await assign('Camera', `http://127.0.0.1:${port}/`, 'admin:wrong');
      await play('C0 01');
      await expect.poll(() => monitor.sent('Synth').slice(2)).toEqual(['C2 00']);
    },
  );

  it('ends a sweep on its last value with a server that takes 100 ms, and keeps a scene that came meanwhile', async () => {
    const urls = [];
    const lamp = createHttpServer(
      ({ url }, response) => void sleep(100, urls.push(url)).then(() => response.end()),
    );
    await once(lamp.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void lamp.close());
    await assign('Lamp', `http://127.0.0.1:${lamp.address().port}`);
    const sweep = Array.from({ length: 128 }, (_, value) => `B0 02 ${value.toString(16)}`);
    for (const hex of sweep.toSpliced(20, 0, 'C0 02')) await play(hex);
    const sent = urls.length;
    await expect.poll(() => urls.at(-1)).toBe('/level/127');
    expect(urls.filter((url) => url === '/scene')).toHaveLength(1);
    expect(urls.length - sent).toBeLessThan(8);
  });

  it('sends the same DMX after a crash of the network gateway, and fires only for a channel that has changed', async () => {
    const [node, board, port] = [await udpSocket(), await udpSocket(), await freePort()];
    const frames = [];
    node.on('message', (packet) =>
      frames.push({ source: packet.toString('hex', 22, 38), levels: [...packet.subarray(126, 129)] }),
    );
    await assign('Lights', `sacn:127.0.0.1:${node.address().port}?universe=1`);
    await assign('Board', `artnet:127.0.0.1:${board.address().port}?universe=0&listen=${port}`);
    const packet = Buffer.from('4172742D4E6574000050000E0000000000020A14', 'hex');
    const sending = setInterval(() => board.send(packet, port, '127.0.0.1'), 25);
    const monitor = await rig.monitor();
    try {
      for (const hex of ['B0 03 40', 'B0 04 09']) await play(hex);
      await expect.poll(() => frames.at(-1)?.levels).toEqual([128, 7, 9]);
      packet[19] = 0x15;
      await expect.poll(() => monitor.sent('Synth').at(-1)).toBe('B3 02 15');
      const [before, { source }] = [monitor.sent('Synth').length, frames.at(-1)];
      process.kill((await rig.pids())['net-gateway'], 'SIGKILL');
      packet[19] = 0;
      await expect.poll(() => frames.find((frame) => frame.source !== source)?.levels).toEqual([128, 7, 9]);
      await expect.poll(() => monitor.sent('Synth').slice(before)).toEqual(['B3 02 00']);
    } finally {
      clearInterval(sending);
    }
  });

  it('shows an OSC desk that has fallen silent as missing, and fires its port trigger when it is back', async () => {
    const desk = await udpSocket();
    let answers = 1;
    desk.on('message', (packet, { port }) => answers-- > 0 && desk.send(packet, port, '127.0.0.1'));
    const monitor = await rig.monitor();
    await assign('Desk', `osc:127.0.0.1:${desk.address().port}?keepalive=/ping`);
    await expect.poll(() => stateOf('Desk'), { timeout: 30_000, interval: 500 }).toBe('missing');
    const before = monitor.sent('Synth').length;
    answers = Infinity;
    await expect.poll(() => monitor.sent('Synth').slice(before)).toEqual(['C4 01']);
  });
});
