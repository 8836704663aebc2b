import { KEYS } from '@rigwire/kinds';
import koffi from 'koffi';
import { describe, expect, it, vi } from 'vitest';
import { GERMAN, keys, mouse, startDesktop } from '../test/harness';
import { loadFrameworks } from './frameworks';
import { openMacos } from './system';

const LIVE = {
  processIdentifier: 42,
  localizedName: 'Live',
  bundleURL: { path: '/Applications/Ableton Live.app' },
};
const WORKSPACE = { frontmostApplication: LIVE, runningApplications: { count: 1, 'objectAtIndex:': LIVE } };

/** Events and Objective-C objects are plain objects here. */
function start(overrides = {}) {
  const posted = [];
  const api = {
    CFRunLoopRunInMode: vi.fn(() => 1),
    CGRequestPostEventAccess: vi.fn(),
    ...{
      AXIsProcessTrusted: () => true,
      CFRelease() {},
      CGEventSourceFlagsState: () => 0,
      CGEventSourceKeyState: () => false,
    },
    ...{ CGEventCreate: () => ({}), CGEventGetLocation: () => ({ x: 9, y: 9 }) },
    CGEventCreateKeyboardEvent: (_, code, down) => ({ code, down }),
    CGEventCreateMouseEvent: (_, type, place, button) => ({ type, ...place, button }),
    CGEventCreateScrollWheelEvent2: (_source, _unit, _axes, y, x) => ({ wheel: [x, y] }),
    CGEventKeyboardSetUnicodeString: (event, _, text) => (event.text = text.toString('utf16le')),
    CGEventSetFlags: (event, flags) => (event.flags = flags),
    CGEventSetIntegerValueField: (event, field, value) => (event[field] = value),
    CGEventPost: (_, event) => posted.push(event),
    CGEventPostToPid: (pid, event) => posted.push({ ...event, pid }),
    CGGetActiveDisplayList: (_most, _ids, count) => count.set([1]),
    CGDisplayBounds: () => ({ x: 0, y: 0, width: 1000, height: 700 }),
    ...{
      TISCopyCurrentKeyboardLayoutInputSource: () => 1,
      TISGetInputSourceProperty: () => 1,
      LMGetKbdType: () => 0,
    },
    ...{ CFDataGetLength: () => 1, CFDataGetBytes() {}, openPool() {}, closePool() {} },
    UCKeyTranslate(_table, code, _action, held, _type, _options, dead, _most, length, text) {
      const key = KEYS.find(({ macCode }) => macCode === code).name;
      const typed = dead[0] ? '^' : (GERMAN[key]?.[(held & 2 ? 1 : 0) + (held & 8 ? 2 : 0)] ?? '');
      if (typed.length > 1) dead[0] = 1;
      else length[0] = BigInt(text.write(typed, 'utf16le') / 2);
    },
    ...{ classNamed: () => ({ sharedWorkspace: WORKSPACE }), selector: (name) => name },
    ...{
      askObject: (target, name) => target[name],
      askNumber: (target, name) => target[name],
      askText: (text) => text,
    },
    makeOtherEvent: (...args) => ({ CGEvent: { media: args[9].toString(16) } }),
    ...overrides,
  };
  return { ...startDesktop('darwin', (onSent) => openMacos(onSent, api)), posted, api };
}

describe('macOS, against a fake', () => {
  it('declares calls that the foreign function interface understands', () => {
    let count = 0;
    const declare = (prototype) => koffi.proto(prototype.replace('(', `${count++}(`));
    expect(() =>
      loadFrameworks(
        () => declare,
        () => 0,
      ),
    ).not.toThrow();
    expect(count).toBeGreaterThan(20);
  });

  it.each([
    [
      'Option on each event of a third-level character',
      [keys('text', '@')],
      [{ code: 58, flags: 0x80020 }, { code: 12, flags: 0x80020 }, { code: 12 }, { code: 58, flags: 0 }],
    ],
    [
      'an accent whole, not as its dead key',
      [keys('text', '^')],
      [
        { text: '^', down: true },
        { text: '^', down: false },
      ],
    ],
    [
      'a media key as a system event',
      [keys('physical', 'PlayPause')],
      [{ media: '100a00' }, { media: '100b00' }],
    ],
    [
      'keys to one program',
      [keys('physical', 'F1', { window: 'Ableton Live' })],
      [{ code: 122, pid: 42 }, { pid: 42 }],
    ],
    [
      'a held modifier with a click',
      [keys('down', 'down:Meta'), mouse('down')],
      [{ code: 55 }, { type: 1, flags: 0x100008 }],
    ],
    [
      'a double click with its count',
      [mouse('double-click')],
      [1, 1, 2, 2].map((clicks) => ({ 1: clicks, x: 9 })),
    ],
    [
      'a drag from where the pointer was just put',
      [mouse('down', { x: 50, y: 2 }), mouse('move', { y: -5 }), mouse('up')],
      [{ type: 5 }, { type: 1, x: 50, y: 2 }, { type: 6, y: 0, 5: -5 }, { type: 2, x: 50, y: 0 }],
    ],
    ['the wheel', [mouse('wheel', { y: 6 }), mouse('wheel', { x: 10, y: 6 })], [{ wheel: [-1, 1] }]],
  ])('sends %s', async (_, orders, expected) => {
    vi.useFakeTimers({ toFake: ['performance'] });
    const { perform, posted } = start();
    await perform(...orders).finally(() => vi.useRealTimers());
    expect(posted).toMatchObject(expected);
  });

  it('asks once for the accessibility permission, and starts when it is given', async () => {
    let trusted = false;
    const { configure, perform, problems, warnings, hook, posted, api } = start({
      AXIsProcessTrusted: () => trusted,
    });
    const config = { keys: { keys: ['A'], text: '' } };
    configure(config);
    configure(config);
    await perform(keys('text', 'q', { from: '0.1' }));
    expect([hook.listener, posted, api.CGRequestPostEventAccess.mock.calls]).toEqual([undefined, [], [[]]]);
    expect(warnings()).toMatchObject([{ from: '0.1', message: expect.stringContaining('Accessibility') }]);
    trusted = true;
    await expect.poll(problems, { timeout: 30_000 }).toEqual([]);
    // The hook would freeze the keyboard if nobody turned the main run loop.
    await expect.poll(() => api.CFRunLoopRunInMode.mock.calls.some(([, seconds]) => seconds > 0)).toBe(true);
    configure({});
  });

  it('hears text typed with Option and with a dead key', () => {
    const { configure, hear, events } = start();
    configure({ keys: { keys: [], text: '€ê' } });
    hear('Alt(E) Backquote E');
    configure({});
    expect(events().flatMap(({ text }) => text ?? [])).toEqual(['€', 'ê']);
  });

  it('reports the front program by the name of its bundle', async () => {
    const { configure, events } = start();
    configure({ focus: true });
    await expect
      .poll(events, { timeout: 30_000 })
      .toEqual([{ type: 'focus', change: 'gained', application: 'Ableton Live.app' }]);
  });

  it('reports that it cannot send the mouse to a window', async () => {
    const { perform, problems, warnings } = start();
    await perform(mouse('click', { window: 'Live', from: '2.0' }));
    expect([problems(), warnings()]).toMatchObject([[{ unable: ['window-mouse'] }], [{ from: '2.0' }]]);
  });
});
