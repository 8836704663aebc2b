import { expect, it } from 'vitest';
import { MAX_LOG_LINES, MAX_TIMER_LINES, foldRepeats, isTimed, newestLines, savedLine } from './log-lines';

const line = (type, more = {}) => ({ direction: 'note', type, text: type, ...more });

it('keeps a press through any number of lines from timers', () => {
  const press = line('midi', { direction: 'in' });
  const kept = newestLines([
    press,
    ...Array.from({ length: 2 * MAX_LOG_LINES }, () => line('fired', { timed: true })),
  ]);
  expect([kept[0], kept.length]).toEqual([press, MAX_TIMER_LINES + 1]);
});

it('gives what a timer performs to the timer, and never hides a warning', () => {
  const timed = line('fired', { timed: true });
  expect(isTimed(line('fired'), { kind: 'perform' }, timed)).toBe(true);
  expect(isTimed(line('fired'), { kind: 'perform' }, line('fired'))).toBe(false);
  expect(isTimed(line('log', { level: 'warning' }), { kind: 'timer' }, timed)).toBe(false);
});

it('folds a run of skipped translators, but not across events', () => {
  const lines = ['skipped', 'skipped', 'midi', 'skipped', 'skipped', 'skipped', 'fired'].map((type) =>
    line(type),
  );
  expect(foldRepeats(lines).map(({ text }) => text)).toEqual([
    'skipped',
    'skipped',
    'midi',
    'Rules skipped the action of 3 translators',
    'fired',
  ]);
});

it('saves an unsent message as not sent, with the reason', () => {
  const line = {
    at: 0,
    direction: 'out',
    type: 'midi',
    port: 'Synth',
    text: 'Note On',
    unsent: 'Its device is missing',
  };
  expect(savedLine(line).split('\t').slice(1, 4)).toEqual([
    'not sent',
    'Synth',
    'Note On. Its device is missing',
  ]);
});

it("counts a profile's polls and their answers as timers, but not a later move on the mixer", () => {
  const poll = { t: 0, direction: 'out', type: 'osc', port: 'Desk', from: 'profile' };
  const heard = (t, port = 'Desk') => isTimed({ t, direction: 'in', type: 'osc', port }, undefined, poll);
  expect([isTimed(poll), heard(3), heard(900), heard(3, 'Tablet')]).toEqual([true, true, false, false]);
});
