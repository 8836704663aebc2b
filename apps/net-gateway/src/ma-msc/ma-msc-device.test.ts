import { isWholeMessage } from '@rigwire/midi';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PATIENTLY, bytes, startDriver, udpSocket } from '../test/host';
import { SEEDED, mutationsOf } from '../test/mutate';
import { unwrap } from './ma-msc-device';

const GO = 'F0 7F 7F 02 7F 01 33 37 2E 32 30 30 00 36 2E 31 F7';
const PACKET = bytes(`474D4100 4D534300 1C000000 ${GO}`);

describe('an MA console', () => {
  it('gets show control in its own header, gets no other MIDI, and is heard', async () => {
    const desk = await udpSocket();
    const { host, play } = await startDriver(`ma-msc:127.0.0.1:${desk.port}`);
    play('B0 7B 00');
    play(GO);
    await expect.poll(() => desk.packets, PATIENTLY).toEqual([PACKET]);
    for (const packet of [bytes(GO), PACKET]) await desk.send(packet, desk.received[0].port);
    await expect.poll(host.midi, PATIENTLY).toEqual([GO]);
    expect(host.losses.malformed).toBe(1);
  });

  it('gets plain hours in a timed Go, whatever its frame rate', async () => {
    const desk = await udpSocket();
    const { play } = await startDriver(`ma-msc:127.0.0.1:${desk.port}`);
    play('F0 7F 7F 02 7F 04 61 00 14 05 00 37 35 F7');
    await expect
      .poll(() => desk.packets[0]?.subarray(17), PATIENTLY)
      .toEqual(bytes('04 01 00 14 05 00 37 35 F7'));
  });

  it('is heard whichever way it counts the length, and with padding', () => {
    expect(unwrap(bytes(`474D4100 4D534300 1D000000 ${GO} 0000`))).toEqual(bytes(GO));
  });

  it('gives a whole message or nothing for a mutated packet', () => {
    fc.assert(
      fc.property(mutationsOf([PACKET]), (packet) => isWholeMessage(unwrap(packet) ?? [0xf8])),
      SEEDED,
    );
  });
});
