import { expect, it } from 'vitest';
import { isTooOld, newerNodeAdvice } from '../node';
import { colorOf, completed, configOf, isSecret, optionsFor, secretsOf } from './fields';

const text = (id, label = '') => ({ id, label, type: 'textinput' });
const gain = { id: 'gain', type: 'number', default: 0, min: -60, max: 10, step: 0.5 };
const input = { id: 'input', type: 'dropdown', default: 1, choices: [{ id: 1 }, { id: 2 }, { id: 'pp' }] };
const mute = { id: 'mute', type: 'checkbox', default: true };

it('reads an option as an expression only where its field wants a number', () => {
  const given = { gain: 'qq', title: 'qq', input: 'qq', mute: 'qq-2' };
  const numbers = { gain: 2, title: 2, input: 2, mute: 0 };
  expect(optionsFor([gain, text('title'), input, mute], given, numbers)).toEqual({
    gain: 2,
    title: 'qq',
    input: 2,
    mute: false,
  });
  expect(optionsFor([input, mute], { input: 'pp', mute: true }, { input: 2 })).toEqual({
    input: 'pp',
    mute: true,
  });
  expect(optionsFor([mute], { mute: false })).toEqual({ mute: false });
  expect(() => optionsFor([gain], { gain: 'loud' })).toThrow('"gain" must be a number, not "loud".');
});

it('fills in defaults, and holds a number to its range', () => {
  expect(completed([gain, input], { gain: 127 })).toEqual({ gain: 10, input: 1 });
  expect(completed([gain], {}, { value: -6 })).toEqual({ gain: -6 });
});

it("scales a fader into its number's range and steps", () => {
  expect([0, 0.333, 1].map((position) => completed([input, gain], {}, { position }).gain)).toEqual([
    -60, -36.5, 10,
  ]);
});

it('gives a fader the first number, unless another is named or left out', () => {
  const [fields, given] = [[gain, { ...gain, id: 'fade' }], { gain: 0, fade: 0 }];
  expect(completed(fields, given, { position: 1 })).toEqual({ gain: 10, fade: 0 });
  expect(completed(fields, given, { position: 1, target: 'fade' })).toEqual({ gain: 0, fade: 10 });
  expect(completed(fields, { gain: 0 }, { position: 1 })).toEqual({ gain: 0, fade: 10 });
  expect(() => completed([input], {}, { position: 1 })).toThrow('no number for a fader');
});

it("gives an address's values their fields' types, and keeps a secret out of it", () => {
  const fields = [gain, input, mute, text('host'), text('pass')];
  const query = [...new URLSearchParams('gain=-3&input=2&mute=false')];
  expect(configOf(fields, query)).toEqual({ gain: -3, input: 2, mute: false, host: '', pass: '' });
  expect(() => configOf(fields, [['pass', 'sesame']])).toThrow(/^"pass" is a secret(?!.*sesame)/);
});

it('knows a password that a module asks for as plain text', () => {
  const secret = [
    text('pass'),
    text('access_token'),
    text('apiKey'),
    text('p', 'Password (optional)'),
    text('stagePassword'),
  ];
  expect(secret.filter((field) => !isSecret(field))).toEqual([]);
  expect([text('bypass'), text('token_url'), { ...mute, id: 'use_password' }].filter(isSecret)).toEqual([]);
});

it('takes several secrets as a JSON object, and one as it is', () => {
  const of = (fields, password) => secretsOf(fields, password).map(([{ id }, secret]) => [id, secret]);
  expect(of([text('pass'), text('token')], '{"token":"t"}')).toEqual([['token', 't']]);
  expect(of([text('pass')], '{"token":"t"}')).toEqual([['pass', '{"token":"t"}']]);
});

it("reads each of Companion's ways to write a colour", () => {
  expect([0x80ff0000, 255, 'rgba(0, 128, 0, 1)', '#FFAA00', 'red'].map(colorOf)).toEqual([
    '#ff0000',
    '#0000ff',
    '#008000',
    '#ffaa00',
    undefined,
  ]);
});

it('refuses only API 2 on Node 20, and says where to get a newer one', () => {
  const [node, module] = [{ major: 20 }, { id: 'box', api: '2.0.4', node: 22 }];
  expect([module, { ...module, api: '1.14.1' }].map((some) => isTooOld(some, node))).toEqual([true, false]);
  expect(newerNodeAdvice(module, node)).toMatch(
    /^box needs Node 22, and this is Node 20\. Get it from https:/,
  );
});
