import { constants } from 'node:os';
import { KEYS, keyInfo } from '@rigwire/kinds';
import type { DesktopParts } from '../desktop/desktop';
import { nativeHook, type Hook } from '../desktop/hook';
import { UnavailableError, absentMouse, type OnSent, type System } from '../desktop/system';
import { openX11 } from '../x11/system';
import { ALLOW_HEARING, inputAccess, isWayland } from './access';
import { consoleLayout } from './console-layout';
import { EvdevListener } from './evdev';
import { signalOnParentDeath } from './libc';
import { UinputKeyboard } from './uinput';

const KEY_BY_CODE = new Map(KEYS.map(({ name, linuxCode }) => [linuxCode, name]));
/** Linux's codes for the buttons of mice, joysticks and touchpads. The first eight from `mouse` are clicks. */
const BUTTON_CODES = { first: 0x100, mouse: 0x110, last: 0x15f };
const MOUSE_BUTTONS = 8;

/** What is left with no X server: a keyboard, if the kernel lends one. */
function withoutDisplay(env: NodeJS.ProcessEnv, keyboard: UinputKeyboard): System {
  const refuse = (): never => {
    throw new UnavailableError('There is no X11 display, so the mouse and windows are out of reach.');
  };
  return {
    keyboard,
    mouse: absentMouse(refuse),
    layout: consoleLayout(env),
    displays: refuse,
    windows: refuse,
    focusedProgram: () => undefined,
    hookKey: () => undefined,
    hookMisses: () => false,
    problem: () => undefined,
  };
}

/**
 * Keys are heard through the X11 hook in an X11 session where it loads, and otherwise through evdev. They are sent
 * through X11 in an X11 session, and otherwise through uinput. Under Wayland, X11 serves where those are not allowed.
 */
class LinuxDesktop {
  private readonly uinput = new UinputKeyboard();
  private x11: System | undefined;
  private evdev: EvdevListener | undefined;

  constructor(private readonly env: NodeJS.ProcessEnv) {}

  open(onSent: OnSent): System {
    // evdev does not hear what is sent through X11.
    const x11 = (this.x11 = this.env['DISPLAY']
      ? openX11((key, down) => void (this.evdev ?? onSent(key, down)))
      : undefined);
    const base = x11 ?? withoutDisplay(this.env, this.uinput);
    const usesUinput = (!x11 || isWayland(this.env)) && inputAccess(this.env).sends;
    return {
      ...base,
      keyboard: usesUinput ? this.uinput : base.keyboard,
      block: isWayland(this.env) ? undefined : base.block,
      hookKey: (code) => (this.evdev ? KEY_BY_CODE.get(code) : base.hookKey(code)),
      hookMisses: (key) => !this.evdev && base.hookMisses(key),
      hookHolds: (key) =>
        this.evdev ? this.evdev.held.has(keyInfo(key)?.linuxCode ?? 0) : base.keyboard.isDown(key),
      prepare: () => {
        base.prepare?.();
        if (usesUinput) this.uinput.open();
      },
    };
  }

  readonly hook: Hook = (listener) => {
    const { hears } = inputAccess(this.env);
    if (this.x11 && !(hears && isWayland(this.env))) {
      try {
        return nativeHook(listener);
      } catch (error) {
        const message = error instanceof Error ? error.message : String(error);
        if (!hears) throw new UnavailableError(message, ALLOW_HEARING);
      }
    }
    const evdev = (this.evdev = new EvdevListener((code, down) => {
      if (code < BUTTON_CODES.first || code > BUTTON_CODES.last) return listener.key(code, down);
      const isClick = down && code >= BUTTON_CODES.mouse && code < BUTTON_CODES.mouse + MOUSE_BUTTONS;
      if (isClick && this.x11)
        void Promise.resolve(this.x11.mouse.position()).then((place) => listener.click(place));
    }));
    return () => {
      evdev.stop();
      this.evdev = undefined;
    };
  };
}

export function loadLinux(env: NodeJS.ProcessEnv): Pick<DesktopParts, 'open' | 'hook'> {
  // A stopped process could not otherwise notice that the gateway has gone, and let go of its keys.
  if (process.platform === 'linux') signalOnParentDeath(constants.signals.SIGCONT);
  const desktop = new LinuxDesktop(env);
  return { open: (onSent) => desktop.open(onSent), hook: desktop.hook };
}
