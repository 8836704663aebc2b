import { MIDI_TRIGGER_TYPES, MIDI_TYPES, actionSchema, triggerSchema } from '@rigwire/kinds';
import { createTranslator } from '@rigwire/project';
import { translatorErrors } from '@rigwire/runtime';
import { describe, expect, it } from 'vitest';
import { midiAction } from './defaults';
import { parseBody } from './http';
import { retypeTrigger } from './midi-fields';
import {
  INT32,
  parseComputed,
  parseDuration,
  parseLimits,
  parseList,
  patched,
  printLimits,
  withNoteNumbers,
} from './values';

const typedNote = (text) => withNoteNumbers(text, ['g4']);

describe('parseLimits', () => {
  it.each([
    ['', {}],
    ['C4', { is: 60 }],
    ['g4', { is: 'g4' }],
    ['c3', { is: 48 }],
    ['f#2 to bb3', { min: 42, max: 58 }],
    ['C2-C4', { min: 36, max: 60 }],
    ['0xC', { is: 12 }],
    ['Bb2..0x40', { min: 46, max: 64 }],
    ['36-51', { min: 36, max: 51 }],
    ['36 to 51', { min: 36, max: 51 }],
    ['up to 119', { max: 119 }],
    ['64 or more', { min: 64 }],
    ['E4 (64)', { is: 64 }],
    ['..top', { max: 'top' }],
    ['ga, 1..', { is: 'ga', min: 1 }],
  ])('reads "%s"', (text, value) => {
    expect(parseLimits(typedNote(text), [0, 127])).toEqual({ value });
    expect(parseLimits(printLimits(value), [0, 127])).toEqual({ value });
  });

  it.each(['128', '-1', '1.5', 'B9', '9..3', '1, 2', '1..2..3', '<b>'])('refuses "%s"', (text) => {
    expect(parseLimits(typedNote(text), [0, 127])).toHaveProperty('error');
  });

  it('reads a range of negative bends', () => {
    expect(parseLimits('-100..-5', [-8192, 8191])).toEqual({ value: { min: -100, max: -5 } });
  });
});

describe('a number in an action', () => {
  it.each(['pp + 12', '-pp', 'held[pp]', 'scale(pp, 0, 127, 20, 100)'])('may be %s', (value) => {
    expect(parseComputed(value, [0, 127])).toEqual({ value });
  });

  it.each(['', '128', '-1', '1.5', '0x80', 'pp +', 'scale(pp)', 'B9'])('may not be "%s"', (text) => {
    expect(parseComputed(typedNote(text), [0, 127])).toHaveProperty('error');
  });

  it('may have a fraction where it is a time', () => {
    expect(parseDuration('20.83')).toEqual({ value: 20.83 });
    expect(parseDuration('-1')).toHaveProperty('error');
  });

  it('may have a plus sign', () => {
    expect(parseComputed('+12', [-127, 127])).toEqual({ value: 12 });
    expect(parseComputed('+200', [-127, 127])).toHaveProperty('error');
  });

  it.each([
    ['2 s', 'ms', 2000],
    ['1,5s', 'ms', 1500],
    ['1.1 s', 'ms', 1100],
    ['250 ms', 's', 0.25],
    ['2 min', 's', 120],
    ['3', 's', 3],
  ])('may be the time "%s" in a field of %s', (text, unit, value) => {
    expect(parseDuration(text, unit)).toEqual({ value });
  });

  it('keeps its own commas in a list', () => {
    const list = (text) => parseList(text, 10, (item) => parseComputed(item, INT32)).value;
    expect(list('min(pp, 5), qq + 1, 3')).toEqual(['min(pp, 5)', 'qq + 1', 3]);
    expect(list('pp 64')).toEqual(['pp', 64]);
  });
});

describe('changing a message’s type', () => {
  it('always leaves a translator that can fire', () => {
    const knob = {
      kind: 'midi',
      type: 'cc',
      controller: 100,
      value: { store: 'pp' },
      encoder: { mode: 'offset' },
    } as const;
    for (const type of Object.keys(MIDI_TRIGGER_TYPES)) {
      const incoming = triggerSchema.parse(patched(knob, retypeTrigger(knob, type)));
      for (const sent of Object.keys(MIDI_TYPES)) {
        const outgoing = actionSchema.parse(midiAction(sent, incoming, midiAction('cc', knob)));
        expect(translatorErrors(createTranslator({ incoming, outgoing })), `${type} to ${sent}`).toEqual([]);
      }
    }
  });
});

describe('a request’s body', () => {
  it.each([['{"on": %pp%, "name": "%title%"}'], ['plain {'], ['[half', 'text'], ['']])(
    'may be %s',
    (value, format) => {
      expect(parseBody(value, format)).toEqual({ value });
    },
  );

  it.each([['{"on": true'], ['{on: 1}'], ['on', 'json']])(
    'may not be the broken JSON %s',
    (value, format) => {
      expect(parseBody(value, format).error).toMatch(/^This is not JSON/);
    },
  );
});
