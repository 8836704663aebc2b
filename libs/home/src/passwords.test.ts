import { readFileSync } from 'node:fs';
import { aliasSchema, createSettings, readNativeSettings } from '@rigwire/project';
import { expect, it } from 'vitest';
import { withPortsPassword, withStoredPassword, withoutPasswords } from './passwords';

it.each([
  ['http://admin:PW@cam', 'http://cam', 'admin:PW'],
  ['http:admin:PW@cam:81/api', 'http:cam:81/api', 'admin:PW'],
  ['https:https://admin:PW@cam', 'https:https://cam', 'admin:PW'],
  ['http://admin:p%40ss%3F@cam', 'http://cam', 'admin:p@ss?'],
  ['http://admin:p@s/s#?100%@cam', 'http://cam', 'admin:p@s/s#?100%'],
  ['http://admin:1234@cam', 'http://cam', 'admin:1234'],
  ['wss://TOKEN@[::1]:4455', 'wss://[::1]:4455', 'TOKEN'],
  ['pjlink:PW@beamer', 'pjlink:beamer', 'PW'],
  ['pjlink://user:PW@beamer', 'pjlink://beamer', 'PW'],
  ['pjlink:beamer?password=PW', 'pjlink:beamer', 'PW'],
  ['http:?password=P@W&listen=8080', 'http:?listen=8080', 'P@W'],
  ['mqtt://user:PW@broker', 'mqtt://broker', 'user:PW'],
])('takes the password out of %s', (typed, device, password) => {
  expect(aliasSchema.parse({ name: 'It', device: typed })).toEqual({ name: 'It', device, password });
});

it.each([
  'midi:Keys:MIDI 1 @ stage',
  'serial:/dev/serial/by-path/usb@1:1.0',
  'http://cam/users/@me',
  'http://cam:81/a@b',
  'http:http://cam/a@b',
  'rtp-midi:?listen=0.0.0.0:5004&name=me@home',
  'rtp-midi:[::1]:5004?name=me@home',
  'xmpp:someone@server',
])('leaves %s as it is', (device) => {
  expect(aliasSchema.parse({ name: 'It', device })).toEqual({ name: 'It', device });
});

it('shows no password of settings that were stored with one in an address', () => {
  const text = readFileSync(new URL('fixtures/password-in-address.settings.json', import.meta.url), 'utf8');
  expect(withoutPasswords(readNativeSettings(text)).aliases).toEqual([
    { name: 'Cam', device: 'http://192.0.2.20', passwordLeftOut: true },
    { name: 'Beamer', device: 'pjlink:192.0.2.21', passwordLeftOut: true },
    { name: 'Pads', device: 'midi:Pads @ stage' },
  ]);
});

const stored = createSettings({ aliases: [{ name: 'Cam', device: 'http://old', password: 'PW' }] });

it("keeps a port's password when its address is edited, but not for another protocol", () => {
  const assigned = (device, more = {}) =>
    withPortsPassword({ name: 'cam', device, ...more }, stored).password;
  expect([assigned('http://new'), assigned('https://new')]).toEqual(['PW', 'PW']);
  expect([assigned('pjlink:new'), assigned('http://new', { password: '' })]).toEqual([undefined, undefined]);
});

it('gives an imported port the password of its own device only, and otherwise marks it as left out', () => {
  const [exported] = withoutPasswords(stored).aliases;
  expect(withStoredPassword(exported, stored)).toEqual(stored.aliases[0]);
  const moved = { ...exported, device: 'http://elsewhere' };
  expect(withStoredPassword(moved, stored)).toEqual({
    name: 'Cam',
    device: moved.device,
    passwordLeftOut: true,
  });
});
