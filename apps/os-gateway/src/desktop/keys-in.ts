import type { DesktopEvent } from '@rigwire/bus/contract';
import { KEYS, OTHER_KEY, isModifier, keySatisfies } from '@rigwire/kinds';
import type { DesktopConfig } from '../link/messages';
import { Echoes } from './echoes';
import { typedWith, withAccent } from './layout';
import type { System } from './system';

/** A press after this much quiet is not an auto-repeat. */
const LONGEST_REPEAT_DELAY_MS = 3000;

/**
 * Turns what the hook hears into events, and is the only way out for a keystroke. Keys that no trigger could
 * use stay here: a run of them after a reported key becomes one `OTHER_KEY`, and otherwise nothing.
 */
export class KeysIn {
  config: Pick<DesktopConfig, 'keys' | 'capture'> = { capture: [] };
  private readonly echoes = new Echoes();
  /** Down on the real keyboard, in the order pressed. */
  private readonly held = new Set<string>();
  private readonly reported = new Set<string>();
  /** Whether a sequence may be under way, which an unrelated key must break. */
  private underWay = false;
  private lastHeard = 0;
  /** A dead key that waits for its letter. `hidden` until it is known whether the two make a wanted one. */
  private accent: { text: string; hidden: boolean } | undefined;

  constructor(
    private readonly system: System,
    private readonly emit: (event: DesktopEvent) => void,
  ) {}

  /** Rigwire sent this key itself. */
  sent(key: string, down: boolean): void {
    this.echoes.expect(this.system.hookMisses(key) ? OTHER_KEY : key, down);
  }

  heard(code: number, down: boolean): void {
    const named = this.system.hookKey(code);
    if (this.echoes.take(named ?? OTHER_KEY, down)) return;
    const now = performance.now();
    if (down && now - this.lastHeard > LONGEST_REPEAT_DELAY_MS) this.releaseLostKeys(named);
    this.lastHeard = now;
    if (down) this.press(named ?? this.findNameless());
    else for (const key of named ? [named] : this.namelessReleases()) this.release(key);
  }

  /** For when the hook stops: no trigger is left waiting for a release. */
  releaseAll(): void {
    for (const key of [...this.held].reverse()) this.release(key);
  }

  private findNameless(): string {
    const candidates = [...KEYS.map(({ name }) => name), ...(this.config.keys?.keys ?? [])];
    const down = candidates.filter((key) => this.system.hookMisses(key) && this.system.keyboard.isDown(key));
    return down.find((key) => !this.held.has(key)) ?? down[0] ?? OTHER_KEY;
  }

  private namelessReleases(): string[] {
    const nameless = [...this.held].filter((key) => this.system.hookMisses(key));
    return nameless.length > 1 ? nameless.filter((key) => !this.system.keyboard.isDown(key)) : nameless;
  }

  private press(key: string): void {
    if (key === OTHER_KEY) return this.breakSequence();
    if (this.held.has(key)) return;
    this.held.add(key);
    if (!isModifier(key)) this.pressTyping(key);
    else if (this.wantsKey(key)) this.report(key);
  }

  /** A lock screen takes the releases of the keys that called it up. */
  private releaseLostKeys(pressed: string | undefined): void {
    const isDown = (key: string) => this.system.hookHolds?.(key) ?? this.system.keyboard.isDown(key);
    for (const key of this.held) if (key === pressed || !isDown(key)) this.release(key);
  }

  private pressTyping(key: string): void {
    const typed = typedWith(this.system.layout(), key, this.held);
    const { accent } = this;
    const waits = typed?.dead === true && !accent;
    this.accent = waits ? { text: typed.text, hidden: !this.wantsKey(key) } : undefined;
    const text = typed && !waits ? (accent ? withAccent(accent.text, typed.text) : typed.text) : undefined;
    const wantsText = text !== undefined && Boolean(this.config.keys?.text.includes(text));
    if (accent?.hidden && !wantsText) this.breakSequence();
    if (wantsText || this.wantsKey(key)) this.report(key, text ?? '');
    else if (!waits) this.breakSequence();
  }

  private wantsKey(key: string): boolean {
    const { capture, keys } = this.config;
    return capture.includes('keys') || Boolean(keys?.keys.some((wanted) => keySatisfies(wanted, key)));
  }

  /** Modifiers that no trigger names go out only now, with a key whose meaning they change. */
  private report(key: string, text?: string): void {
    const modifiers = [...this.held].filter((other) => isModifier(other) && other !== key);
    for (const modifier of modifiers.filter((other) => !this.reported.has(other))) {
      this.reported.add(modifier);
      this.emit({ type: 'key', key: modifier, down: true });
    }
    this.reported.add(key);
    this.underWay = true;
    this.emit({ type: 'key', key, down: true, ...(text === undefined ? {} : { text }) });
  }

  private release(key: string): void {
    this.held.delete(key);
    if (this.reported.delete(key)) this.emit({ type: 'key', key, down: false });
  }

  private breakSequence(): void {
    if (!this.underWay) return;
    this.underWay = false;
    this.emit({ type: 'key', key: OTHER_KEY, down: true });
    this.emit({ type: 'key', key: OTHER_KEY, down: false });
  }
}
