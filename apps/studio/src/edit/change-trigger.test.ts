import { createTranslator } from '@rigwire/project';
import { expect, it } from 'vitest';
import { withLampMoved, withTrigger } from './change-trigger';

const pad = { kind: 'midi', type: 'note-on', channel: 10, note: 36, toggle: 'mute', ports: ['Pads'] };

it('renames a toggle’s variable in its own rules and actions', () => {
  const outgoing = { kind: 'midi', type: 'cc', controller: 1, value: 'mute * 100' };
  const toggle = createTranslator({ incoming: pad, rules: ['ga=1-mute'], outgoing });
  expect(withTrigger(toggle, { ...pad, toggle: 'solo' })).toMatchObject({
    rules: ['ga=1-solo'],
    outgoing: { value: 'solo * 100' },
  });
});

it('moves a lamp that is a translator of its own with its toggle, and leaves a lamp on another control', () => {
  const message = { kind: 'midi', channel: 10, ports: ['Pads'] };
  const lamp = (note) =>
    createTranslator({
      incoming: { kind: 'variable', name: 'mute', store: 'pp' },
      outgoing: { ...message, type: 'note-on', note, velocity: 'pp * 127' },
    });
  const button = { ...pad, type: 'cc', note: undefined, controller: 80 };
  expect(withLampMoved(lamp(36), pad, button).outgoing).toEqual({
    ...message,
    type: 'cc',
    controller: 80,
    value: 'pp * 127',
  });
  expect(withLampMoved(lamp(40), pad, button)).toEqual(lamp(40));
});
