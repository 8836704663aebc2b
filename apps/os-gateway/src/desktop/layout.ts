import { KEYS, isModifier, usCharacter } from '@rigwire/kinds';
import type { Layout, Typed } from './system';

/** A key, and the modifiers to hold around it. */
export interface Stroke {
  key: string;
  modifiers: string[];
}

/** The keys that a layout gives its characters to. */
export const LAYOUT_KEYS = KEYS.filter(
  ({ name, characters }) => name === 'IntlBackslash' || (characters?.trim() && !name.startsWith('Num')),
).map(({ name }) => name);

/** For where the real layout cannot be asked for. */
export const US_LAYOUT: Layout = {
  thirdLevelKeys: [],
  typed(key, shift) {
    const text = usCharacter(key, shift);
    return text ? { text, dead: false } : undefined;
  },
};

const FIXED_KEYS = new Map([
  [' ', 'Space'],
  ['\n', 'Enter'],
  ['\r', 'Enter'],
  ['\t', 'Tab'],
  ['\b', 'Backspace'],
  ['\x1b', 'Escape'],
]);

/** Accents written alone, and the combining marks that put them on a letter. */
const MARKS = new Map([
  ['`', '\u0300'],
  ['´', '\u0301'],
  ["'", '\u0301'],
  ['^', '\u0302'],
  ['ˆ', '\u0302'],
  ['~', '\u0303'],
  ['˜', '\u0303'],
  ['¯', '\u0304'],
  ['˘', '\u0306'],
  ['˙', '\u0307'],
  ['¨', '\u0308'],
  ['"', '\u0308'],
  ['˚', '\u030a'],
  ['°', '\u030a'],
  ['˝', '\u030b'],
  ['ˇ', '\u030c'],
  ['¸', '\u0327'],
  ['˛', '\u0328'],
]);

export function fixedStroke(character: string): Stroke | undefined {
  const key = FIXED_KEYS.get(character);
  return key ? { key, modifiers: [] } : undefined;
}

/** The simplest way to type a character with one key. */
export function strokeFor(layout: Layout, character: string): Stroke | undefined {
  for (const third of [[], ...layout.thirdLevelKeys.slice(0, 1).map((key) => [key])]) {
    for (const shift of [[], ['Shift']]) {
      const key = LAYOUT_KEYS.find((candidate) => {
        const typed = layout.typed(candidate, shift.length > 0, third.length > 0);
        return typed?.text === character && !typed.dead;
      });
      if (key) return { key, modifiers: [...third, ...shift] };
    }
  }
  return undefined;
}

/** The key that a shortcut means by a character: where the layout has it, whatever Caps Lock says. */
export function shortcutKey(layout: Layout, character: string): string | undefined {
  const own = LAYOUT_KEYS.find((key) => layout.typed(key, false, false)?.text.toLowerCase() === character);
  // Arabic, Cyrillic and Greek layouts keep the Latin shortcuts in their US places.
  const latin = /^[a-z]$/.test(character) ? character.toUpperCase() : undefined;
  return own ?? latin;
}

/** What a key types with these others held. A shortcut types nothing. */
export function typedWith(layout: Layout, key: string, held: ReadonlySet<string>): Typed | undefined {
  const modifiers = [...held].filter(isModifier);
  const third = modifiers.some((modifier) => layout.thirdLevelKeys.includes(modifier));
  // Windows reports AltGr as Ctrl and RightAlt together.
  const harmless = ['Shift', 'RightShift', ...layout.thirdLevelKeys, ...(third ? ['Ctrl'] : [])];
  if (modifiers.some((modifier) => !harmless.includes(modifier))) return undefined;
  const fixed = usCharacter(key, false);
  if (fixed === undefined && !LAYOUT_KEYS.includes(key)) return undefined;
  if (fixed?.trim() === '') return { text: fixed, dead: false };
  return layout.typed(key, held.has('Shift') || held.has('RightShift'), third);
}

/** What a dead key and the character after it type together. */
export function withAccent(accent: string, text: string): string {
  if (text === ' ') return accent;
  const joined = (text + (MARKS.get(accent) ?? accent)).normalize('NFC');
  return joined.length === text.length ? joined : accent + text;
}

/** Wraps a layout's lookup, which is a native call, so that each answer is asked for once. */
export function remembering(typed: Layout['typed']): Layout['typed'] {
  const known = new Map<string, Typed | undefined>();
  return (key, shift, thirdLevel) => {
    const id = `${key} ${shift} ${thirdLevel}`;
    if (!known.has(id)) known.set(id, typed(key, shift, thirdLevel));
    return known.get(id);
  };
}
