import { koffi } from '../desktop/native';
import { UnavailableError } from '../desktop/system';
import type { Win32 } from './win32';

/** An INPUT is its type, padded to a pointer's size, then a MOUSEINPUT or a KEYBDINPUT. */
const BODY_AT = koffi.sizeof('void *');
const INPUT_BYTES = BODY_AT === 8 ? 40 : 28;
const TYPES = { mouse: 0, keyboard: 1 };

/** In the `dwExtraInfo` of Rigwire's own keys, which are never blocked. */
export const OWN_KEY_MARK = 0x5269_6777;
const MARK_AT = BODY_AT === 8 ? 16 : 12;

export const KEY_FLAGS = { extended: 1, up: 2, unicode: 4, scanCode: 8 };

function send(api: Win32, type: number, fill: (body: Buffer) => void): void {
  const input = Buffer.alloc(INPUT_BYTES);
  input.writeUInt32LE(type);
  fill(input.subarray(BODY_AT));
  if (api.SendInput(1, input, INPUT_BYTES) === 1) return;
  throw new UnavailableError(
    'Windows refused the input.',
    'Unlock the screen. To reach a program that runs as administrator, run Rigwire as administrator too.',
  );
}

export function sendKey(api: Win32, virtualCode: number, scanCode: number, flags: number): void {
  send(api, TYPES.keyboard, (body) => {
    body.writeUInt16LE(virtualCode, 0);
    body.writeUInt16LE(scanCode, 2);
    body.writeUInt32LE(flags, 4);
    body.writeUInt32LE(OWN_KEY_MARK, MARK_AT);
  });
}

export function sendMouse(api: Win32, flags: number, data = 0): void {
  send(api, TYPES.mouse, (body) => {
    body.writeInt32LE(data, 8);
    body.writeUInt32LE(flags, 12);
  });
}
