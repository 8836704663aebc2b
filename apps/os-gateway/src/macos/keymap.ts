import { keyInfo } from '@rigwire/kinds';
import { remembering } from '../desktop/layout';
import type { Layout } from '../desktop/system';
import { FLAGS, SESSION_STATE } from './events';
import type { Frameworks } from './frameworks';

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
