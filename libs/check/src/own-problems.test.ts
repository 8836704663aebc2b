import { isWholeMessage, splitMessages, toHex } from '@rigwire/midi';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check, checkAll, like, midi, note, on, raw } from './test/check';

const sending = (bytes) => check(on(raw('oo pp qq'), { outgoing: raw(bytes, { release: 'stays' }) }));
const someBytes = fc.array(fc.constantFrom(0, 7, 0x7f, 0x90, 0xb0, 0xc0, 0xf0, 0xf2, 0xf6, 0xf7), {
  minLength: 1,
  maxLength: 6,
});

describe('the bytes of an action', () => {
  it.each([
    ['B0 07 FF', 'FF stands where B0 07 needs a data byte'],
    ['B0 07 90 3C 40', '90 stands where B0 07 needs'],
    ['F0 7D FF 01 F7', 'FF stands where F0 7D needs'],
    ['F0 7D 01', 'The SysEx F0 7D 01 has no F7'],
    ['F0 7D pp', 'has no F7'],
    ['B0 07 pp C0', 'C0 lacks 1 data byte'],
    ['B0 07 10 08', 'lacks 1 data byte'],
    ['07 10', '07 is a data byte with no status byte'],
    ['C0 01 F7', 'an F7 with no F0'],
    ['B0 4B %d pp%', 'need a width'],
    ['B0 %03d pp%', 'lacks 1 data byte'],
  ])('are an error in %s', (bytes, cause) => {
    expect(sending(bytes)).toEqual(like(new RegExp(`^error 0.0 Action: .*${cause}`)));
  });

  it.each([
    'B0 07 pp 08 qq',
    'oo pp qq',
    'oo 07 7F FA',
    'F0 %d pp% F7',
    'B0 4B %1d pp%',
    'B0 07 00 F8 08 00',
    '',
  ])('are sound in %j', (bytes) => expect(sending(bytes)).toEqual([]));

  it('are an error exactly when the MIDI parser would drop some of them', () => {
    fc.assert(
      fc.property(someBytes, (bytes) => {
        expect(sending(toHex(bytes)).length > 0).toBe(splitMessages(bytes).rest.length > 0);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe('a trigger that can never fire', () => {
  it.each([
    [raw('B0 0F 00 2F 40'), 'too long: B0 takes 2 data bytes'],
    [raw('F0 7F 7F 02'), 'has no F7'],
    [raw('F0 01 F7 02'), 'has no F7'],
    [raw('F0 01 F7 F7'), 'goes on after its F7'],
    [raw('90 3C'), 'not a whole message'],
    [raw('B0 07 FF'), 'B0 07 is not a whole message'],
    [raw('C0 01 B0 07'), 'B0 07 is not a whole message'],
    [raw('3C 7F'), 'does not start with a status byte'],
    [raw('F8 01'), 'F8 takes no data bytes'],
    [raw('C0..CF 01 02'), 'No MIDI message fits'],
    [raw('oo 01 02 03'), 'No MIDI message fits'],
    [midi('note-on', { velocity: 0 }), 'choose Note Off'],
    [midi('cc', { value: { is: 5, min: 64 } }), 'both 5 and at least 64'],
    [midi('cc', { value: { is: 65, max: 64 } }), 'both 65 and at most 64'],
  ])('is reported: %j', (trigger, cause) => {
    expect(check(on(trigger))).toEqual(like(new RegExp(`^warning 0.0 This trigger never fires.*${cause}`)));
  });

  it.each(['B0 0F 00 B0 2F 40', 'F0 7F <rest> F7', 'F0 01 pp', 'oo', 'oo pp qq F7', '80..CF 01'])(
    'is not %s',
    (bytes) => {
      expect(check(on(raw(bytes)))).toEqual([]);
    },
  );

  it('is never one whole message', () => {
    fc.assert(
      fc.property(someBytes, (bytes) => {
        if (bytes.slice(1).some((byte) => byte >= 0x80 && byte !== 0xf7)) return;
        expect(check(on(raw(toHex(bytes)))).length === 0).toBe(isWholeMessage(bytes));
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  it('is serial text whose number has no end, or whose name is taken as text', () => {
    const serial = (data) => check(on({ kind: 'serial', port: 'Desk', format: 'text', data }));
    expect(serial('L%pp%0')).toEqual(like(/^error 0.0 Trigger: Nothing shows where the number in pp ends/));
    expect(serial('L%Level%\\r')).toEqual(like(/^warning 0.0 .*the very text %Level%.*write %level%/));
    expect(serial('L%PP%\\r')).toEqual([]);
  });
});

describe('<rest>', () => {
  const dump = raw('F0 01 <rest> F7');
  it.each([
    [{ outgoing: dump }, /0.0 No trigger captures <rest> before the outgoing action/],
    [{ outgoing: midi('cc', { value: 'rest(0)' }) }, /before the outgoing action/],
    [{ rules: ['', 'ga=rest_length()'] }, /0.0:2:1 No trigger captures <rest> before this rule/],
  ])('is reported where nothing captured it: %j', (parts, pattern) => {
    expect(check(on(raw('F0 01 F7'), parts))).toEqual(like(pattern));
    expect(check(on(dump, parts))).toEqual([]);
    expect(check(on(dump), on(raw('F0 01 F7'), parts))).toEqual([]);
  });
});

describe('variables that nobody sets', () => {
  it.each([
    [
      'if pp==C4 then qq=1',
      /:1:8 c4 is read but never written. C4 is a variable here: .*0xC4; for the note, write 60/,
    ],
    ['qq=pp&F0', /:1:7 .*write 0xF0/],
    ['qq=pp&FF', /write 0xFF\.$/],
    ['if pp==G4 then qq=1', /G4 is a variable here: for the note, write 67/],
    ['qq=gz', /gz is read but never written. Check the spelling/],
  ])('are reported in %s', (rule, pattern) => {
    expect(check(on(raw('90 pp qq'), { rules: [rule] }))).toEqual(like(pattern));
  });

  it('are reported in expressions, patterns and variable triggers', () => {
    const outgoing = [midi('cc', { value: 'scale(gain, 0, 9, 0, 127)' }), raw('B0 07 %levels[slot]%')];
    expect(check(on({ kind: 'variable', name: 'mute' }, { outgoing }))).toEqual(
      like(/ mute is read/, / gain is read/, / slot is read/, / levels\[…\] is read/),
    );
  });

  it('do not include note names, toggles, tempos, timer counters or what a script sets', () => {
    expect(
      check(
        on(midi('note-on', { note: 'C4', toggle: 'mute', tempo: { store: 'bpm' } }), {
          outgoing: [
            { kind: 'timer', do: 'start', name: 't' },
            { kind: 'applescript', script: 'setVariable("g0", 1)' },
          ],
        }),
        on(
          { kind: 'timer', name: 't', parameters: ['pp'], counter: 'qq' },
          { rules: ['rr=mute+bpm+g0+pp+qq'] },
        ),
      ),
    ).toEqual([]);
  });
});

describe('values that are known before running', () => {
  it.each([
    [{ rules: ['ga=1', 'ga/=2-2'] }, /0.0:2:1 This rule divides by zero/],
    [{ outgoing: { kind: 'wait', ms: '5%0' } }, /A value in the action divides by zero/],
    [{ rules: ['held[128]=1'] }, /:1:1 held\[128\] is out of range: held has 128 elements/],
    [{ rules: ['held[0]=1'], outgoing: raw('C0 %held[200]%') }, /held\[200\] is out of range/],
    [
      { outgoing: midi('cc', { value: 'scale(now(), 0, 127, 20, 200)' }) },
      /The value can be 200, but it runs from 0 to 127/,
    ],
    [{ outgoing: midi('cc', { channel: '8+9' }) }, /The channel can be 17, but it runs from 1 to 16/],
    [{ outgoing: { kind: 'clock', do: 'start', bpm: 12000 } }, /12000 BPM is outside/],
    [{ outgoing: { kind: 'route', do: 'enable', from: 'A', to: 'B' } }, /no route from "A" to "B"/],
  ])('are judged in %j', (parts, pattern) => {
    expect(check(note(parts))).toEqual(like(pattern));
  });

  it('are sound within a declared array, a range and a route', () => {
    const outgoing = [
      midi('pitch-bend', { bend: 'random(-8192, 8191)' }),
      { kind: 'route', do: 'disable', from: 'A', to: 'B' },
    ];
    const presets = [{ translators: [note({ rules: ['held[128]=1'], outgoing })] }];
    expect(
      checkAll({ presets, variables: [{ name: 'held', size: 129 }], routes: [{ from: 'A', to: 'B' }] }),
    ).toEqual([]);
  });
});

describe('network and show control messages', () => {
  it('set and read variables like any others', () => {
    const fader = { kind: 'osc', port: 'Desk', address: '/ch/%02d qq%', arguments: [{ store: 'pp' }] };
    const outgoing = [
      { kind: 'dmx', port: 'Lights', channel: 'qq', value: 'pp' },
      { kind: 'http', port: 'Hue', path: '/%rr%' },
      { kind: 'msc', command: 'go', cue: '%ss%' },
      { kind: 'osc', port: 'Desk', address: '/a', arguments: [{ type: 'string', value: 'uu %tt%' }] },
    ];
    expect(check(on(fader, { outgoing }))).toEqual(
      like(/ rr is never set/, / ss is never set/, / tt is never set/),
    );
  });

  it.each([
    [{ kind: 'dmx', port: 'Lights', channel: 1, value: 300 }, /The level can be 300/],
    [{ kind: 'osc', port: 'Desk', address: 'fader/1' }, /starts with a slash: \/fader\/1/],
  ])('are judged in %j', (outgoing, pattern) => expect(check(note({ outgoing }))).toEqual(like(pattern)));
});
