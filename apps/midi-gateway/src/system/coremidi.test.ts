import { fromHex, toHex } from '@rigwire/midi';
import koffi from 'koffi';
import { expect, it } from 'vitest';
import { readPackets } from './coremidi';

const TIME = 'EE EE EE EE EE EE EE EE';

it.each([
  ['x64', `03 00 00 00 ${TIME} 03 00 90 3C 40 ${TIME} 00 00 ${TIME} 01 00 F8`],
  ['arm64', `03 00 00 00 ${TIME} 03 00 90 3C 40 DD DD DD ${TIME} 00 00 DD DD ${TIME} 01 00 F8`],
])('walks a packet list as %s lays it out', (arch, list) => {
  expect(toHex(readPackets(koffi, Buffer.from(fromHex(list)), arch))).toBe('90 3C 40 F8');
});
