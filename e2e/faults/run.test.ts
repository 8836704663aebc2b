import { setTimeout as sleep } from 'node:timers/promises';
import { DISPLAY_TOOLS, lacksNamespaces, lacksTools } from '@rigwire/testing';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { FLAWLESS, sounding } from './checker';
import { FAULTS, HANGS, playThrough } from './faults';
import { NETWORK_FLAWLESS } from './network-checker';
import { KEY_DOWN, KEY_UP, startVenue } from './venue';

const count = Number(process.env.RIGWIRE_FAULTS ?? 22);
const seed = Number(process.env.RIGWIRE_SEED ?? 1);

const HANGS_PER_ROUND = 2;

const seeded = (list) =>
  fc.sample(fc.shuffledSubarray(list, { minLength: list.length }), { seed, numRuns: count });
const hangs = seeded(HANGS).flat();
/** Each round has the next two hangs and every other fault, in a seeded order. The default run is one round. */
const rounds = seeded([...FAULTS, ...Array(HANGS_PER_ROUND).fill(undefined)]);
const chances = fc.sample(fc.noBias(fc.nat(999)), { seed, numRuns: count });
const plan = rounds
  .flat()
  .slice(0, count)
  .map((fault) => fault ?? hangs.shift())
  .map((fault, number) => [number + 1, fault.name, fault, chances[number] / 1000]);

describe.skipIf(lacksNamespaces() || lacksTools(...DISPLAY_TOOLS))('a rig of three machines', () => {
  let venue;
  beforeAll(async () => {
    venue = await startVenue();
  });
  afterAll(() => venue?.close());

  it.each(plan)('plays through fault %i: %s', async (_number, _name, fault, chance) => {
    const { verdict, missing, short, local, network, localUndisturbed } = await playThrough(
      venue,
      fault,
      chance,
    );
    expect({ verdict, local: local.verdict, network: network.verdict }).toEqual({
      verdict: FLAWLESS,
      local: FLAWLESS,
      network: NETWORK_FLAWLESS,
    });
    if (short) expect([missing, network.missing]).toEqual([0, 0]);
    if (short || localUndisturbed) expect(local.missing).toBe(0);
  });

  it.each([
    ["the input's machine is cut off", () => venue.stage.cut(), () => venue.stage.heal()],
    ['the input is unplugged', () => venue.keys.unplug(), () => venue.keys.plug()],
    ["the engine's machine is cut off", () => venue.foh.cut(), () => venue.foh.heal()],
  ])('releases a held note, pedal and key on another machine when %s', async (_, fail, mend) => {
    await venue.whole();
    venue.heard.length = 0;
    const held = () => [sounding(venue.heard).length, venue.keysDown()];
    venue.keys.write(`90 3C 40 B0 40 7F ${KEY_DOWN}`);
    await expect.poll(held).toEqual([2, 1]);
    await fail();
    await expect.poll(held).toEqual([0, 0]);
    await mend();
    await venue.whole();
    venue.keys.write(`80 3C 00 B0 40 00 ${KEY_UP}`);
  });

  it('plays on for the other machines while one is frozen under a flood', async () => {
    const flood = Buffer.concat(
      Array.from({ length: 1000 }, (_, number) => Buffer.of(0x90, number & 127, 1, 0x80, number & 127, 0)),
    );
    await sleep(300);
    venue.video.freeze();
    venue.monitor.clear();
    for (let sent = 1; sent <= 50; sent++) {
      venue.keys.write(flood);
      await expect.poll(() => venue.monitor.received().length, { interval: 10 }).toBe(sent * flood.length);
    }
    expect(venue.monitor.received().subarray(-flood.length)).toEqual(flood);
    venue.video.thaw();
    await venue.whole();
    venue.keys.write('E0 01 02');
    await expect.poll(() => venue.synth.hex().endsWith('E0 01 02')).toBe(true);
    expect(sounding(venue.heard)).toEqual([]);
  });
});
