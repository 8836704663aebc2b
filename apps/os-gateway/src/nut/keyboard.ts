import type { Key } from '@nut-tree-fork/nut-js';
import { OTHER_KEY, isModifier } from '@rigwire/kinds';
import { UnavailableError, type Keyboard, type OnSent } from '../desktop/system';
import type { Nut } from './library';

/** nut-js's name for each key that it calls something else. */
const NUT_NAMES = new Map(
  Object.entries({
    ...{
      Shift: 'LeftShift',
      Ctrl: 'LeftControl',
      Alt: 'LeftAlt',
      Meta: 'LeftMeta',
      RightCtrl: 'RightControl',
    },
    ...{ Equals: 'Equal', Backquote: 'Grave', Enter: 'Return', PrintScreen: 'Print', NumEnter: 'Enter' },
    ...{ NumAdd: 'Add', NumSubtract: 'Subtract', NumMultiply: 'Multiply', NumDivide: 'Divide' },
    ...{ NumDecimal: 'Decimal', Mute: 'AudioMute', VolumeUp: 'AudioVolUp', VolumeDown: 'AudioVolDown' },
    ...{ PlayPause: 'AudioPlay', StopMedia: 'AudioStop', NextTrack: 'AudioNext', PreviousTrack: 'AudioPrev' },
  }),
);

/** Keys through nut-js, which picks each by what it prints on a US keyboard. */
export class NutKeyboard implements Keyboard {
  private readonly held = new Set<string>();
  /** nut-js acts at once but reports a failure later. It is thrown by the next press. */
  private failure: Error | undefined;

  constructor(
    private readonly nut: Nut,
    private readonly platform: string,
    private readonly onSent: OnSent,
  ) {}

  isDown(key: string): boolean {
    return this.held.has(key);
  }

  press(key: string): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
    this.send('pressKey', key);
    this.held.add(key);
  }

  repeat(key: string): void {
    this.press(key);
  }

  release(key: string): void {
    this.held.delete(key);
    this.send('releaseKey', key);
  }

  async character(character: string): Promise<void> {
    for (const down of [true, false]) this.onSent(OTHER_KEY, down);
    await this.nut.providerRegistry.getKeyboard().type(character);
  }

  private send(how: 'pressKey' | 'releaseKey', key: string): void {
    // On macOS each event carries its modifiers. Elsewhere nut-js would press and release them again.
    const modifiers = this.platform === 'darwin' ? [...this.held].filter(isModifier) : [];
    const keys = [...modifiers, key].map((name) => this.nutKey(name));
    const keyboard = this.nut.providerRegistry.getKeyboard();
    keyboard[how](...keys).catch((error: Error) => (this.failure = error));
    this.onSent(key, how === 'pressKey');
  }

  private nutKey(key: string): Key {
    const name = NUT_NAMES.get(key) ?? key.replace(/^Num(?=\d)/, 'NumPad').replace(/^(?=\d$)/, 'Num');
    // It has a name for Pause, but sends nothing.
    const code = key === 'Pause' ? undefined : (this.nut.Key[name as keyof typeof Key] as Key | undefined);
    if (code === undefined) throw new UnavailableError(`nut-js cannot send the key ${key}.`);
    return code;
  }
}
