import { isWholeMessage, fromHex, toHex } from '@rigwire/midi';
import { decodeOsc, describeOsc, encodeOsc } from '@rigwire/venue';
import { describe, expect, it } from 'vitest';
import {
  SHIPPED_PROFILES,
  compileProfile,
  findProfile,
  fromPosition,
  readProfile,
  recogniseProfile,
  toPosition,
  valueText,
} from '.';

const load = (id) => compileProfile(findProfile(id));
const text = (message) => ('address' in message ? describeOsc(message) : toHex(message));
const sent = (id, path, value, ...rest) =>
  load(id)
    .encode(load(id).control(path), value, ...rest)
    .map(text);

function heard(id, message) {
  const values = {};
  load(id).decode(
    typeof message === 'string' ? fromHex(message) : message,
    (control, value) => (values[control.path] = value),
  );
  return values;
}

/** As it would be after a journey through a cable. */
function travelled(message) {
  if ('address' in message) return decodeOsc(encodeOsc(message));
  if (!isWholeMessage(message)) throw new Error(`${toHex(message)} is not a whole message`);
  return message;
}

function samples(control, direction) {
  if (control.palette && (direction === 'out' || control.type === 'colour'))
    return [...control.palette.keys()];
  if (control.encoding && direction === 'in') return [1, -1, 63, -63];
  const { min, max } = control;
  return {
    none: [1],
    switch: [0, 1],
    text: ['Kick 2', ''],
    number: [min, min + 1, Math.round((min + max) / 3), max],
  }[control.type];
}

describe.each(SHIPPED_PROFILES.map((profile) => [profile.id, profile]))('%s', (_, profile) => {
  it('is valid, and names two sources', () => {
    expect(readProfile(profile).sources.length).toBeGreaterThanOrEqual(2);
  });

  it('round-trips every control, and confuses none with another', () => {
    const compiled = compileProfile(profile);
    const faults = [];
    const check = (control, value, message, decode) => {
      const found = new Map();
      compiled[decode](travelled(message), (each, read) => found.set(each, read));
      const shared = control.sentWithRow || control.subscribe.length > 0;
      if (found.get(control) !== value || (found.size > 1 && !shared))
        faults.push(`${control.path} ${value}: ${text(message)}`);
    };
    for (const control of compiled.controls) {
      if (control.readable)
        for (const value of samples(control, 'in'))
          check(control, value, compiled.play(control, value), 'decode');
      if (control.options) {
        const options = Object.fromEntries(control.options.map(({ id }) => [id, '7.5']));
        expect(compiled.encode(control, 1, options)[0].address).toMatch(/^[^$]*\/7\.5[^$]*$/);
      } else if (control.writable) {
        for (const value of samples(control, 'out'))
          check(control, value, compiled.encode(control, value)[0], 'decodeSent');
      }
    }
    expect(faults).toEqual([]);
  });

  it.runIf(profile.size)('is drawn within its size, with nothing on top of anything else', () => {
    const drawn = compileProfile(profile).controls.filter(({ at }) => at);
    const apart = (a, b) => a.x + a.width <= b.x + 1e-6 || a.y + a.height <= b.y + 1e-6;
    const edge = { x: profile.size[0], y: profile.size[1] };
    const faults = drawn.flatMap(({ path, at }, index) => [
      ...(at.x < 0 || at.y < 0 || at.x + at.width > edge.x || at.y + at.height > edge.y ? [path] : []),
      ...drawn
        .slice(0, index)
        .filter((other) => !apart(at, other.at) && !apart(other.at, at))
        .map((other) => `${path} on ${other.path}`),
    ]);
    expect(drawn.length).toBeGreaterThan(20);
    expect(faults).toEqual([]);
  });
});

describe('what devices send and are sent', () => {
  it.each([
    ['mackie-control', 'E2 00 40', { 'fader/3': 8192 }],
    ['mackie-control', '90 6A 7F', { 'fader/3/touch': 1 }],
    ['mackie-control', '80 10 40', { 'mute/1': 0 }],
    ['mackie-control', 'B0 11 43', { 'encoder/2': -3 }],
    ['mackie-control', '91 10 7F', {}],
    ['behringer-x-touch-mini', '90 56 7F', { 'button/13': 1 }],
    ['akai-apc-mini-mk2', '90 00 7F', { 'pad/57': 1 }],
    ['novation-launchpad-x', '90 58 20', { 'pad/8': 1 }],
    ['midi-fighter-twister', 'B1 0F 7F', { 'encoder/16/push': 1 }],
    [
      'behringer-x32',
      { address: '/ch/03/mix/on', args: [{ type: 'int', value: 0 }] },
      { 'channel/3/mute': 1 },
    ],
    ['behringer-x32', { address: '/ch/03/mix/on', args: [] }, {}],
    [
      'behringer-x32',
      { address: '/ch/32/config/color', args: [{ type: 'int', value: 12 }] },
      { 'channel/32/colour': 'blue' },
    ],
    [
      'behringer-x-air',
      { address: '/-stat/solosw/40', args: [{ type: 'int', value: 1 }] },
      { 'bus/1/solo': 1 },
    ],
  ])('%s reads %j', (id, message, values) => {
    expect(heard(id, message)).toEqual(values);
  });

  it.each([
    ['mackie-control', 'display/2', 'Flûte solo', 'F0 00 00 66 14 12 07 46 6C 75 74 65 20 73 F7'],
    ['mackie-control-extender', 'lower-display/8', '0', 'F0 00 00 66 15 12 69 30 20 20 20 20 20 20 F7'],
    ['mackie-control', 'meter/8', 99, 'D0 7C'],
    ['mackie-control', 'mute/1', 'red', '90 10 7F'],
    ['mackie-control', 'mute/1', 'dim-red', '90 10 00'],
    ['behringer-x-touch-mini', 'encoder/1', 11, 'B0 30 2B'],
    ['akai-apc-mini', 'pad/1', 'amber', '90 38 05'],
    ['akai-apc-mini-mk2', 'pad/1', '#f01010', '96 38 05'],
    ['novation-launchpad-mini-mk3', 'scene/1', 'blue', 'B0 59 2D'],
    ['novation-launch-control-xl', 'focus/5', 'green', '98 39 3C'],
    ['general-midi', 'channel/10/patch', 12, 'C9 0C'],
    ['behringer-x32', 'channel/1/mute', 1, 'OSC /ch/01/mix/on 0'],
    ['behringer-x32', 'dca/2/level', 1023, 'OSC /dca/2/fader 1.0'],
    ['etc-eos', 'macro/12', 1, 'OSC /eos/macro/fire 12'],
  ])('%s sets %s to %s', (id, path, value, message) => {
    expect(sent(id, path, value)).toEqual([message]);
  });

  it("sends an X-Touch's eight colours together, and keeps a colourless display readable", () => {
    const shown = { 'colour/1': 'blue', 'colour/3': 'off' };
    expect(sent('mackie-control', 'colour/2', 'red', undefined, ({ path }) => shown[path])).toEqual([
      'F0 00 00 66 14 72 04 01 07 07 07 07 07 07 F7',
    ]);
  });

  it("keeps a cue's number from becoming a wildcard", () => {
    expect(sent('qlab', 'cue/start', 1, { cue: '*/1' })).toEqual(['OSC /cue/__1/start']);
    expect(sent('qlab', 'cue/start', 1, {})).toEqual([]);
  });

  it("shows an X32's fader in dB", () => {
    const level = load('behringer-x32').control('channel/1/level');
    expect([0, 256, 512, 767, 1023].map((value) => valueText(level, value))).toEqual([
      '-inf dB',
      '-30.0 dB',
      '-10.0 dB',
      '0.0 dB',
      '10.0 dB',
    ]);
    expect(valueText(level, 256, 7)).toBe('-30.0dB');
  });

  it("brings a mixer's meters to the lights of a surface by their level in dB", () => {
    const floats = Buffer.alloc(4 + 70 * 4);
    [1, 0.1, 0.5, 8, NaN].forEach((level, at) => floats.writeFloatLE(level, 4 + 4 * at));
    const values = heard('behringer-x32', { address: '/meters/0', args: [{ type: 'blob', value: floats }] });
    const [meter, lights] = [
      load('behringer-x32').control('channel/1/meter'),
      load('mackie-control').control('meter/1'),
    ];
    expect(Object.keys(values)).toHaveLength(70);
    expect(
      [1, 2, 3, 4, 5, 6].map((n) => fromPosition(lights, toPosition(meter, values[`channel/${n}/meter`]))),
    ).toEqual([12, 5, 9, 12, 0, 0]);

    const shorts = Buffer.alloc(4 + 40 * 2);
    shorts.writeInt16LE(-18 * 256, 4 + 2 * 20);
    expect(
      heard('behringer-x-air', { address: '/meters/1', args: [{ type: 'blob', value: shorts }] })[
        'fx-return/2/meter'
      ],
    ).toBe(-18);
  });

  it('gives a surface and a mixer the same roles for a whole strip', () => {
    const roles = ['level', 'mute', 'solo', 'name', 'colour', 'meter'];
    const [[strip], [channel]] = [load('mackie-control').strips, load('behringer-x32').strips];
    expect(roles.map((role) => strip.paths[role])).toEqual(
      ['fader', 'mute', 'solo', 'display', 'colour', 'meter'].map((name) => `${name}/1..8`),
    );
    expect(roles.map((role) => channel.paths[role])).toEqual(roles.map((role) => `channel/1..32/${role}`));
  });

  it('describes messages by their control', () => {
    const described = ['E2 00 40', 'B0 10 02', '90 2F 7F', 'F8'].map((hex) =>
      load('mackie-control').describe(fromHex(hex)),
    );
    expect(described).toEqual(['Fader 3: 8192', 'Encoder 1: +2', 'Bank right: On', undefined]);
  });

  it.each([
    ['X-Touch:X-Touch X-TOUCH_INT 24:0', 'mackie-control'],
    ['2- X-TOUCH MINI', 'behringer-x-touch-mini'],
    ['X-Touch-Ext', 'mackie-control-extender'],
    ['APC MINI', 'akai-apc-mini'],
    ['APC mini mk2 Control', 'akai-apc-mini-mk2'],
    ['MIDIIN2 (LPX MIDI)', 'novation-launchpad-x'],
    ['osc:10.0.0.5:10024', 'behringer-x-air'],
    ['Digital Piano', undefined],
  ])('recognises %s', (device, id) => {
    expect(recogniseProfile(device)?.id).toBe(id);
  });
});
