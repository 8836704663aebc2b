import fc from 'fast-check';
import { validateHeaderValue } from 'node:http';
import { describe, expect, it } from 'vitest';
import { SEEDED, mutationsOf } from '../test/mutate';
import { Login } from './login';

const challenge = (algorithm) =>
  `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="FQhe/qaU925kfnzjCev0ciny7QMkPqMAFRtzCUYo5tdS"`;
const CNONCE = 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ';

describe('a Digest login', () => {
  it.each([
    [challenge('MD5'), '8ca523f5e9506fed4657c9700eebdbec'],
    [
      `Basic realm="a, b", ${challenge('MD5')}, ${challenge('SHA-256')}`,
      '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1',
    ],
  ])("answers RFC 7616's example with the strongest hash on offer (%#)", (header, response) => {
    const login = new Login('Mufasa:Circle of Life');
    expect(login.challenged(header)).toBe(true);
    expect(login.authorization('GET', '/dir/index.html', CNONCE)).toContain(`response="${response}"`);
    expect(login.authorization('GET', '/')).toMatch(/nc=00000002.*opaque="FQhe/);
  });

  it('sends nothing before it is asked, for a password marked Digest', () => {
    const login = new Login('Digest admin:secret');
    expect([login.challenged('Basic realm="cam"'), login.authorization('GET', '/')]).toEqual([
      false,
      undefined,
    ]);
    login.challenged('Digest realm="cam", nonce="1"');
    expect(login.authorization('GET', '/')).toMatch(
      /^Digest username="admin", realm="cam".*response="\w{32}"$/,
    );
  });

  it('gives a sound header, or its plain one, for a mutated challenge', () => {
    fc.assert(
      fc.property(mutationsOf([Buffer.from(challenge('MD5-sess'))]), (header) => {
        const login = new Login('Jäsøn:secret');
        login.challenged(header.toString('latin1').replace(/\p{Cc}/gu, ''));
        validateHeaderValue('Authorization', login.authorization('GET', '/'));
      }),
      SEEDED,
    );
  });
});
