import { toHex } from '@rigwire/midi';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ProfileError, compileProfile, importProfile, valueText } from '..';

const RUNS = { seed: 24, numRuns: 100 };
const escape = (text) => text.replace(/[<>&"]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const name = fc.oneof(
  fc.string({ unit: 'grapheme-ascii' }),
  fc.constantFrom('Fader 1', '{n}', '1..8', 'patch', '音', '__proto__'),
);
const upTo = (max) => fc.integer({ min: 0, max });

const qlc = (channels, type = 'MIDI') =>
  `<InputProfile><Manufacturer>Acme</Manufacturer><Model>Desk 9</Model><Type>${type}</Type>${channels}</InputProfile>`;
const input = (number, label, type, more = '') =>
  `<Channel Number="${number}"><Name>${escape(label)}</Name><Type>${type}</Type>${more}</Channel>`;
const midnam = (sets) =>
  `<MIDINameDocument><MasterDeviceNames><Model>Synth</Model>${sets}</MasterDeviceNames></MIDINameDocument>`;
const bank = (coarse, fine, program, label) =>
  `<PatchBank><MIDICommands><ControlChange Control="0" Value="${coarse}"/><ControlChange Control="32" Value="${fine}"/></MIDICommands>
   <PatchNameList><Patch Name="${escape(label)}" ProgramChange="${program}"/></PatchNameList></PatchBank>`;

describe('a QLC+ input profile', () => {
  it('gives each input its own control, whatever it is called', () => {
    const one = fc.record({
      channel: upTo(15),
      status: fc.constantFrom(0xb0, 0x90, 0xa0),
      number: upTo(127),
      label: name,
    });
    const inputs = fc.uniqueArray(one, {
      minLength: 1,
      selector: (each) => `${each.channel} ${each.status} ${each.number}`,
    });
    const offsets = { 0xb0: 0, 0x90: 128, 0xa0: 256 };
    fc.assert(
      fc.property(inputs, (all) => {
        const channels = all.map((each) =>
          input(each.channel * 4096 + offsets[each.status] + each.number, each.label, 'Slider'),
        );
        const profile = compileProfile(importProfile(qlc(channels.join(''))));
        const found = [];
        for (const { channel, status, number } of all) {
          profile.decode(Uint8Array.of(status + channel, number, 99), (control, value) =>
            found.push([control.index, value]),
          );
        }
        expect(found).toEqual(all.map((_, index) => [index, 99]));
      }),
      RUNS,
    );
  });

  it('keeps the colour of a light, and says what it left out', () => {
    const profile = importProfile(
      qlc(input(139, 'Pad 1', 'Button', '<Feedbacks UpperValue="42"/>') + input(530, 'Beat', 'Button')),
    );
    const compiled = compileProfile(profile);
    expect(compiled.encode(compiled.control('pad/1'), 1).map(toHex)).toEqual(['90 0B 15']);
    expect(profile).toMatchObject({ id: 'acme-desk-9', help: expect.stringMatching(/Left out.*Beat/) });
  });
});

describe('a MIDNAM file', () => {
  it('names each patch, and selects it by bank and program', () => {
    const patches = fc.uniqueArray(fc.tuple(upTo(127), upTo(127), upTo(127)), {
      minLength: 1,
      selector: String,
    });
    fc.assert(
      fc.property(patches, upTo(15), (all, channel) => {
        const banks = all.map((numbers, at) => bank(...numbers, `Sound <${at}>`)).join('');
        const profile = compileProfile(
          importProfile(midnam(`<ChannelNameSet Name="A">${banks}</ChannelNameSet>`)),
        );
        const patch = profile.control(`channel/${channel + 1}/patch`);
        all.forEach(([coarse, fine, program], at) => {
          const value = Number(
            Object.keys(patch.names).find((each) => valueText(patch, Number(each)) === `Sound <${at}>`),
          );
          expect(profile.encode(patch, value).flatMap((bytes) => [...bytes])).toEqual([
            0xb0 + channel,
            0,
            coarse,
            0xb0 + channel,
            32,
            fine,
            0xc0 + channel,
            program,
          ]);
        });
      }),
      RUNS,
    );
  });

  it('gives a drum channel its own names, and sends long controllers whole', () => {
    const profile = compileProfile(
      importProfile(
        midnam(`<CustomDeviceMode><ChannelNameSetAssignments><ChannelNameSetAssign Channel="10" NameSet="Drums"/></ChannelNameSetAssignments></CustomDeviceMode>
          <ChannelNameSet Name="Keys"><UsesControlNameList Name="All"/>${bank(0, 0, 0, 'Piano')}</ChannelNameSet>
          <ChannelNameSet Name="Drums">${bank(0, 0, 0, 'Kit')}</ChannelNameSet>
          <ControlNameList Name="All"><Control Type="14bit" Number="1" Name="Wheel"/><Control Type="NRPN" Number="130" Name="Cutoff"/></ControlNameList>`),
      ),
    );
    const sent = (path) => profile.encode(profile.control(path), 0x2001).map(toHex).join();
    expect([9, 10, 11].map((n) => valueText(profile.control(`channel/${n}/patch`), 0))).toEqual([
      'Piano',
      'Kit',
      'Piano',
    ]);
    expect(sent('channel/11/wheel')).toBe('BA 01 40,BA 21 01');
    expect(sent('channel/1/cutoff')).toBe('B0 63 01,B0 62 02,B0 06 40,B0 26 01');
  });
});

describe('any file', () => {
  it.each([
    ['', /not valid JSON/],
    ['{"id":"a"}', /^name: /],
    ['<a><b></a>', /not valid XML.*line 1/],
    ['<html/>', /neither/],
    [qlc('', 'HID'), /is for HID input/],
    [qlc(''), /has no MIDI controls/],
    ['<MIDINameDocument><ExtendingDeviceNames/></MIDINameDocument>', /only extends/],
  ])('%j is refused with the cause', (text, cause) => {
    expect(() => importProfile(text)).toThrow(cause);
  });

  it('is imported or refused when it is damaged, and never crashes', () => {
    const files = fc.constantFrom(
      qlc(input(1, 'A', 'Knob') + input(400, 'B', 'Button')),
      midnam(`<ChannelNameSet>${bank(1, 2, 3, 'A')}</ChannelNameSet>`),
    );
    fc.assert(
      fc.property(
        files,
        fc.nat(),
        upTo(3),
        fc.oneof(name, fc.integer().map(String)),
        (file, place, length, insert) => {
          const at = place % file.length;
          try {
            return importProfile(file.slice(0, at) + insert + file.slice(at + length)).controls.length > 0;
          } catch (error) {
            return error instanceof ProfileError;
          }
        },
      ),
      { ...RUNS, numRuns: 1000 },
    );
  });
});
