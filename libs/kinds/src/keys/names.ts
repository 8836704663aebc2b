import { KEYS, type KeyInfo } from './key-table';

/** Stands for any key that no trigger uses. It breaks a partly typed sequence and says nothing else. */
export const OTHER_KEY = 'Other';

const EXTENDED_SCAN = 0xe000;
const MODIFIERS = ['Shift', 'Ctrl', 'Alt', 'Meta'];
const SIDED_MODIFIERS = new Set(MODIFIERS.flatMap((name) => [name, `Right${name}`]));

const OTHER_NAMES: Record<string, string[]> = {
  Shift: ['LeftShift'],
  Ctrl: ['Control', 'LeftCtrl', 'LeftControl'],
  Alt: ['Option', 'Opt', 'LeftAlt'],
  Meta: ['Command', 'Cmd', 'Win', 'Windows', 'Super', 'LeftMeta'],
  RightCtrl: ['RightControl'],
  RightAlt: ['AltGr', 'RightOption'],
  RightMeta: ['RightCommand', 'RightCmd', 'RightWin'],
  Enter: ['Return'],
  Escape: ['Esc'],
  Delete: ['Del'],
  Insert: ['Ins'],
  PageUp: ['PgUp'],
  PageDown: ['PgDn'],
  Equals: ['Equal'],
};

/** Windows has a second set of codes that tells a left modifier from a right one. */
const SIDED_CODES = new Map([
  [0xa0, 'Shift'],
  [0xa2, 'Ctrl'],
  [0xa3, 'RightCtrl'],
  [0xa4, 'Alt'],
  [0xa5, 'RightAlt'],
]);

function spellings({ name, characters }: KeyInfo): string[] {
  const printed = name.startsWith('Num') ? '' : (characters?.charAt(0).trim() ?? '');
  return [name, ...(printed ? [printed] : []), ...(OTHER_NAMES[name] ?? [])];
}

const BY_NAME = new Map(KEYS.map((key) => [key.name, key]));
const BY_SPELLING = new Map(
  KEYS.flatMap((key) => spellings(key).map((text) => [text.toLowerCase(), key.name])),
);

/** The entry for a canonical name. Keys named by number, such as `VK245`, have none. */
export function keyInfo(key: string): KeyInfo | undefined {
  return BY_NAME.get(key);
}

/** The canonical name for `ctrl`, `Control`, `[`, `VK245` (decimal) or `Scan1E` (hex; `ScanE01D` is extended). */
export function keyNamed(text: string): string | undefined {
  const known = BY_SPELLING.get(text.toLowerCase());
  if (known) return known;
  const virtual = /^VK(\d{1,3})$/i.exec(text)?.[1];
  if (virtual) return Number(virtual) <= 0xff ? keyFromVirtualCode(Number(virtual)) : undefined;
  const scan = /^Scan(E0)?([0-9A-F]{2})$/i.exec(text);
  return scan?.[2] ? keyFromScanCode(parseInt(scan[2], 16), Boolean(scan[1])) : undefined;
}

/** The extended flag only decides between two keys that share a code, such as Enter and NumEnter. */
export function keyFromVirtualCode(code: number, extended = false): string {
  const sharing = KEYS.filter((key) => key.virtualCode === code);
  const key = sharing.find((candidate) => candidate.extended === extended) ?? sharing[0];
  return key?.name ?? SIDED_CODES.get(code) ?? `VK${code}`;
}

export function keyFromScanCode(code: number, extended = false): string {
  const scanCode = extended ? EXTENDED_SCAN | code : code;
  const hex = scanCode.toString(16).toUpperCase().padStart(2, '0');
  return KEYS.find((key) => key.scanCode === scanCode)?.name ?? `Scan${hex}`;
}

/** Undefined for a key that is known only by its scan code. */
export function virtualCodeOf(key: string): { code: number; extended: boolean } | undefined {
  const info = keyInfo(key);
  if (info) return { code: info.virtualCode, extended: info.extended };
  return /^VK\d+$/.test(key) ? { code: Number(key.slice(2)), extended: false } : undefined;
}

/** Undefined for a key that is known only by its virtual-key code. */
export function scanCodeOf(key: string): { code: number; extended: boolean } | undefined {
  const scanCode = /^Scan[0-9A-F]+$/.test(key) ? parseInt(key.slice(4), 16) : keyInfo(key)?.scanCode;
  return scanCode === undefined ? undefined : { code: scanCode & 0xff, extended: scanCode > 0xff };
}

export function isModifier(key: string): boolean {
  return SIDED_MODIFIERS.has(key);
}

/** `Ctrl` is satisfied by either Ctrl key, and `RightCtrl` by the right one alone. */
export function keySatisfies(wanted: string, pressed: string): boolean {
  return wanted === pressed || (isModifier(pressed) && pressed === `Right${wanted}`);
}

/** What a key types on a US layout, if anything. */
export function usCharacter(key: string, shift: boolean): string | undefined {
  return keyInfo(key)?.characters?.[shift ? 1 : 0];
}
