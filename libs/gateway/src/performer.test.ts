import { emptyCounters } from '@rigwire/bus';
import { defaultSchemes, gatewayConfigSchema } from '@rigwire/bus/contract';
import { fromHex, toHex } from '@rigwire/midi';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { MAX_WAITING_ACTIONS, Performer } from './performer';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());
const pass = (ms) => vi.advanceTimersByTimeAsync(ms);
const OPEN_MS = 10;

/** A performer whose driver takes a moment to open devices. Ids with no scheme stand for `midi:` ones. */
function bench(schemes = defaultSchemes('midi')) {
  const done = [];
  const full = (id) => (id.includes(':') ? id : `midi:${id}`);
  const side = (open) => (open ? 'open' : 'closed');
  const report = (open) =>
    performer.takeReport({
      devices: open.map(({ id, input, output }) => ({
        id,
        name: id,
        input: side(input),
        output: side(output),
      })),
      problems: [],
    });
  const driver = {
    configure: vi.fn(
      ({ open }) => new Promise((resolve) => setTimeout(() => resolve(report(open)), OPEN_MS)),
    ),
    perform: ({ device, bytes }) => done.push(`${device.replace('midi:', '')} ${toHex(bytes)}`),
    release: vi.fn(),
    stop: async () => void done.push('stopped'),
  };
  const { losses } = emptyCounters();
  const configured = vi.fn();
  const warmUp = vi.fn(async () => {});
  const performer = new Performer({
    driver,
    schemes,
    losses,
    store: { save: vi.fn(), remove: vi.fn() },
    warmUp,
    configured,
    failed: vi.fn(),
    ended: vi.fn(),
  });
  const wanted = (ids, more) => ids.map((id) => ({ id: full(id), input: true, output: true, ...more }));
  const ask = (ids, more = {}) =>
    performer.configure({
      number: 1,
      config: gatewayConfigSchema.parse({ open: wanted(ids, more) }),
    });
  return {
    performer,
    driver,
    losses,
    configured,
    warmUp,
    ask,
    take: () => done.splice(0),
    configure: (...request) => (ask(...request), pass(OPEN_MS)),
    play: (id, hex, more = {}) =>
      performer.perform({ type: 'midi', device: full(id), bytes: fromHex(hex), ...more }),
    local: (how, id, hex) =>
      performer.localOutputs[how]({ type: 'midi', device: full(id), bytes: fromHex(hex) }),
    leaveOnly: (ids) => report(wanted(ids)),
  };
}

it('holds what is for a device that is still opening, and nothing else', async () => {
  const { take, ask, configure, play } = bench();
  await configure(['A']);
  ask(['A', 'B']);
  play('B', 'C0 01');
  play('A', 'C0 02');
  play('B', 'C0 03');
  expect(take()).toEqual(['A C0 02']);
  await pass(OPEN_MS);
  expect(take()).toEqual(['B C0 01', 'B C0 03']);
});

it('keeps releases and whole parameters when too much waits for a device', async () => {
  const { take, ask, play, losses } = bench();
  ask(['A']);
  for (let count = 0; count <= MAX_WAITING_ACTIONS; count++) play('A', '90 3C 40');
  const rest = ['B0 65 00', 'B0 64 00', 'B0 06 0C', 'B0 65 7F', '80 3C 00'];
  for (const hex of rest) play('A', hex);
  await pass(OPEN_MS);
  expect(take().slice(MAX_WAITING_ACTIONS)).toEqual(rest.map((hex) => `A ${hex}`));
  expect(losses.overflow).toBe(1);
});

it('releases the notes of a device before closing it, and the rest before stopping', async () => {
  const { performer, take, configure, play } = bench();
  await configure(['A', 'B']);
  play('A', '90 3C 40');
  play('B', '91 3E 40');
  take();
  await configure(['A']);
  await performer.stop();
  expect(take()).toEqual(['B 81 3E 00', 'A 80 3C 00', 'stopped']);
});

describe('panic', () => {
  it('silences every channel, after an explicit Note Off', async () => {
    const { performer, driver, take, configure, play } = bench();
    await configure(['A']);
    play('A', '90 3C 40');
    performer.panic();
    const [, noteOff, ...controllers] = take();
    expect([noteOff, controllers.length]).toEqual(['A 80 3C 00', 48]);
    expect(driver.release).toHaveBeenCalledOnce();
  });

  it('sends controllers only to devices that carry MIDI', async () => {
    const { performer, take, configure } = bench([
      { scheme: 'tcp', carries: 'serial' },
      { scheme: 'serial-radio', carries: 'midi' },
    ]);
    await configure(['tcp:projector:23', 'serial-radio:1', 'undeclared:1']);
    performer.panic();
    expect(new Set(take().map((line) => line.split(' ')[0]))).toEqual(new Set(['serial-radio:1']));
  });
});

describe('an output that is unplugged', () => {
  it('is sent on its return the releases of what was sounding, and those that may have died in the cable', async () => {
    const { take, configure, play, leaveOnly } = bench();
    await configure(['A']);
    for (const hex of ['90 30 40', '80 30 00', '90 3C 40', '90 3E 40', 'B0 40 7F']) play('A', hex);
    await pass(5000);
    play('A', '80 3E 00');
    await pass(250);
    leaveOnly([]);
    await configure([]);
    take();
    await configure(['A']);
    expect(take()).toEqual(['A 80 3C 00', 'A 80 3E 00', 'A B0 40 00']);
    leaveOnly([]);
    leaveOnly(['A']);
    expect(take()).toEqual([]);
  });

  it('is owed a release for as long as its queue has not sent it', async () => {
    const { driver, take, configure, play, leaveOnly } = bench();
    await configure(['A']);
    driver.isSending = () => true;
    for (const hex of ['90 30 40', '80 30 00']) play('A', hex);
    await pass(9000);
    leaveOnly([]);
    take();
    leaveOnly(['A']);
    expect(take()).toEqual(['A 80 30 00']);
  });
});

describe.each([
  ['note', '90 3C 40', 'Out 80 3C 00'],
  ['pedal', 'B0 40 7F', 'Out B0 40 00'],
])('a %s that several hold', (_, press, release) => {
  it('is released when the last of them lets go', async () => {
    const { performer, take, configure, play, local } = bench();
    await configure(['Out']);
    local('send', 'Out', press);
    play('Out', press);
    take();
    performer.releaseEngine();
    expect(take()).toEqual([]);
    local('letGo', 'Out', release.slice(4));
    expect(take()).toEqual([release]);
  });

  it('is left sounding while a port that stays holds it', async () => {
    const { performer, take, configure, play } = bench();
    await configure(['Out']);
    play('Out', press, { holders: ['Piano'] });
    play('Out', press, { holders: ['Bass'] });
    play('Out', '91 01 01', { holders: ['Bass'] });
    take();
    performer.release('midi:Out', ['Piano']);
    expect(take()).toEqual(['Out 81 01 00']);
    performer.release('midi:Out');
    expect(take()).toEqual([release]);
  });
});

it('restarts one side of a device, releasing its notes first and holding what follows', async () => {
  const { performer, driver, take, configure, play } = bench();
  await configure(['A']);
  play('A', '90 3C 40');
  performer.restart('midi:A', 'output');
  play('A', 'C0 01');
  expect(take()).toEqual(['A 90 3C 40', 'A 80 3C 00']);
  await pass(2 * OPEN_MS);
  const sides = driver.configure.mock.calls.map(([{ open }]) => `${open[0].input} ${open[0].output}`);
  expect(sides).toEqual(['true true', 'true false', 'true true']);
  expect(take()).toEqual(['A C0 01']);
});

describe('with a pause between SysEx messages', () => {
  async function paced() {
    const rig = bench();
    await rig.configure(['A'], { sysexPauseMs: 50 });
    for (const hex of ['F0 01 F7', 'F0 02 F7', '80 3C 00', 'F8']) rig.play('A', hex);
    expect(rig.take()).toEqual(['A F0 01 F7', 'A F8']);
    return rig;
  }

  it('what follows one waits, in order, except for the clock', async () => {
    const { take } = await paced();
    await pass(50);
    expect(take()).toEqual([]);
    await pass(5);
    expect(take()).toEqual(['A F0 02 F7']);
    await pass(55);
    expect(take()).toEqual(['A 80 3C 00']);
  });

  it('panic does not wait, and drops the SysEx that does', async () => {
    const { performer, take, losses } = await paced();
    performer.panic();
    expect(take().slice(0, 2)).toEqual(['A 80 3C 00', 'A B0 40 00']);
    await pass(200);
    expect([take(), losses.stale]).toEqual([[], 1]);
  });

  it('all that waits is sent before the gateway stops', async () => {
    const { performer, take } = await paced();
    await Promise.all([performer.stop(), pass(120)]);
    expect(take()).toEqual(['A F0 02 F7', 'A 80 3C 00', 'stopped']);
  });
});

describe('warming up', () => {
  it('happens once, with the first MIDI input, before the gateway says that it is configured', async () => {
    const { configure, configured, warmUp } = bench();
    warmUp.mockImplementation(() => new Promise((resolve) => setTimeout(resolve, 3 * OPEN_MS)));
    await configure(['synth'], { input: false });
    expect(warmUp).not.toHaveBeenCalled();
    await configure(['keys']);
    expect(configured).toHaveBeenCalledTimes(1);
    await pass(2 * OPEN_MS);
    expect(configured).toHaveBeenCalledTimes(2);
    await configure(['keys', 'pads']);
    expect(warmUp).toHaveBeenCalledTimes(1);
  });

  it('does not hold up an output that is open', async () => {
    const { configure, play, take, warmUp } = bench();
    warmUp.mockImplementation(() => new Promise(() => {}));
    await configure(['synth']);
    play('synth', '90 3C 64');
    expect(take()).toEqual(['synth 90 3C 64']);
  });
});
