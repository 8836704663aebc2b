import { createRequire } from 'node:module';
import { KEYS } from '@rigwire/kinds';
import { UnavailableError, type Point } from './system';

export interface HookListener {
  key(code: number, down: boolean): void;
  click(place: Point): void;
}

/** Starts hearing every key and click on the machine, and returns the way to stop. */
export type Hook = (listener: HookListener) => () => void;

/** Loading it connects to the display, and aborts the process if there is none. */
function loadHook() {
  try {
    return (createRequire(import.meta.url)('uiohook-napi') as typeof import('uiohook-napi')).uIOhook;
  } catch {
    throw new UnavailableError(
      'The optional package uiohook-napi is absent, or does not load on this machine.',
      'Install Rigwire again, with its optional packages.',
    );
  }
}

export const nativeHook: Hook = (listener) => {
  const uIOhook = loadHook();
  uIOhook.removeAllListeners();
  uIOhook.on('keydown', ({ keycode }) => listener.key(keycode, true));
  uIOhook.on('keyup', ({ keycode }) => listener.key(keycode, false));
  uIOhook.on('mousedown', ({ x, y }) => listener.click({ x, y }));
  uIOhook.start();
  return () => uIOhook.stop();
};

/** The hook's codes are scan codes, but for these. */
const IRREGULAR_CODES: [number, string][] = [
  [0x0e45, 'Pause'],
  [0x0e46, 'IntlBackslash'],
  [0xe04c, 'Num5'],
  ...[0x5b, 0x5c, 0x5d, 0x63, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0x6a, 0x6b].map(
    (code, i): [number, string] => [code, `F${13 + i}`],
  ),
];

/** It marks an extended key with E0 or 0E, and a keypad key without Num Lock with EE. */
function codesOf(scanCode: number): number[] {
  return scanCode > 0xff ? [scanCode, 0x0e00 | (scanCode & 0xff)] : [scanCode, 0xee00 | scanCode];
}

const REGULAR_KEYS = KEYS.filter(
  ({ name }) => name === 'Num5' || !IRREGULAR_CODES.some(([, key]) => key === name),
);
const KEY_BY_CODE = new Map([
  ...REGULAR_KEYS.flatMap(({ name, scanCode }) => codesOf(scanCode).map((code) => [code, name] as const)),
  ...IRREGULAR_CODES,
]);

export function keyFromHookCode(code: number): string | undefined {
  return KEY_BY_CODE.get(code);
}
