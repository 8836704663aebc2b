import { fromHex } from '@rigwire/midi';
import { describe, expect, it } from 'vitest';
import { buildProfile, compileProfile, guessControl } from '.';

const midi = (text) => text.split(',').map((hex) => fromHex(hex));
const osc = (address, ...values) => values.map((value) => ({ address, args: [{ type: 'float', value }] }));

describe('a profile from controls played in turn', () => {
  it.each([
    ['99 24 50, A9 24 10, A9 24 20, A9 24 00, F8, 89 24 00', { sort: 'button', message: 'note 10 36' }],
    ['B0 20 7F, B0 20 00', { sort: 'button', message: 'cc 1 32' }],
    ['B0 07 01, B0 07 02, B0 07 03', { sort: 'knob', in: 'cc 1 7' }],
    ['B0 07 10, B0 27 05, B0 07 10, B0 27 45, B0 07 11, B0 27 02', { sort: 'knob', in: 'cc 1 7' }],
    ['B0 07 01, B0 27 05, B0 07 01, B0 27 45, B0 07 02, B0 27 02', { sort: 'knob', in: 'cc 1 7' }],
    ['B0 10 01, B0 10 01, B0 10 42', { sort: 'encoder', in: 'cc 1 16', encoding: 'sign-bit' }],
    ['B0 10 01, B0 10 7F, B0 10 7F', { sort: 'encoder', in: 'cc 1 16', encoding: 'twos-complement' }],
    ['B0 10 41, B0 10 41, B0 10 3F', { sort: 'encoder', in: 'cc 1 16', encoding: 'offset' }],
    [
      '90 68 7F, E0 00 10, E0 00 11, 90 68 00',
      { sort: 'fader', message: 'bend 1', touch: 'note 1 104', motor: true },
    ],
    ['C0 05', { sort: 'button', type: 'none', in: 'C0 05' }],
    ['F8, FE', undefined],
  ])('knows %s', (messages, wiring) => {
    expect(guessControl(midi(messages))).toEqual(wiring);
  });

  it('names, draws and then reads each control', () => {
    const profile = buildProfile('My Box!', [
      { label: 'Fader 1', messages: osc('/1/fader1', 0.2, 0.4) },
      { label: 'Fader 1', messages: osc('/1/fader2', 0.2, 0.4), sort: 'knob' },
      { label: '{Go}', messages: osc('/go', 1, 0) },
    ]);
    expect(profile).toMatchObject({ id: 'my-box', protocol: 'osc' });
    expect(profile.controls.map(({ path, sort, at }) => [path, sort, at[1]])).toEqual([
      ['fader/1', 'fader', 0.4],
      ['fader/1-2', 'knob', 3.8],
      ['go', 'button', 5.2],
    ]);
    expect(compileProfile(profile).describe(osc('/1/fader1', 0.5)[0])).toBe('Fader 1: 500');
  });

  it('refuses a control that was silent, or that is another one again', () => {
    const play = { label: 'Play', messages: midi('90 01 7F') };
    expect(() => buildProfile('Box', [play, { label: 'Stop', messages: [] }])).toThrow(
      'nothing was heard from Stop',
    );
    expect(() => buildProfile('Box', [play, { ...play, label: 'Stop' }])).toThrow(
      'Stop sends the same as Play',
    );
  });
});
