// A gateway written from docs/protocol.md alone: it uses nothing of Rigwire's but a running rig.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startRig } from '@rigwire/testing';
import { connect } from 'nats';
import { afterAll, beforeAll, expect, it } from 'vitest';

const project = {
  inputs: ['Keys'],
  outputs: ['Synth'],
  presets: [
    {
      translators: [
        {
          incoming: { kind: 'raw-midi', bytes: '90 pp qq' },
          rules: ['pp=pp+12'],
          outgoing: { kind: 'raw-midi', bytes: '90 pp qq' },
        },
      ],
    },
  ],
};

function frame({ session, sequence, ack }, items) {
  const header = Buffer.alloc(40);
  header.writeUInt8(1, 0);
  header.writeUInt16BE(items.length, 2);
  header.writeUInt32BE(session, 4);
  header.writeDoubleBE(sequence, 8);
  header.writeDoubleBE(ack, 16);
  header.writeDoubleBE(performance.now(), 24);
  const parts = items.flatMap(({ kind, device = '', payload }) => {
    const head = Buffer.alloc(20);
    head.writeUInt8(kind, 0);
    head.writeUInt16BE(Buffer.byteLength(device), 2);
    head.writeUInt32BE(payload.length, 4);
    return [head, Buffer.from(device), payload];
  });
  return Buffer.concat([header, ...parts]);
}

function* itemsOf(data) {
  for (let at = 40, number = data.readDoubleBE(8); at < data.length; number++) {
    const payloadAt = at + 20 + data.readUInt16BE(at + 2);
    const end = payloadAt + data.readUInt32BE(at + 4);
    yield {
      number,
      kind: data[at],
      device: data.toString('utf8', at + 20, payloadAt),
      payload: data.subarray(payloadAt, end),
    };
    at = end;
  }
}

let rig;
let bus;
let root;
let beat;
const link = { session: 0, sequence: 0, ack: 0 };
const played = [];

function send(...items) {
  bus.publish(`${root}.up.plain.midi.events`, frame(link, items));
  link.sequence += items.length;
}

function report(open, configured) {
  const state = (id) => (open.some((wanted) => wanted.id === id) ? 'open' : 'closed');
  const devices = [
    { id: 'midi:Keys', name: 'Keys', input: state('midi:Keys') },
    { id: 'midi:Synth', name: 'Synth', output: state('midi:Synth') },
  ];
  send({
    kind: 3,
    payload: Buffer.from(JSON.stringify({ type: 'report', devices, problems: [], configured })),
  });
}

const hello = async (kind, data) =>
  (
    await bus.request(`${root}.up.plain.${kind}.hello`, JSON.stringify({ id: '1', data }), {
      timeout: 30_000,
    })
  ).json();
const gateways = async () => (await rig.ask('status')).hosts.find(({ name }) => name === 'plain').gateways;

beforeAll(async () => {
  rig = await startRig({ project });
  const { servers, user, pass, token, ...names } = JSON.parse(
    readFileSync(join(rig.home, 'connection.json'), 'utf8'),
  );
  root = `rigwire.${names.rig}`;
  bus = await connect({ servers, user, pass, token, inboxPrefix: `${root}.down.plain.inbox` });
  bus.subscribe(`${root}.down.plain.midi.actions`, {
    callback(_, { data }) {
      for (const { number, kind, device, payload } of itemsOf(Buffer.from(data))) {
        if (number !== link.ack) continue;
        link.ack++;
        if (kind === 1) played.push(`${device} ${payload.toString('hex')}`);
        const message = kind === 3 ? JSON.parse(payload.toString()) : {};
        if (message.type === 'configure') report(message.config.open, message.number);
      }
    },
  });
  link.session = (
    await hello('midi', {
      protocol: 1,
      epoch: 'c0ffee',
      schemes: [{ scheme: 'midi', carries: 'midi', autoConnect: true }],
    })
  ).response.session;
  report([], 0);
  beat = setInterval(send, 100);
});

afterAll(async () => {
  clearInterval(beat);
  await bus.close();
  await rig.stop();
});

it('drives a rig', async () => {
  await expect
    .poll(async () => (await rig.ask('status')).ports.map(({ state }) => state))
    .toEqual(['open', 'open']);
  send({ kind: 1, device: 'midi:Keys', payload: Buffer.from('903c64', 'hex') });
  await expect.poll(() => played).toEqual(['midi:Synth 904864']);
});

it('has what is malformed or oversized counted and dropped, and plays on', async () => {
  played.length = 0;
  bus.publish(`${root}.up.plain.midi.events`, 'not a frame');
  bus.publish(`${root}.up.plain.midi.events`, frame(link, [{ kind: 2, payload: Buffer.alloc(300 * 1024) }]));
  send(
    { kind: 1, device: 'midi:Keys', payload: Buffer.from('903c', 'hex') },
    { kind: 3, payload: Buffer.from('{') },
  );
  send({ kind: 1, device: 'midi:Keys', payload: Buffer.from('903d64', 'hex') });
  await expect.poll(() => played).toEqual(['midi:Synth 904964']);
  expect((await gateways())[0].losses.malformed).toBe(4);
});

it('is refused clearly in another protocol version, and shows as refused', async () => {
  expect((await hello('os', { protocol: 2, version: '9.0.0' })).err.message).toMatch(
    /runs Rigwire 9.0.0, .* Upgrade ".*" to 9.0.0/,
  );
  expect((await gateways()).map(({ kind, state }) => `${kind} ${state}`)).toEqual([
    'midi online',
    'os refused',
  ]);
});
