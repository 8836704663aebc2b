import { actionSchema, triggerSchema } from '@rigwire/kinds';
import { splitMessages, fromHex, toHex } from '@rigwire/midi';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { keyOfCode } from '../forms/key-names';
import { actionFor, triggerFor } from './fill';
import { Finds } from './finds';

const source = { host: 'stage', t: 0, port: 'Pads', device: 'midi:Pads' };

function capture(hex: string, options = { raw: false, timing: false }) {
  const finds = new Finds(options);
  for (const bytes of splitMessages(fromHex(hex)!).messages)
    finds.take({ ...source, type: 'midi', bytes: toHex(bytes) });
  return finds.list();
}

describe('capturing MIDI', () => {
  it.each([
    ['a knob as one row', 'B0 07 01 B0 07 02', [{ type: 'cc', controller: 7, value: 2 }]],
    ['a 14-bit fader', 'B0 07 01 B0 27 02 B0 07 03 B0 27 04', [{ type: 'cc14', controller: 7, value: 388 }]],
    ['two knobs 32 apart on other channels', 'B0 07 01 B1 27 02', [{ type: 'cc' }, { type: 'cc' }]],
    ['an NRPN', 'B0 63 01 B0 62 0C B0 06 40 B0 06 41', [{ type: 'nrpn', parameter: 140, value: 65 }]],
    ['a 14-bit RPN', 'B0 65 00 B0 64 01 B0 06 40 B0 26 01 B0 06 41', [{ type: 'rpn14', parameter: 1 }]],
    ['a bank and program', 'B0 00 3F B0 20 01 C0 01', [{ type: 'bank-program', bank: 8065, program: 1 }]],
    [
      'velocity 0 as a Note Off, with no clock',
      '90 28 7F F8 90 28 00',
      [{ type: 'note-on' }, { type: 'note-off' }],
    ],
    ['pitch bend from its centre', 'E0 00 00', [{ type: 'pitch-bend', bend: -8192 }]],
  ])('reads %s', (_name, hex, messages) => {
    expect(capture(hex)).toMatchObject(messages.map((message) => ({ message })));
  });

  it('gives bytes for SysEx, and for everything when asked', () => {
    expect(capture('F0 7E 01 F7')).toMatchObject([{ bytes: 'F0 7E 01 F7' }]);
    expect(capture('F8 B0 07 01', { raw: true, timing: true })).toMatchObject([
      { bytes: 'F8' },
      { bytes: 'B0 07 01' },
    ]);
  });

  it('fills a form validly from any bytes', () => {
    const property = fc.property(fc.uint8Array({ maxLength: 60, size: 'max' }), (bytes) => {
      for (const find of capture(toHex(bytes), { raw: false, timing: true })) {
        triggerSchema.parse(triggerFor(find));
        actionSchema.parse(actionFor(find));
      }
    });
    fc.assert(property, { seed: 4 });
  });
});

describe('capturing keys and serial data', () => {
  it('nests a chord however the fingers leave it', () => {
    const finds = new Finds({ raw: false, timing: false });
    for (const step of [
      '+ControlRight',
      '+KeyS',
      '+KeyS',
      '-ControlRight',
      '-KeyS',
      '+Numpad1',
      '-Numpad1',
    ]) {
      finds.take({ ...source, type: 'key', key: keyOfCode(step.slice(1))!, down: step.startsWith('+') });
    }
    expect(finds.list()).toMatchObject([{ keys: 'Ctrl(S)' }, { keys: 'Num1' }]);
  });

  it('joins the pieces of a line, and gives hex where it is not text', () => {
    const finds = new Finds({ raw: false, timing: false });
    for (const [t, bytes] of ['35', '25 0A', '00 FF'].entries())
      finds.take({ ...source, type: 'serial', t, bytes });
    expect(finds.list().map(triggerFor)).toMatchObject([
      { format: 'text', data: '5\\x25\\n' },
      { format: 'hexdump', data: '00 FF' },
    ]);
  });
});

it('keeps apart two knobs whose numbers differ by 32', () => {
  const finds = new Finds({ raw: false, timing: false });
  finds.take({ type: 'midi', host: 'desk', port: 'Knobs', device: '', bytes: 'B0 10 40', t: 0 });
  finds.take({ type: 'midi', host: 'desk', port: 'Knobs', device: '', bytes: 'B0 30 40', t: 400 });
  expect(finds.list().map(({ message }) => [message.type, message.controller])).toEqual([
    ['cc', 16],
    ['cc', 48],
  ]);
});
