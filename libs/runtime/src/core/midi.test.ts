import { createTranslator } from '@rigwire/project';
import { describe, expect, it } from 'vitest';
import { translatorErrors } from './compile';
import { NONE, THRU, raw, rig, simple, when } from './test/rig';

const SKIP = 'exit rules, skip Outgoing Action';
const keep = (...locals: string[]) => ({ rules: locals.map((name) => `got_${name}=${name}`) });

describe('raw triggers', () => {
  it.each([
    ['the last byte', '9F 6F pp', '9F 6F 40', { got_pp: 64 }],
    ['two bytes', 'B4 xx pp', 'B4 01 22', { got_pp: 34, got_xx: 1 }],
    ['into a global', 'C4 nn', 'C4 09', { nn: 9 }],
    ['the status too', 'pp qq rr', '90 3C 40', { got_pp: 144, got_qq: 60, got_rr: 64 }],
    ['N7', 'F0 7F 7F 04 01 pp qq F7', 'F0 7F 7F 04 01 10 60 F7', { got_pp: 16, got_qq: 96 }],
    ['a range', '90 pp=30..3F qq', '90 3F 01', { got_pp: 63, got_qq: 1 }],
    ['a variable used twice', 'B0 pp pp', 'B0 01 02', { got_pp: 2 }],
    ['bytes after <rest>', 'F0 pp <rest> qq F7', 'F0 01 02 03 04 F7', { got_pp: 1, got_qq: 4 }],
  ])('%s captures', (_label, pattern, message, expected) => {
    const run = rig([when(pattern, NONE, keep('pp', 'qq', 'rr', 'xx'))]);
    run.play(message);
    expect(run.variables).toEqual(expected);
  });

  it.each([
    ['the status too', 'pp qq rr', 'C0 05'],
    ['a range', '90 30..3F qq', '90 40 01'],
    ['a longer SysEx', 'F0 01 pp F7', 'F0 01 02 03 F7'],
    ['too short for <rest>', 'F0 01 <rest> pp F7', 'F0 01 F7'],
  ])('%s does not match', (_label, pattern, message) => {
    expect(rig([when(pattern, 'FA')]).play(message)).toEqual([]);
  });

  it('a failed match writes nothing', () => {
    const run = rig([when('BA ww 7F', 'C0 ww'), when('BA pp qq', 'C1 ww')]);
    expect(run.play('BA 07 7F', 'BA 07 7E')).toEqual(['C0 07', 'C1 07', 'C1 00']);
  });

  it('several messages fire once, on the last, across clock and on one port only', () => {
    const run = rig([when('C2 10 B2 00 40', 'FA')], { inputs: ['A', 'C'], ...THRU });
    expect(run.play('C2 10', 'F8', 'midi C B2 00 40', 'B2 00 40')).toEqual(['C2 10', 'F8', 'FA']);
    expect(run.play('B2 00 40')).toEqual(['B2 00 40']);
  });

  it.each([3, 0, 60])('<rest> carries %i bytes', (length) => {
    const payload = length === 3 ? '41 50 49 ' : '55 '.repeat(length);
    const run = rig([when('F0 21 <rest> F7', 'F0 22 <rest> F7')]);
    expect(run.play(`F0 21 ${payload}F7`)).toEqual([`F0 22 ${payload}F7`]);
  });
});

describe('order, Stop, Swallow and the router', () => {
  it('one action sends several messages', () => {
    const run = rig([when('FA', '90 40 7F 90 44 7F 90 4A 7F')]);
    expect(run.play('FA')).toEqual(['90 40 7F', '90 44 7F', '90 4A 7F']);
  });

  it('several messages go whole to each port in turn', () => {
    const run = rig([when('FA', raw('C0 01 C0 02', ['X', 'Y']))]);
    run.play('FA');
    expect(run.timeline()).toEqual(['0 X C0 01', '0 X C0 02', '0 Y C0 01', '0 Y C0 02']);
  });

  it('None with Swallow is a filter', () => {
    expect(rig([when('B0 01 pp')], THRU).play('B0 01 10', 'B0 02 10')).toEqual(['B0 02 10']);
  });

  it('a skipped action neither swallows nor stops', () => {
    const run = rig(
      [when('B0 01 pp', NONE, { rules: [SKIP], stop: true }), when('B0 pp qq', 'FA', { swallow: false })],
      THRU,
    );
    expect(run.play('B0 01 10')).toEqual(['FA', 'B0 01 10']);
  });

  it('clock is routed', () => expect(rig([], THRU).play('F8')).toEqual(['F8']));

  it('Stop hides the event from later presets, but not from the router', () => {
    const presets = [
      { translators: [when('FA', 'C0 01', { stop: true, swallow: false })] },
      { translators: [when('FA', 'C0 02')] },
    ];
    expect(rig([], { presets, ...THRU }).play('FA')).toEqual(['C0 01', 'FA']);
  });

  it('the most specific ports win, and a device with two names is one event', () => {
    const translators = [when('FA', 'C0 01'), when(raw('FA', ['D']), raw('C0 02', ['Y', 'Z', 'Y']))];
    const run = rig([], {
      presets: [{ inputs: ['C'], outputs: ['X'], translators }, { translators: [when('FA', 'C0 03')] }],
    });
    run.play('FA', 'midi C FA', 'midi D FA', {
      type: 'midi',
      port: 'D',
      also: ['C'],
      bytes: Uint8Array.of(0xfa),
    });
    expect(run.timeline()).toEqual(['0 B C0 03', '0 X C0 01', '0 Y+Z C0 02', '0 X C0 01', '0 Y+Z C0 02']);
  });

  it('a rejected message is routed, and the explanation says why', () => {
    const guarded = when(simple('pitch-bend'), 'FA', { rules: [`if ga==1 then ${SKIP}`] });
    const run = rig([guarded], THRU);
    const told: unknown[] = [];
    run.runtime.watchers.skipped = (from, line) => told.push([from, line]);
    run.runtime.watchers.explained = ({ verdicts }) => told.push(verdicts[0]?.reason);
    expect(run.play('set ga = 1', 'E0 00 50')).toEqual(['E0 00 50']);
    expect(told).toEqual([['0.0', 1], 'rule 1 skipped it, so it did not swallow the message']);
    expect(rig([guarded, when(simple('pitch-bend'))], THRU).play('set ga = 1', 'E0 00 50')).toEqual([]);
  });

  it('an unset local is 0 every time, watched or not', () => {
    const run = rig([when('B0 09 qq', 'B0 0A pp'), when('B0 08 pp')]);
    expect(run.play('B0 08 33', 'B0 09 40')).toEqual(['B0 0A 00']);
    run.runtime.watchers.explained = () => {};
    expect(run.play('B0 08 33', 'B0 09 40')).toEqual(['B0 0A 00']);
  });

  it('warns of input that is not one whole message', () => {
    const run = rig([], THRU);
    expect(run.play({ type: 'midi', port: 'A', bytes: Uint8Array.of(0x90, 0x3c) })).toEqual([]);
    expect(run.logs()).toEqual([expect.stringContaining('"A" sent bytes')]);
  });
});

describe('simple types', () => {
  it('velocity 0 is a Note Off at 64, and raw patterns and the router see the true bytes', () => {
    const translators = [
      when(simple('note-on'), 'C0 01'),
      when(simple('note-off', { velocity: { store: 'vv' } }), 'C1 vv'),
      when('90 28 pp', 'C2 pp'),
    ].map((translator) => ({ ...translator, swallow: false }));
    expect(rig(translators, THRU).play('90 28 00')).toEqual(['C1 40', 'C2 00', '90 28 00']);
  });

  it('pitch bend is signed', () => {
    const rules = ['pp=pp>>7', 'pp=pp+64'];
    const run = rig([
      when(simple('pitch-bend', { bend: { store: 'pp' } }), simple('cc', { value: 'pp' }), { rules }),
    ]);
    expect(run.play('E0 00 00', 'E0 00 40', 'E0 7F 7F')).toEqual(['B0 00 00', 'B0 00 40', 'B0 00 7F']);
  });

  it.each([
    ['N12', 'bank-program', { bank: 128, program: 5, channel: 1 }, 'B0 00 01,B0 20 00,C0 05'],
    ['a bank as one number', 'bank-program', { bank: 8065, program: 1 }, 'B0 00 3F,B0 20 01,C0 01'],
    ['a bank in halves', 'bank-program', { bankMsb: 63, bankLsb: 1, program: 1 }, 'B0 00 3F,B0 20 01,C0 01'],
    ['14-bit CC', 'cc14', { channel: 16, controller: 7, value: 8193 }, 'BF 07 40,BF 27 01'],
    ['NRPN', 'nrpn14', { parameter: 140, value: 130 }, 'B0 63 01,B0 62 0C,B0 06 01,B0 26 02'],
    ['RPN', 'rpn', { parameter: 1, value: 2 }, 'B0 65 00,B0 64 01,B0 06 02'],
    ['bend', 'pitch-bend', { bend: -8191 }, 'E0 01 00'],
    ['poly pressure', 'poly-pressure', { note: 1, pressure: 2 }, 'A0 01 02'],
    ['channel pressure', 'channel-pressure', { pressure: 2 }, 'D0 02'],
    ['song position', 'song-position', { position: 129 }, 'F2 01 01'],
    ['time code', 'time-code', { value: 3 }, 'F1 03'],
    ['continue', 'continue', {}, 'FB'],
  ])('%s is sent, and heard once', (_label, type, fields, bytes) => {
    expect(
      rig([when('FA', simple(type, fields))])
        .play('FA')
        .join(),
    ).toBe(bytes);
    expect(rig([when(simple(type, fields), 'FA')]).play(...bytes.split(','))).toEqual(['FA']);
  });

  it('NRPN 140 to CC 10', () => {
    const trigger = simple('nrpn', { parameter: 140, value: { store: 'pp' } });
    const run = rig([when(trigger, simple('cc', { controller: 10, value: 'pp' }))]);
    expect(run.play('B0 63 01', 'B0 62 0C', 'B0 06 40', 'B0 06 41')).toEqual(['B0 0A 40', 'B0 0A 41']);
    expect(run.play('B1 06 10', 'B0 65 00', 'B0 06 10')).toEqual([]);
  });

  it('compares with the values from before its own captures', () => {
    const run = rig([when(simple('cc', { controller: { store: 'ga' }, value: { is: 'ga' } }), 'C0 ga')]);
    expect(run.play('B0 05 05', 'B0 05 00', 'B0 06 05')).toEqual(['C0 05', 'C0 06']);
  });

  it('a value out of range never becomes another message, and the warning names the translator', () => {
    const run = rig([
      when('FA', 'B0 07 pp', { rules: ['pp=ga'] }),
      when('FB', simple('pitch-bend', { bend: 'ga' })),
    ]);
    expect(run.play('set ga = 200', 'FA', 'set ga = -1', 'FA', 'set ga = 8192', 'FB')).toEqual([
      'B0 07 48',
      'B0 07 7F',
      'E0 7F 7F',
    ]);
    expect(run.logs()).toEqual([
      expect.stringMatching(/^0\.0: pp is 200/),
      expect.stringMatching(/^0\.1: .* is 8192, outside -8192 to 8191/),
    ]);
  });

  it.each([
    ['holds a loud hit at full velocity', { note: 60, velocity: 'pp+20' }, '90 3C 6C', ['90 3C 7F']],
    ['keeps a soft hit from becoming a Note Off', { note: 60, velocity: 'pp-20' }, '90 3C 05', ['90 3C 01']],
    ['still sends a velocity of exactly 0', { note: 60, velocity: 'pp*ga' }, '90 3C 05', ['90 3C 00']],
    ['plays no note above 127', { note: 'pp+100' }, '90 3C 40', []],
    ['plays no note below 0', { note: 'pp-100' }, '90 3C 40', []],
    [
      'keeps the low bits where MT Pro would',
      { note: 60, velocity: 'pp+21', lowBits: true },
      '90 3C 6C',
      ['90 3C 01'],
    ],
    ['counts a computed channel from 1', { channel: '1+0', note: 60 }, '90 3C 40', ['90 3C 7F']],
    ['holds a computed channel to 16', { channel: 'pp', note: 60 }, '90 3C 40', ['9F 3C 7F']],
  ])('%s', (_name, fields, hit, sent) => {
    const run = rig([when(simple('note-on', { velocity: { store: 'pp' } }), simple('note-on', fields))]);
    expect(run.play(hit)).toEqual(sent);
  });

  it.each([
    [{ store: 'pp' }, ['B0 07 03']],
    [{ store: 'pp', fromZero: true }, ['B0 07 02']],
    [{ is: 'ga' }, ['B0 07 00']],
    [{ is: 'ga', fromZero: true }, []],
  ])('counts the channel %j from 1 unless it says otherwise', (channel, sent) => {
    expect(rig([when(simple('program', { channel }), 'B0 07 pp')]).play('set ga = 3', 'C2 00')).toEqual(sent);
  });

  it('sends the whole messages of a pattern, and logs what is left', () => {
    const run = rig([when('FA', 'C0 01 90 3C')]);
    expect(run.play('FA')).toEqual(['C0 01']);
    expect(run.logs()).toEqual([expect.stringContaining('90 3C is not a whole')]);
  });

  it.each([
    ['a byte of three digits', when('FA', '90 12C 7F'), /Action: "12C"/],
    ['a channel of 0', when(simple('cc', { channel: 0 })), /channel is 0.* 1 to 16/],
    ['a backward range', when(simple('cc', { value: { min: 9, max: 3 } })), /backwards/],
    ['<rest> outside SysEx', when('90 <rest>'), /between F0 and F7/],
    ['a range in an action', when('FA', '90 30..3F 00'), /belongs in a trigger/],
    ['nothing to forward', when({ kind: 'timer', name: 't' }, { kind: 'forward' }), /Only a MIDI trigger/],
    [
      'an unknown record',
      when('FA', { kind: 'unknown', record: 'Zzzz', reason: 'new' }),
      /not understood: new/,
    ],
    ['a faulty rule', when('FA', 'FB', { rules: ['pp=3+'] }), /./],
  ])('%s is an error, and never fires', (_label, translator, message) => {
    expect(translatorErrors(createTranslator(translator))).toMatchObject([
      { message: expect.stringMatching(message) },
    ]);
    const run = rig([translator]);
    run.play('FA', 'B0 00 05');
    expect(run.fired).toEqual([]);
  });
});

describe('rules', () => {
  it.each([
    ['addition', ['pp=10', 'g0=pp+110'], 120],
    ['a negative result', ['pp=99', 'g0=pp-110'], -11],
    ['multiplication', ['pp=2*22', 'g0=pp'], 44],
    ['division', ['pp=10', 'qq=127/pp', 'g0=qq'], 12],
    ['or', ['g0=0x90|3'], 147],
    ['exclusive or', ['g0=0x90^13'], 157],
    ['a shift right', ['g0=0x90>>4'], 9],
    ['a shift left', ['g0=0xB<<4'], 176],
    [
      'comparisons',
      ['10==10', '10!=45', '86>=45', '34<=34', '10>4', '24<80'].map((test) => `if ${test} then g0=g0+1`),
      6,
    ],
    ['overflow', ['g0=2147483647', 'g0=g0+1'], -2147483648],
  ])('%s', (_label, rules, g0) => {
    const run = rig([when('FA', NONE, { rules })]);
    run.play('FA');
    expect(run.variables).toEqual({ g0 });
  });

  it('locals belong to the event', () => {
    const run = rig([when('FA', NONE, { rules: ['pp=5'] }), when('oo', 'C0 pp')]);
    expect(run.play('FA', 'FB')).toEqual(['C0 05', 'C0 00']);
  });

  it('arrays, with an index out of range logged', () => {
    const run = rig([
      when('90 pp qq', NONE, { rules: ['held[pp]=qq'] }),
      when('FA', NONE, { rules: ['held[-1]=1'] }),
    ]);
    run.play('90 3C 40', '90 7F 01', 'FA');
    expect(['held[60]', 'held[127]', 'held[0]'].map((name) => run.runtime.variable(name))).toEqual([
      64, 1, 0,
    ]);
    expect(run.logs()).toEqual([expect.stringMatching(/^0\.1: .*out of range/)]);
  });

  it('and, else', () => {
    const run = rig([when('C0 pp', 'C1 qq', { rules: ['if pp>=8 and pp<=12 then qq=1', 'else qq=0'] })]);
    expect(run.play('C0 07', 'C0 08', 'C0 0C', 'C0 0D')).toEqual(['C1 00', 'C1 01', 'C1 01', 'C1 00']);
  });
});
