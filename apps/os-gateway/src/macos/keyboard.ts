import { keyInfo } from '@rigwire/kinds';
import { UnavailableError, type Keyboard, type OnSent } from '../desktop/system';
import type { Cocoa } from './cocoa';
import { FLAGS, SESSION_STATE, type Events } from './events';

const AUTO_REPEAT_FIELD = 8;
const MEDIA_KEYS = new Map(
  Object.entries({ VolumeUp: 0, VolumeDown: 1, Mute: 7, PlayPause: 16, NextTrack: 17, PreviousTrack: 18 }),
);
/** A character rides on the event of some key. This is the key whose code is 0. */
const CARRIER = 'A';

/** Real keyboards set these, and system shortcuts such as Ctrl with an arrow look for them. */
function flagsOf(key: string): number {
  if (/^(Left|Right|Up|Down)$/.test(key)) return FLAGS.fn | FLAGS.keypad;
  if (/^(F\d+|Home|End|Page.*|Delete|Insert)$/.test(key)) return FLAGS.fn;
  return key.startsWith('Num') ? FLAGS.keypad : 0;
}

export class MacKeyboard implements Keyboard {
  constructor(
    private readonly events: Events,
    private readonly cocoa: Cocoa,
    private readonly onSent: OnSent,
  ) {}

  /** There is no asking a program, and a release too many does no harm. */
  isDown(key: string): boolean {
    const code = keyInfo(key)?.macCode;
    const { api, pid } = this.events;
    return code !== undefined && (pid !== undefined || api.CGEventSourceKeyState(SESSION_STATE, code));
  }

  press(key: string): void {
    this.send(key, true);
  }

  repeat(key: string): void {
    this.send(key, true, true);
  }

  release(key: string): void {
    this.send(key, false);
  }

  character(character: string): void {
    const { api } = this.events;
    for (const down of [true, false]) {
      const event = api.CGEventCreateKeyboardEvent(0, 0, down);
      api.CGEventKeyboardSetUnicodeString(event, character.length, Buffer.from(character, 'utf16le'));
      this.events.send(event);
      this.onSent(CARRIER, down);
    }
  }

  private send(key: string, down: boolean, repeats = false): void {
    const media = MEDIA_KEYS.get(key);
    const code = keyInfo(key)?.macCode;
    if (media !== undefined) {
      this.cocoa.withMediaKey(media, down, (event) => this.events.post(event));
    } else if (code === undefined) {
      throw new UnavailableError(`Rigwire cannot send the key ${key} on macOS.`);
    } else {
      const event = this.events.api.CGEventCreateKeyboardEvent(0, code, down);
      this.events.noteKey(key, down);
      this.events.send(event, [[AUTO_REPEAT_FIELD, Number(repeats)]], flagsOf(key));
    }
    this.onSent(key, down);
  }
}
