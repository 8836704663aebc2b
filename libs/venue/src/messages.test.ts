import fc from 'fast-check';
import { fromBuffer, toBuffer } from 'osc-min';
import { describe, expect, it } from 'vitest';
import { decodeDmx, describeDmx, encodeDmx } from './dmx';
import { decodeHttp, describeHttp, encodeHttp, escapeForHeader, escapeForJson, escapeForUrl } from './http';
import { decodeOsc, describeOsc, encodeOsc, oscAddressPart } from './osc';

const SEEDED = { seed: 15, numRuns: 500 };
const bytes = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
const anyText = fc.string({
  unit: fc.nat(0xffff).map((code) => String.fromCharCode(code % 2 ? code : code % 128)),
});

describe('an OSC message', () => {
  it.each([
    ['an integer', '2F610000 2C690000 00000001', '/a', [{ type: 'int', value: 1 }]],
    ['a float that is a whole number', '2F610000 2C660000 3F800000', '/a', [{ type: 'float', value: 1 }]],
    ["Resolume's fraction", '2F610000 2C660000 3E800000', '/a', [{ type: 'float', value: 0.25 }]],
    [
      'a blob',
      '2F610000 2C626900 00000005 01020304 05000000 00000007',
      '/a',
      [
        { type: 'blob', value: Uint8Array.of(1, 2, 3, 4, 5) },
        { type: 'int', value: 7 },
      ],
    ],
    ['no arguments', '2F7872656D6F7465 00000000 2C000000', '/xremote', []],
    [
      "the X32's address with no slash",
      '6E6F6465 00000000 2C730000 2F636800',
      'node',
      [{ type: 'string', value: '/ch' }],
    ],
  ])('with %s keeps its bytes and its types', (_, hex, address, args) => {
    expect(decodeOsc(bytes(hex))).toEqual({ address, args });
    expect(encodeOsc({ address, args })).toEqual(bytes(hex));
  });

  it('is written as osc-min reads it', () => {
    const argument = fc.oneof(
      fc.record({ type: fc.constant('int'), value: fc.integer() }),
      fc.record({ type: fc.constant('float'), value: fc.float({ noNaN: true, noDefaultInfinity: true }) }),
      fc.record({ type: fc.constant('string'), value: fc.string({ unit: 'grapheme' }) }),
      fc.record({ type: fc.constant('bool'), value: fc.boolean() }),
    );
    fc.assert(
      fc.property(fc.array(argument), (args) => {
        const encoded = encodeOsc({ address: '/bühne', args });
        expect(fromBuffer(encoded).args.map(({ value }) => value)).toEqual(args.map(({ value }) => value));
        expect(decodeOsc(encoded)).toEqual({ address: '/bühne', args });
      }),
      SEEDED,
    );
  });

  it('is read past the types that translators cannot use, and refused when cut anywhere', () => {
    const args = [
      new Uint8Array(5),
      null,
      7n,
      { type: 'double', value: 0.1 },
      ['in', true],
      new Date(0),
      NaN,
      2,
    ];
    const message = new Uint8Array(toBuffer({ address: '/a', args }).buffer);
    expect(describeOsc(decodeOsc(message))).toBe(
      'OSC /a (5 bytes) (other) 7 0.1 "in" true (other) (other) and 1 more',
    );
    expect(decodeOsc(message).args.at(-1)).toEqual({ type: 'float', value: 2 });
    for (let length = 5; length < message.length; length++)
      expect(decodeOsc(message.subarray(0, length))).toBeUndefined();
  });

  it.each([
    [1.7, 2],
    [2 ** 31, 2 ** 31 - 1],
    [-1e12, -(2 ** 31)],
    [NaN, 0],
  ])('sends %d as the integer %d', (value, sent) => {
    expect(decodeOsc(encodeOsc({ address: '/a', args: [{ type: 'int', value }] })).args[0].value).toBe(sent);
  });

  it('keeps a value inside one part of its address', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        const { address } = decodeOsc(encodeOsc({ address: `/ch/${oscAddressPart(text)}/on`, args: [] }));
        expect(address).toMatch(/^\/ch\/[^/*?[\]{},# ]*\/on$/);
      }),
      SEEDED,
    );
  });
});

describe('a DMX level', () => {
  it('is held to its range, and described', () => {
    const message = decodeDmx(encodeDmx({ channel: 512, value: 300, fadeMs: 1500 }));
    expect(describeDmx(message)).toBe('DMX channel 512 at 255, fading for 1.5 s');
    expect(decodeDmx(encodeDmx({ channel: 1, value: -1, fadeMs: -1 }))).toEqual({
      channel: 1,
      value: 0,
      fadeMs: 0,
    });
  });

  it('has 16 bits on a pair of channels, which cannot start at the last', () => {
    const pair = (channel, value) => decodeDmx(encodeDmx({ channel, value, fadeMs: 0, bits: 16 }));
    expect(describeDmx(pair(511, 0x1234))).toBe('DMX channels 511 and 512 at 4660');
    expect([pair(1, 70_000).value, pair(512, 1)]).toEqual([65_535, undefined]);
  });

  it.each([0, -1, 513, 65_537])('for channel %i reaches no other channel', (channel) => {
    expect(decodeDmx(encodeDmx({ channel, value: 1, fadeMs: 0 }))).toBeUndefined();
  });
});

describe('an HTTP message', () => {
  it.each([
    [{ type: 'request', method: 'PUT', path: '/a?key=1', headers: { b: 'c' }, body: 'ü' }, 'HTTP PUT /a?…'],
    [{ type: 'response', method: 'GET', path: '/a', status: 404, body: '{"ü":1}' }, 'HTTP 404 for GET /a'],
    [{ type: 'response', method: 'GET', path: '/a', status: 0 }, 'HTTP no answer for GET /a'],
    [{ type: 'perform', name: 'Go', parameters: [1, -2] }, 'Webhook "Go" 1 -2'],
  ])('%j survives the bus, and is described', (message, words) => {
    expect([decodeHttp(encodeHttp(message)), describeHttp(message)]).toEqual([message, words]);
  });

  it.each(['', '{', 'null', '{"type":"perform","name":"Go","parameters":[0.5]}'])(
    'is refused when it is "%s"',
    (text) => {
      expect(decodeHttp(new TextEncoder().encode(text))).toBeUndefined();
    },
  );

  it('keeps a value inside its place in a URL, a header and a JSON body', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        expect(escapeForUrl(text)).toMatch(/^[\w%.!~*'()-]*$/);
        expect(escapeForHeader(text)).toMatch(/^[ -~]*$/);
        expect(JSON.parse(`{"a":"${escapeForJson(text)}"}`)).toEqual({ a: text });
      }),
      SEEDED,
    );
  });
});
