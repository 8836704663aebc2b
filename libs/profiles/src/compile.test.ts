import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { ProfileError, compileProfile, expandPath, readProfile } from '.';
import { profileSchema } from './schema';

const fader = { path: 'fader/1..8', label: 'Fader {n}', sort: 'fader', message: 'cc 1 {i}' };
const profile = (...controls) => ({ id: 'mine', name: 'Mine', protocol: 'midi', controls });

describe('a profile', () => {
  // After a change to the schema, run this test with --update.
  it('has a current JSON Schema in docs/', async () => {
    const schema = { ...z.toJSONSchema(profileSchema(), { io: 'input' }), title: 'Rigwire profile' };
    await expect(`${JSON.stringify(schema, null, 1)}\n`).toMatchFileSnapshot(
      '../../../docs/profile.schema.json',
    );
  });

  it('expands ranges, up or down, to a limit', () => {
    expect(expandPath('ch/2..1/send/1..2')).toEqual([
      'ch/2/send/1',
      'ch/2/send/2',
      'ch/1/send/1',
      'ch/1/send/2',
    ]);
    expect(expandPath('bank-left')).toEqual(['bank-left']);
    expect(expandPath('a/1..999/1..999')).toBeUndefined();
  });

  it('is compiled once', () => {
    const mine = profile(fader);
    expect(compileProfile(mine)).toBe(compileProfile(mine));
  });

  it.each([
    [{ sort: 'slider' }, /^controls\[1\]\.sort: /],
    [{ message: 'cc 17 1' }, 'controls[1].message: the channel must be 1 to 16, not 17'],
    [{ message: 'cc 1 {121+i}' }, 'controls[1].message: the number must be 0 to 127, not 128'],
    [{ out: 'F0 01 value' }, 'controls[1].out: "F0 01 value" is not one whole MIDI message'],
    [{ message: 'cc 1 {j}' }, /^controls\[1\]\.message: "j" is not a sum/],
    [{ message: undefined }, 'controls[1].message: a control needs message, in or out'],
    [{ touch: 'note 1' }, 'controls[1].touch: the number must be 0 to 127, not left out'],
    [{ max: 1000 }, 'controls[1].max: the message carries 0 to 127'],
    [{ law: 'constructor' }, 'controls[1].law: the profile has no law "constructor"'],
    [{ at: ['1/0', 0, 1, 1] }, 'controls[1].at: "1/0" divides by zero'],
    [{ path: 'play' }, /^controls\[1\]\.path: "play" is there twice/],
    [{ path: 'a/1..99999' }, 'controls[1].path: a profile may have 20000 controls at most'],
  ])('names the place of %j', (change, error) => {
    const play = { path: 'play', label: 'Play', sort: 'button', message: 'note 1 1' };
    expect(() => readProfile(profile(play, { ...fader, ...change }))).toThrow(error);
  });

  it('is refused or sends only whole messages, whatever its messages say', () => {
    const words = [
      'cc',
      'note',
      'bend',
      '1',
      '16',
      '{i}',
      '{n*40}',
      '{0-i}',
      'F0',
      'F7',
      '90',
      '7F',
      'value',
      'value+64',
      'value>>7',
      'text',
      'row',
    ];
    const middle = fc.array(fc.constantFrom(...words), { maxLength: 3 }).map((some) => some.join(' '));
    const message = fc.oneof(
      middle,
      middle.map((some) => `F0 ${some} F7`),
      middle.map((some) => `90 ${some}`),
    );
    const sort = fc.constantFrom('fader', 'button', 'display', 'command');
    let accepted = 0;
    fc.assert(
      fc.property(
        message,
        sort,
        fc.oneof(fc.integer(), fc.string({ unit: 'binary' })),
        (text, sort, value) => {
          let compiled;
          try {
            compiled = compileProfile(readProfile(profile({ ...fader, sort, message: text, length: 4 })));
          } catch (error) {
            return error instanceof ProfileError;
          }
          accepted++;
          return compiled.encode(compiled.controls[7], value).every((bytes) => {
            const data = bytes.subarray(1, bytes[0] === 0xf0 ? -1 : undefined);
            return data.every((byte) => byte < 0x80) && (bytes[0] !== 0x90 || data.length === 2);
          });
        },
      ),
      { seed: 24, numRuns: 2000 },
    );
    expect(accepted).toBeGreaterThan(100);
  });
});
