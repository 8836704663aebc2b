// The peers' packets were recorded from rtpmidid 24.12 and from the Arduino AppleMIDI library.
import { toHex } from '@rigwire/midi';
import { describe, expect, it } from 'vitest';
import { LISTEN, fakeNetwork } from '../test/fake-network';
import { bytes } from '../test/host';
import { parsePacket } from './port-pair';

const RTPMIDID = { ssrc: '00004055', name: '7274706D6964696400' };
const ARDUINO = { ssrc: '0CFD8C20', name: '41726475696E6F00' };

/** An inviting session, and a peer that answers as the recorded one did. */
async function sessionWith({ ssrc, name }, { ignoresKnownGuests = false } = {}) {
  const network = fakeNetwork();
  const peer = { cut: false, guests: new Set(), packets: [], control: undefined };
  network.loses = (packet) => {
    if (peer.cut || packet.to.host !== LISTEN.host) return peer.cut;
    const text = Buffer.from(packet.bytes).toString('hex').toUpperCase();
    const reply = (hex) => network.transmit({ bytes: bytes(hex), from: packet.to, to: packet.from });
    const [command, token, guest] = [text.slice(0, 8), text.slice(16, 24), text.slice(24, 32)];
    const onControl = packet.to.port === LISTEN.port;
    if (onControl) peer.control = reply;
    if (command === 'FFFF4259') peer.guests.delete(guest);
    if (command === 'FFFF494E' && !(ignoresKnownGuests && onControl && peer.guests.has(guest))) {
      peer.guests.add(guest);
      reply(`FFFF4F4B 00000002 ${token} ${ssrc} ${name}`);
    }
    if (command === 'FFFF434B' && token.startsWith('00'))
      reply(`FFFF434B ${ssrc} 01000000 ${text.slice(24, 40)} 00000000000011DA 0000000000000000`);
    if (!command.startsWith('FFFF')) peer.packets.push(parsePacket(packet.bytes));
    return true;
  };
  const heard = () => peer.packets.flatMap(({ commands }) => commands.map((command) => toHex(command)));
  return { network, peer, heard, rig: await network.inviter() };
}

describe('rtpmidid', () => {
  it('is sent no journal, from the first note on', async () => {
    const { network, peer, heard, rig } = await sessionWith(RTPMIDID);
    const notes = ['90 28 64', '99 24 64', 'B1 01 28', '80 28 00', '89 24 00'];
    for (const note of notes) await rig.play(note);
    await network.pass(5000);
    expect([heard(), peer.packets.map(({ journal }) => journal)]).toEqual([notes, Array(5).fill(undefined)]);
    expect(rig.host.logs).toEqual([expect.stringContaining('no recovery journals')]);
  });

  it.each([
    ['is known by its feedback too', ['00001F71'], false],
    ["is not what an Arduino's feedback is taken for, even for packet 0", ['7A200000', '00001F71'], true],
  ])('%s', async (_, fields, journals) => {
    const { network, peer, rig } = await sessionWith(ARDUINO);
    for (const field of fields) peer.control(`FFFF5253 ${ARDUINO.ssrc} ${field}`);
    await network.pass(5);
    await rig.play('90 28 64');
    expect(peer.packets[0].journal !== undefined).toBe(journals);
  });
});

describe('an Arduino', () => {
  it('is back within a second of a 6 s cut, and gets the release that it missed', async () => {
    const { network, peer, heard, rig } = await sessionWith(ARDUINO, { ignoresKnownGuests: true });
    await rig.play('90 3C 64');
    peer.cut = true;
    await rig.play('80 3C 00');
    await network.pass(6000);
    expect(rig.context.state).toBe('missing');
    peer.cut = false;
    await network.pass(1020);
    expect([rig.context.state, heard()]).toEqual(['open', ['90 3C 64', '80 3C 00']]);
  });
});
