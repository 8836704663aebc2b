import { MAX_SYSEX_BYTES, fromHex, toHex } from '@rigwire/midi';
import { describe, expect, it, vi } from 'vitest';
import { MAX_QUEUED_MESSAGES, PortWriter, STALL_MS } from './port-writer';
import { recordingHost, startDriver, sysex } from './test/harness';

const SYNTH = 'midi:Synth:In';

/** Both outputs take bytes at cable speed. */
async function withSynth() {
  const harness = await startDriver();
  const [synth, lights] = [harness.system.plug('Synth:In 20:0'), harness.system.plug('Lights:In 24:0')];
  await harness.want(SYNTH, 'midi:Lights:In');
  return { ...harness, synth, lights };
}

describe('a long SysEx', () => {
  it('goes whole and in order, while another port does not wait', async () => {
    const { synth, lights, send, wait } = await withSynth();
    send(SYNTH, sysex(20_002));
    send(SYNTH, '90 3C 40');
    send('midi:Lights:In', '90 01 7F');
    expect([lights.received, synth.received]).toEqual([['90 01 7F'], []]);
    await wait(7000);
    expect(synth.received).toEqual([toHex(sysex(20_002)), '90 3C 40']);
  });

  it('is never further ahead of a cable than the driver can hold', async () => {
    const { synth, send, wait } = await withSynth();
    send(SYNTH, sysex(100_000));
    await wait(2000);
    const ahead = Buffer.concat(synth.writes).length - 2 * 3125;
    expect(ahead).toBeGreaterThan(0);
    expect(ahead).toBeLessThan(4096);
  });

  it.each([65_000, 65_001, 65_536, 100_000])(
    'of %i bytes goes whole on macOS, in packets that CoreMIDI takes',
    async (length) => {
      const { system, want, send, wait } = await startDriver('darwin');
      const synth = system.plug('Synth');
      await want('midi:Synth');
      for (const message of [sysex(length), '90 3C 40']) send('midi:Synth', message);
      await wait(12_000);
      expect(synth.received).toEqual([toHex(sysex(length)), '90 3C 40']);
    },
  );

  it('is ended by a panic, and only releases follow it', async () => {
    const { driver, synth, send, wait } = await withSynth();
    for (const message of [sysex(100_000), '90 3E 40', '80 3C 00', sysex(10)]) send(SYNTH, message);
    driver.release();
    driver.release();
    await wait();
    expect(synth.received).toEqual([`${toHex(sysex(100_000).subarray(0, 2048))} F7`, '80 3C 00']);
  });

  it('is finished before its port closes', async () => {
    const { system, synth, send, want, wait } = await withSynth();
    send(SYNTH, sysex(10_000));
    await want();
    await wait(4000);
    expect(synth.received).toEqual([toHex(sysex(10_000))]);
    expect(system.handles.size).toBe(2);
  });

  it('does not keep a Note Off from leaving on exit', async () => {
    const { driver, synth, send, wait } = await withSynth();
    for (const message of ['90 3C 40', sysex(100_000), '80 3C 00']) send(SYNTH, message);
    await Promise.all([driver.stop(), wait(2500)]);
    expect(synth.received.at(-1)).toBe('80 3C 00');
  });
});

describe('a receiver that takes nothing', () => {
  const NOTE_ON = Uint8Array.of(0x90, 0x3c, 0x40);
  const NOTE_OFF = Uint8Array.of(0x80, 0x3c, 0);

  async function stalled() {
    await startDriver();
    const { host, ...seen } = recordingHost();
    const port = { taking: false, taken: [] };
    port.write = (message) => (port.taking ? port.taken.push(message) && message.length : 0);
    return { ...seen, port, queue: new PortWriter('Synth', port, host) };
  }

  it.each([
    ['messages', NOTE_ON, MAX_QUEUED_MESSAGES],
    ['bytes', sysex(MAX_SYSEX_BYTES), 4],
  ])('fills its queue of %s, which still takes a release', async (_limit, message, fitting) => {
    const { queue, port, dropped } = await stalled();
    for (let count = 0; count < fitting + 2; count++) queue.send(message);
    queue.send(NOTE_OFF);
    port.taking = true;
    await vi.advanceTimersByTimeAsync(1000);
    expect(dropped).toEqual({ overflow: 2 });
    expect([port.taken.length, port.taken.at(-1)]).toEqual([fitting + 1, NOTE_OFF]);
  });

  it('still gets the latest value of a parameter, with its selection', async () => {
    const { queue, port } = await stalled();
    for (const message of ['B0 65 00', 'B0 64 00', 'B0 06 02']) queue.send(fromHex(message));
    await vi.advanceTimersByTimeAsync(STALL_MS + 100);
    port.taking = true;
    queue.send(fromHex('B0 06 0C'));
    await vi.advanceTimersByTimeAsync(100);
    expect(port.taken.map((message) => toHex(message))).toEqual([
      'B0 65 00',
      'B0 64 00',
      'B0 06 02',
      'B0 06 0C',
    ]);
  });

  it('is reported, and gets only the releases when it wakes', async () => {
    const { queue, port, dropped, logs } = await stalled();
    queue.send(NOTE_ON);
    queue.send(NOTE_OFF);
    await vi.advanceTimersByTimeAsync(STALL_MS + 100);
    port.taking = true;
    await vi.advanceTimersByTimeAsync(100);
    expect([port.taken, dropped]).toEqual([[NOTE_OFF], { undeliverable: 1 }]);
    expect(logs).toEqual([expect.stringContaining('"Synth" has stopped taking messages')]);
  });
});
