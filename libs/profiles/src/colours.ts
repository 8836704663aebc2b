// Colours by name, and the nearest that a device can show.

/** Each name with the colour that a screen shows for it. */
const COLOURS = {
  off: '#000000',
  white: '#ffffff',
  red: '#ff0000',
  orange: '#ff7000',
  amber: '#ffb000',
  yellow: '#ffff00',
  lime: '#90ff00',
  green: '#00ff00',
  cyan: '#00ffff',
  blue: '#0000ff',
  purple: '#8000ff',
  magenta: '#ff00ff',
  pink: '#ff60a0',
  'dim-white': '#505050',
  'dim-red': '#500000',
  'dim-amber': '#503800',
  'dim-yellow': '#505000',
  'dim-green': '#005000',
  'dim-cyan': '#005050',
  'dim-blue': '#000050',
  'dim-magenta': '#500050',
} as const;

export type ColourName = keyof typeof COLOURS;
export const COLOUR_NAMES = Object.keys(COLOURS) as ColourName[];

/** `#rrggbb` for a colour's name or for `#rrggbb`, and undefined for any other text. */
export function colourHex(colour: string): string | undefined {
  if (Object.hasOwn(COLOURS, colour)) return COLOURS[colour as ColourName];
  return /^#[0-9a-f]{6}$/i.test(colour) ? colour : undefined;
}

function channels(hex: string): number[] {
  return [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
}

/** Hue counts for more than brightness, so that dim blue becomes blue and not dim white. */
function distance(one: number[], other: number[]): number {
  const [bright, otherBright] = [Math.max(...one), Math.max(...other)];
  const hue = one.reduce((sum, value, at) => sum + (value / bright - (other[at] ?? 0) / otherBright) ** 2, 0);
  return hue + ((bright - otherBright) / 255) ** 2 / 4;
}

function isDim(colour: string): boolean {
  return colour.startsWith('dim-');
}

/**
 * The nearest of `names` to a colour. A light that cannot be dim is off instead, so that dim and bright still
 * differ. Where there is no `off`, as behind a display that must stay readable, black becomes white.
 */
export function nearestColour(colour: string, names: readonly ColourName[]): ColourName | undefined {
  if (names.includes(colour as ColourName)) return colour as ColourName;
  const hex = colourHex(colour);
  if (hex === undefined) return undefined;
  const dark = hex === COLOURS.off || (isDim(colour) && !names.some(isDim));
  if (dark && names.includes('off')) return 'off';
  const wanted = channels(hex === COLOURS.off ? COLOURS.white : hex);
  const far = (name: ColourName): number => distance(wanted, channels(COLOURS[name]));
  return names.filter((name) => name !== 'off').sort((one, other) => far(one) - far(other))[0];
}
