import type { DesktopEvent } from '@rigwire/bus/contract';
import { MAX_NAME_LENGTH } from '@rigwire/kinds';
import { EMPTY_CONFIG, type DesktopConfig } from '../link/messages';
import type { Hook } from './hook';
import { KeysIn } from './keys-in';
import { originOf } from './mouse-out';
import type { Point, System } from './system';

const FOCUS_POLL_MS = 100;

/** Reports keys, clicks and focus changes, each only while it is configured. */
export class DesktopInput {
  private config = EMPTY_CONFIG;
  private hooked: { keys: KeysIn; stop: () => void } | undefined;
  private focusPoll: NodeJS.Timeout | undefined;
  private focused: string | undefined;

  constructor(
    private readonly system: System,
    private readonly hook: Hook,
    private readonly emit: (event: DesktopEvent) => void,
  ) {}

  /** Throws if the hook will not start. */
  configure(config: DesktopConfig): void {
    this.config = config;
    this.watchFocus(config.focus);
    if (config.keys || config.capture.length > 0) (this.hooked ??= this.startHook()).keys.config = config;
    else this.stopHook();
  }

  sent(key: string, down: boolean): void {
    this.hooked?.keys.sent(key, down);
  }

  private startHook() {
    const keys = new KeysIn(this.system, this.emit);
    const stop = this.hook({
      key: (code, down) => keys.heard(code, down),
      click: (place) => this.click(place),
    });
    this.system.hookRuns?.(true);
    return { keys, stop };
  }

  private stopHook(): void {
    if (!this.hooked) return;
    this.hooked.keys.releaseAll();
    this.hooked.stop();
    this.hooked = undefined;
    this.system.hookRuns?.(false);
  }

  private click(place: Point): void {
    if (!this.config.capture.includes('pointer')) return;
    const origin = originOf(this.system.displays());
    this.emit({ type: 'pointer', x: place.x - origin.x, y: place.y - origin.y });
  }

  /** The program that has the focus at the start counts as gaining it. */
  private watchFocus(wanted: boolean): void {
    if (wanted) {
      this.focusPoll ??= setInterval(() => this.checkFocus(), FOCUS_POLL_MS);
    } else {
      clearInterval(this.focusPoll);
      this.focusPoll = this.focused = undefined;
    }
  }

  private checkFocus(): void {
    const application = this.system.focusedProgram()?.slice(0, MAX_NAME_LENGTH);
    if (application === this.focused) return;
    if (this.focused) this.emit({ type: 'focus', change: 'lost', application: this.focused });
    if (application) this.emit({ type: 'focus', change: 'gained', application });
    this.focused = application;
  }
}
