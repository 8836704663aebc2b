/** A key, named for what it prints on a US keyboard. The name means the position, on any layout. */
export interface KeyInfo {
  name: string;
  /** The Windows virtual-key code on a US layout, which is also what MT Pro stores. */
  virtualCode: number;
  extended: boolean;
  /** Scan code set 1; 0xE0 in the high byte marks an extended one. */
  scanCode: number;
  /** Linux's input event code. X11 adds 8. */
  linuxCode: number;
  /** macOS's virtual key code, where Apple's keyboards have the position. */
  macCode?: number;
  /** What it types on a US layout: alone, then with Shift. */
  characters?: string;
}

/** Added to a virtual-key code below to mark it as extended. */
const EXT = 0x100;
const NONE = -1;

type Row = [name: string, virtualCode: number, scanCode: number, linux: number, mac: number, types?: string];

/** Neighbours in the main block, whose scan codes count up and equal their Linux codes. */
function run(first: number, plain: string, shifted: string, macCodes: number[]): Row[] {
  return macCodes.map((mac, i) => {
    const name = plain.charAt(i).toUpperCase();
    return [name, name.charCodeAt(0), first + i, first + i, mac, plain.charAt(i) + shifted.charAt(i)];
  });
}

const MAIN_BLOCK: Row[] = [
  ...run(0x10, 'qwertyuiop', 'QWERTYUIOP', [12, 13, 14, 15, 17, 16, 32, 34, 31, 35]),
  ...run(0x1e, 'asdfghjkl', 'ASDFGHJKL', [0, 1, 2, 3, 5, 4, 38, 40, 37]),
  ...run(0x2c, 'zxcvbnm', 'ZXCVBNM', [6, 7, 8, 9, 11, 45, 46]),
  ...run(0x02, '1234567890', '!@#$%^&*()', [18, 19, 20, 21, 23, 22, 26, 28, 25, 29]),
  ['Minus', 0xbd, 0x0c, 12, 27, '-_'],
  ['Equals', 0xbb, 0x0d, 13, 24, '=+'],
  ['LeftBracket', 0xdb, 0x1a, 26, 33, '[{'],
  ['RightBracket', 0xdd, 0x1b, 27, 30, ']}'],
  ['Semicolon', 0xba, 0x27, 39, 41, ';:'],
  ['Quote', 0xde, 0x28, 40, 39, '\'"'],
  ['Backquote', 0xc0, 0x29, 41, 50, '`~'],
  ['Backslash', 0xdc, 0x2b, 43, 42, '\\|'],
  ['Comma', 0xbc, 0x33, 51, 43, ',<'],
  ['Period', 0xbe, 0x34, 52, 47, '.>'],
  ['Slash', 0xbf, 0x35, 53, 44, '/?'],
  ['IntlBackslash', 0xe2, 0x56, 86, 10],
  ['Space', 0x20, 0x39, 57, 49, '  '],
  ['Enter', 0x0d, 0x1c, 28, 36, '\n\n'],
  ['Tab', 0x09, 0x0f, 15, 48, '\t\t'],
  ['Backspace', 0x08, 0x0e, 14, 51],
  ['Escape', 0x1b, 0x01, 1, 53],
];

const CONTROLS: Row[] = [
  ['Shift', 0x10, 0x2a, 42, 56],
  ['Ctrl', 0x11, 0x1d, 29, 59],
  ['Alt', 0x12, 0x38, 56, 58],
  ['Meta', EXT + 0x5b, 0xe05b, 125, 55],
  ['RightShift', 0xa1, 0x36, 54, 60],
  ['RightCtrl', EXT + 0x11, 0xe01d, 97, 62],
  ['RightAlt', EXT + 0x12, 0xe038, 100, 61],
  ['RightMeta', EXT + 0x5c, 0xe05c, 126, 54],
  ['Menu', EXT + 0x5d, 0xe05d, 127, 110],
  ['CapsLock', 0x14, 0x3a, 58, 57],
  ['NumLock', EXT + 0x90, 0x45, 69, 71],
  ['ScrollLock', 0x91, 0x46, 70, NONE],
  ['PrintScreen', EXT + 0x2c, 0xe037, 99, NONE],
  ['Pause', 0x13, 0xe046, 119, NONE],
  ['Insert', EXT + 0x2d, 0xe052, 110, 114],
  ['Delete', EXT + 0x2e, 0xe053, 111, 117],
  ['Home', EXT + 0x24, 0xe047, 102, 115],
  ['End', EXT + 0x23, 0xe04f, 107, 119],
  ['PageUp', EXT + 0x21, 0xe049, 104, 116],
  ['PageDown', EXT + 0x22, 0xe051, 109, 121],
  ['Left', EXT + 0x25, 0xe04b, 105, 123],
  ['Up', EXT + 0x26, 0xe048, 103, 126],
  ['Right', EXT + 0x27, 0xe04d, 106, 124],
  ['Down', EXT + 0x28, 0xe050, 108, 125],
];

const KEYPAD_SCAN_CODES = [0x52, 0x4f, 0x50, 0x51, 0x4b, 0x4c, 0x4d, 0x47, 0x48, 0x49];
const KEYPAD: Row[] = [
  ...KEYPAD_SCAN_CODES.map((scan, n): Row => [
    `Num${n}`,
    0x60 + n,
    scan,
    scan,
    (n < 8 ? 82 : 83) + n,
    `${n}`,
  ]),
  ['NumMultiply', 0x6a, 0x37, 55, 67, '**'],
  ['NumAdd', 0x6b, 0x4e, 78, 69, '++'],
  ['NumSubtract', 0x6d, 0x4a, 74, 78, '--'],
  ['NumDecimal', 0x6e, 0x53, 83, 65, '.'],
  ['NumDivide', EXT + 0x6f, 0xe035, 98, 75, '//'],
  ['NumEnter', EXT + 0x0d, 0xe01c, 96, 76, '\n\n'],
];

const MAC_F_KEYS = [
  122, 120, 99, 118, 96, 97, 98, 100, 101, 109, 103, 111, 105, 107, 113, 106, 64, 79, 80, 90,
];

function functionKey(i: number): Row {
  const scan = i < 10 ? 0x3b + i : i < 12 ? 0x57 + i - 10 : i < 23 ? 0x64 + i - 12 : 0x76;
  return [`F${i + 1}`, 0x70 + i, scan, i < 12 ? scan : 183 + i - 12, MAC_F_KEYS[i] ?? NONE];
}

const MEDIA: Row[] = [
  ['Mute', EXT + 0xad, 0xe020, 113, 74],
  ['VolumeDown', EXT + 0xae, 0xe02e, 114, 73],
  ['VolumeUp', EXT + 0xaf, 0xe030, 115, 72],
  ['NextTrack', EXT + 0xb0, 0xe019, 163, NONE],
  ['PreviousTrack', EXT + 0xb1, 0xe010, 165, NONE],
  ['StopMedia', EXT + 0xb2, 0xe024, 166, NONE],
  ['PlayPause', EXT + 0xb3, 0xe022, 164, NONE],
  ['BrowserBack', EXT + 0xa6, 0xe06a, 158, NONE],
  ['BrowserForward', EXT + 0xa7, 0xe069, 159, NONE],
];

const FUNCTION_KEYS = Array.from({ length: 24 }, (_, i) => functionKey(i));

export const KEYS: readonly KeyInfo[] = [
  ...MAIN_BLOCK,
  ...CONTROLS,
  ...KEYPAD,
  ...FUNCTION_KEYS,
  ...MEDIA,
].map(([name, code, scanCode, linuxCode, mac, characters]) => ({
  name,
  virtualCode: code % EXT,
  extended: code >= EXT,
  scanCode,
  linuxCode,
  ...(mac === NONE ? {} : { macCode: mac }),
  ...(characters === undefined ? {} : { characters }),
}));
