import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PATIENTLY, startDriver, tcpServer } from '../test/host';
import { SEEDED, mutationsOf } from '../test/mutate';
import { MAX_QUEUED_COMMANDS } from './pjlink-device';
import { PjlinkReader, parseCommands } from './pjlink-protocol';

const poll = (read) => expect.poll(read, PATIENTLY);
/** The example in the PJLink specification. */
const [SEED, PASSWORD, DIGEST] = ['498e4a67', 'JBMIAProjectorLink', '5d8409bc1c3fa39749434aa3a5c38682'];

/** Gives each reply in two pieces. */
async function projector({ locked = false, hangsUp = false } = {}) {
  const lines = [];
  const server = await tcpServer((socket) => {
    let trusted = !locked;
    socket.setNoDelay().write(locked ? `PJLINK 1 ${SEED}\r` : 'PJLINK 0\r');
    socket.on('data', (data) => {
      if (socket.writableEnded) return;
      lines.push(String(data));
      if (!(trusted ||= String(data).startsWith(DIGEST))) return void socket.end('PJLINK ERRA\r');
      const [, name, value] = /(%\w{5}) (.*)\r/.exec(data);
      const reply = `=${{ '?': '0', '99': 'ERR2' }[value] ?? 'OK'}\r`;
      socket.write(name);
      setTimeout(() => socket[hangsUp ? 'end' : 'write'](reply), 2);
    });
  });
  return { ...server, lines, id: `pjlink:127.0.0.1:${server.port}` };
}

async function opened(options, password?) {
  const beamer = await projector(options);
  const rig = await startDriver({ id: beamer.id, password });
  await poll(() => rig.device().output).not.toBe('closed');
  return { ...rig, beamer };
}

describe('a PJLink projector', () => {
  it('gets the digest of its password, with no user name, and may reply in pieces', async () => {
    const { host, write, beamer } = await opened({ locked: true }, PASSWORD);
    expect(beamer.lines).toEqual([`${DIGEST}%1POWR ?\r`]);
    write('%1POWR 1\r');
    await poll(() => host.of().map(String)).toEqual(['%1POWR=OK\r']);
    expect(JSON.stringify([host.devices, host.logs, beamer.lines])).not.toContain(PASSWORD);
  });

  it.each([false, true])(
    'gets commands once each and in order (hangs up after each reply: %s)',
    async (hangsUp) => {
      const { host, write, beamer } = await opened({ hangsUp });
      write('POWR 1\rINPT 99');
      write('%2FREZ 1');
      await poll(host.text).toBe('%1POWR=OK\r%1INPT=ERR2\r%2FREZ=OK\r');
      expect(beamer.lines.slice(1)).toEqual(['%1POWR 1\r', '%1INPT 99\r', '%2FREZ 1\r']);
      expect(host.logs).toEqual([expect.stringContaining('refused %1INPT 99: it does not take that value')]);
      await poll(() => beamer.sockets.every(({ destroyed }) => destroyed)).toBe(true);
    },
  );

  it("gets a release and each line of a level's newest value after a panic, but no cue", async () => {
    const { host, driver, write, beamer } = await opened({});
    for (const input of ['31', '32']) write(`INPT ${input}\rAVMT 11`, { sort: 'level', control: 'input' });
    write('POWR 0');
    write('AVMT 30', { sort: 'release', control: 'blank' });
    driver.release();
    await poll(() => host.events.length).toBe(3);
    expect(beamer.lines.slice(1)).toEqual(['%1INPT 32\r', '%1AVMT 11\r', '%1AVMT 30\r']);
  });

  it.each([
    [undefined, 'wants a password'],
    ['wrong', 'refuses the password'],
  ])('with the password %s, fails until it is corrected', async (password, problem) => {
    const { host, device, write, open, beamer } = await opened({ locked: true }, password);
    expect(device()).toMatchObject({ output: 'failed', problem: expect.stringContaining(problem) });
    write('POWR 1');
    expect([host.losses.undeliverable, beamer.sockets.length]).toEqual([1, 1]);
    await open({ id: beamer.id, password: PASSWORD });
    await poll(() => device().output).toBe('open');
  });

  it('is missing once a command cannot reach it', async () => {
    const { host, device, write, beamer } = await opened({});
    await beamer.close();
    write('POWR 1');
    await poll(() => [device().output, host.losses.undeliverable]).toEqual(['missing', 1]);
  });

  it('is not mistaken for another kind of device', async () => {
    const { port } = await tcpServer((socket) => socket.write('Welcome to the mixer\r\n'));
    const { device } = await startDriver(`pjlink:127.0.0.1:${port}`);
    await poll(() => device().problem).toContain('does not answer in PJLink');
  });

  it('has a bounded queue, which a panic empties', async () => {
    const { host, driver, write } = await opened({});
    write('POWR 0\r'.repeat(MAX_QUEUED_COMMANDS + 1) + 'nonsense');
    expect(host.losses).toMatchObject({ overflow: 1, malformed: 1 });
    driver.release();
    write('AVMT 31');
    await poll(host.text).toBe('%1AVMT=OK\r');
  });

  it('gets the command that closes the show', async () => {
    const { driver, write, beamer } = await opened({});
    write('POWR 0');
    await driver.stop();
    expect(beamer.lines.at(-1)).toBe('%1POWR 0\r');
  });
});

describe('mutated PJLink text', () => {
  const samples = [`PJLINK 1 ${SEED}\r%1POWR=OK\r`, 'PJLINK 0\r\nPJLINK ERRA\r', 'POWR 1\r%2INPT 31\r'];
  const mutations = mutationsOf(samples.map((text) => Buffer.from(text)));

  it('gives the same lines however it is split', () => {
    fc.assert(
      fc.property(mutations, fc.nat(30), (text, split) => {
        const reader = new PjlinkReader();
        const pieces = [text.subarray(0, split), text.subarray(split)];
        expect(pieces.flatMap((piece) => reader.push(piece))).toEqual(new PjlinkReader().push(text));
      }),
      SEEDED,
    );
  });

  it('never becomes a command that holds a second one', () => {
    const isSafe = (command) => command === undefined || /^%[12][ -~]{6,133}$/.test(command);
    fc.assert(
      fc.property(mutations, (text) => parseCommands(text).every(isSafe)),
      SEEDED,
    );
  });

  it('is not kept without limit when it has no line end', () => {
    expect(new PjlinkReader().push(Buffer.alloc(200, 'x'))).toEqual([{ type: 'malformed' }]);
  });
});
