import { KEYS, keyInfo } from '@rigwire/kinds';
import { KeyFilter, type BlockedKeys } from '../desktop/blocked-keys';
import { Echoes } from '../desktop/echoes';
import { koffi } from '../desktop/native';
import { untilReadable } from '../linux/libc';
import { EVENT_BYTES, XConnection } from './connection';
import { CODE_OFFSET, MASKS, keyCode } from './keymap';
import { NOW } from './xlib';

const TYPES = { press: 2, release: 3 };
/** In an XKeyEvent: after four longs, three windows, a time, four coordinates and the state. */
const CODE_AT = 8 * koffi.sizeof('long') + 20;
const MODES = { sync: 0, async: 1 };
const ALLOW = { nextEvent: 4, replay: 5 };
const ANY = { key: 0, modifiers: 0x8000 };
const WAIT_MS = 1000;

const KEY_BY_CODE = new Map(KEYS.map(({ name, linuxCode }) => [linuxCode + CODE_OFFSET, name]));
const MODIFIER_MASKS = Object.entries({
  ...{ Shift: MASKS.shift, Ctrl: MASKS.ctrl },
  ...{ Alt: MASKS.alt | MASKS.thirdLevel, Meta: MASKS.meta },
});
const STATES = Array.from({ length: 256 }, (_, state) => state);

/** Each state is grabbed by itself: a grab of them all fails whole if the window manager has one of them. */
function statesWith(modifiers: readonly string[] | undefined): number[] {
  const wanted = (name: string) => modifiers?.some((modifier) => modifier.endsWith(name));
  return STATES.filter(
    (state) => !modifiers || MODIFIER_MASKS.every(([name, mask]) => wanted(name) === ((state & mask) !== 0)),
  );
}

/**
 * Keeps keys from other programs by grabbing them. The server holds the keyboard still at each grabbed event, until
 * it is told to drop the event or to pass it on. The hook hears it either way. Grabs end with this process.
 */
export class KeyGrabs {
  /** Its own, as the other connection throws events away. */
  private readonly server = new XConnection();
  private readonly filter = new KeyFilter();
  private readonly own = new Echoes();
  private readonly event = Buffer.alloc(EVENT_BYTES);
  private listening = false;

  constructor(private readonly isDown: (key: string) => boolean) {}

  set(keys: BlockedKeys): void {
    if (JSON.stringify(keys) === JSON.stringify(this.filter.keys)) return;
    const { x, display, root } = this.server;
    this.filter.keys = keys;
    x.XUngrabKey(display, ANY.key, ANY.modifiers, root);
    for (const { key, modifiers } of keys.filter((blocked) => keyInfo(blocked.key))) {
      for (const state of statesWith(modifiers))
        x.XGrabKey(display, keyCode(key), state, root, 0, MODES.async, MODES.sync);
    }
    this.answer();
    if (keys.length === 0) x.XUngrabKeyboard(display, NOW);
    this.answer();
    if (!this.listening) void this.listen();
  }

  /** Rigwire's own keys are passed on, and at once: it may be about to ask which keys are down. */
  sent(key: string, down: boolean): void {
    if (this.filter.keys.length === 0) return;
    if (down && this.filter.matches(key, this.isDown)) this.own.expect(key, true);
    this.answer();
  }

  private async listen(): Promise<void> {
    const descriptor = this.server.x.XConnectionNumber(this.server.display);
    for (this.listening = true; this.filter.keys.length > 0; this.answer())
      await untilReadable([descriptor], WAIT_MS);
    this.listening = false;
  }

  private answer(): void {
    const { x, display } = this.server;
    for (x.XSync(display, 0); x.XPending(display) > 0; x.XSync(display, 0)) {
      x.XNextEvent(display, this.event);
      const type = this.event.readInt32LE(0);
      if (type !== TYPES.press && type !== TYPES.release) continue;
      const key = KEY_BY_CODE.get(this.event.readUInt32LE(CODE_AT)) ?? '';
      const hides =
        type === TYPES.release
          ? this.filter.hides(key, 'release', this.isDown)
          : !this.own.take(key, true) && this.filter.hides(key, 'press', this.isDown);
      x.XAllowEvents(display, hides ? ALLOW.nextEvent : ALLOW.replay, NOW);
    }
  }
}
