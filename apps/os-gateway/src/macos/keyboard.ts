import { keyInfo } from '@rigwire/kinds';
import { remembering } from '../desktop/layout';
import { UnavailableError, type Keyboard, type Layout, type OnSent } from '../desktop/system';
import type { Cocoa } from './cocoa';
import { FLAGS, SESSION_STATE, type Events } from './events';
import type { Frameworks } from './frameworks';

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

/** As UCKeyTranslate takes them. */
const MODIFIERS = { shift: 2, capsLock: 4, option: 8 };
const SPACE_CODE = 49;
const MAX_TYPED_LENGTH = 8;

/** A copy of the current layout's table, since the original goes when its source is released. */
function layoutTable(api: Frameworks): Uint8Array | undefined {
  const source = api.TISCopyCurrentKeyboardLayoutInputSource();
  if (!source) return undefined;
  const data = api.TISGetInputSourceProperty(source, api.layoutDataProperty);
  const table = data ? new Uint8Array(api.CFDataGetLength(data)) : undefined;
  if (table) api.CFDataGetBytes(data, 0, table.length, table);
  api.CFRelease(source);
  return table;
}

export function currentLayout(api: Frameworks): Layout {
  const table = layoutTable(api);
  const locks = api.CGEventSourceFlagsState(SESSION_STATE) & FLAGS.capsLock ? MODIFIERS.capsLock : 0;
  const translate = (code: number | undefined, modifiers: number, deadKey: Uint32Array): string => {
    if (!table || code === undefined) return '';
    const length = new BigUint64Array(1);
    const text = Buffer.alloc(MAX_TYPED_LENGTH * 2);
    api.UCKeyTranslate(
      table,
      code,
      0,
      modifiers,
      api.LMGetKbdType(),
      0,
      deadKey,
      MAX_TYPED_LENGTH,
      length,
      text,
    );
    return text.toString('utf16le', 0, Number(length[0]) * 2);
  };
  return {
    thirdLevelKeys: ['Alt', 'RightAlt'],
    typed: remembering((key, shift, option) => {
      const deadKey = new Uint32Array(1);
      const modifiers = locks | (shift ? MODIFIERS.shift : 0) | (option ? MODIFIERS.option : 0);
      const plain = translate(keyInfo(key)?.macCode, modifiers, deadKey);
      const dead = !plain && deadKey[0] !== 0;
      // Space after a dead key types its accent alone.
      const text = dead ? translate(SPACE_CODE, 0, deadKey) : plain;
      return text >= ' ' ? { text, dead } : undefined;
    }),
  };
}
