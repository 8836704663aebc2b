// Makes a profile from a list of controls, and works out a control from the messages that it sent.
import { toAscii, toHex } from '@rigwire/midi';
import type { OscMessage } from '@rigwire/venue';
import { ProfileError, readProfile } from './compile';
import type { DeviceMessage } from './control';
import type { ControlEntry, Profile } from './schema';

/** A control without its name and its place. */
export type Wiring = Omit<ControlEntry, 'path' | 'label' | 'at'>;

export interface PlayedControl {
  label: string;
  /** What was heard while it was moved both ways, or pressed and released. */
  messages: readonly DeviceMessage[];
  /** Overrides the guess, since a knob and a fader send the same. */
  sort?: ControlEntry['sort'];
}

const MAX_LABEL = 60;
const MARGIN = 0.4;
const COLUMN = 1.4;
/** The most steps that an encoder is taken to put in one message. */
const FAST_TURN = 15;

/** Lower-case words between hyphens, for an id or a path. */
export function slug(text: string, otherwise: string): string {
  const words = toAscii(text)
    .toLowerCase()
    .match(/[a-z0-9]+/g);
  return words?.join('-').slice(0, MAX_LABEL) ?? otherwise;
}

/** Somebody's text as a label, in which braces would be read as a sum. */
export function plainLabel(text: string): string {
  return text
    .trim()
    .replaceAll('{', '(')
    .replaceAll('}', ')')
    .slice(0, MAX_LABEL * 2);
}

/** `Fader 3` gives `fader/3`. A path that is taken gets a number, and is added to `taken`. */
export function freePath(label: string, taken: Set<string>): string {
  const wanted = slug(label, 'control').replace(/-(\d+)$/, '/$1');
  let path = wanted;
  for (let copy = 2; taken.has(path); copy++) path = `${wanted}-${copy}`;
  taken.add(path);
  return path;
}

/** Gives controls their paths and draws them in rows. A new row begins where the sort changes. */
export function arrange(
  controls: readonly (Wiring & { label: string })[],
): Pick<Profile, 'size' | 'controls'> {
  const columns = controls.length > 128 ? 16 : 8;
  const tidy = (number: number): number => Math.round(number * 100) / 100;
  const taken = new Set<string>();
  let [column, top, bottom] = [0, MARGIN, 0];
  const entries = controls.map(({ label, ...wiring }, at): ControlEntry => {
    if (column === columns || wiring.sort !== controls[at - 1]?.sort) [column, top] = [0, bottom + MARGIN];
    const height = wiring.sort === 'fader' ? 3 : 1;
    bottom = top + height;
    const box: ControlEntry['at'] = [tidy(MARGIN + COLUMN * column++), tidy(top), 1, height];
    return { path: freePath(label, taken), label: plainLabel(label), ...wiring, at: box };
  });
  return { size: [tidy(MARGIN + COLUMN * columns), tidy(bottom + MARGIN)], controls: entries };
}

/** An encoder repeats small steps. A knob never sends one value twice running. */
function guessEncoding(values: number[]): ControlEntry['encoding'] {
  if (!values.some((value, at) => value === values[at - 1])) return undefined;
  const all = (up: number, down: number, way: number): boolean =>
    values.every((value) =>
      [value - up, (value - down) * way].some((steps) => steps >= 1 && steps <= FAST_TURN),
    );
  if (all(0, 64, 1)) return 'sign-bit';
  if (all(0, 128, -1)) return 'twos-complement';
  return all(64, 64, -1) ? 'offset' : undefined;
}

/** A message as a profile writes it, which is the same for every message of one control. */
function patternOf(message: DeviceMessage): string | undefined {
  if ('address' in message) {
    const type = message.args[0]?.type;
    return type === undefined || type === 'blob' || type === 'other'
      ? message.address
      : `${message.address} ${type}`;
  }
  const [status = 0, number = 0] = message;
  const channel = (status & 0x0f) + 1;
  if (status < 0xa0) return `note ${channel} ${number}`;
  if (status >> 4 === 0xb) return `cc ${channel} ${number}`;
  if (status >> 4 === 0xe) return `bend ${channel}`;
  // Pressure comes with a pad's note, and clocks and sensing come all the time.
  return status >> 4 === 0xc || status === 0xf0 ? toHex(message) : undefined;
}

function guessOsc(pattern: string, messages: OscMessage[]): Wiring {
  const values = messages.map(({ args: [first] }) => (first && 'value' in first ? Number(first.value) : 0));
  if (pattern === messages[0]?.address) return { sort: 'button', type: 'none', in: pattern };
  if (pattern.endsWith(' string')) return { sort: 'display', message: pattern };
  if (values.every((value) => value === 0 || value === 1)) return { sort: 'button', message: pattern };
  const max = pattern.endsWith(' float') ? 1000 : values.reduce((most, value) => Math.max(most, value), 127);
  return { sort: 'fader', message: pattern, motor: true, max };
}

/** The control that most of the messages came from, or undefined if none is a control's. */
export function guessControl(messages: readonly DeviceMessage[]): Wiring | undefined {
  const groups = new Map<string, DeviceMessage[]>();
  for (const message of messages) {
    const pattern = patternOf(message);
    if (pattern !== undefined)
      groups
        .set(pattern, groups.get(pattern) ?? [])
        .get(pattern)
        ?.push(message);
  }
  // A fader's touch sends as much as a short move. Of equals the first wins: a 14-bit control's coarse half.
  const weight = ([text, { length }]: [string, DeviceMessage[]]): number =>
    length + (text.startsWith('bend') ? 2 : 0);
  const [[pattern, heard] = []] = [...groups].sort((one, other) => weight(other) - weight(one));
  if (pattern === undefined || !heard?.[0]) return undefined;
  if ('address' in heard[0]) return guessOsc(pattern, heard as OscMessage[]);
  if (pattern.startsWith('note')) return { sort: 'button', message: pattern };
  if (pattern.startsWith('bend')) {
    // Only a motor fader senses touch.
    const touch = [...groups.keys()].find((other) => other.startsWith('note'));
    return touch ? { sort: 'fader', message: pattern, touch, motor: true } : { sort: 'fader', in: pattern };
  }
  if (!pattern.startsWith('cc')) return { sort: 'button', type: 'none', in: pattern };
  const values = (heard as Uint8Array[]).map((bytes) => bytes[2] ?? 0);
  if (values.every((value) => value === 0 || value === 127)) return { sort: 'button', message: pattern };
  // The coarse half of a 14-bit control repeats its values too.
  const coarse = groups.has(pattern.replace(/\d+$/, (number) => String(Number(number) + 32)));
  const encoding = coarse ? undefined : guessEncoding(values);
  return encoding ? { sort: 'encoder', in: pattern, encoding } : { sort: 'knob', in: pattern };
}

/** A profile from controls that were played in turn. Throws `ProfileError` if one sent nothing, or two the same. */
export function buildProfile(name: string, played: readonly PlayedControl[]): Profile {
  const labels = new Map<unknown, string>();
  const controls = played.map(({ label, messages, sort }, at) => {
    const wiring = guessControl(messages);
    if (!wiring) throw new ProfileError(['controls', at], `nothing was heard from ${label}`);
    const twin = labels.get(wiring.in ?? wiring.message);
    if (twin !== undefined) throw new ProfileError(['controls', at], `${label} sends the same as ${twin}`);
    labels.set(wiring.in ?? wiring.message, label);
    return { ...wiring, label, sort: sort ?? wiring.sort };
  });
  const protocol = played.some(({ messages }) => messages.some((message) => 'address' in message))
    ? 'osc'
    : 'midi';
  return readProfile({
    id: slug(name, 'controller'),
    name,
    protocol,
    device: 'controller',
    ...arrange(controls),
  });
}
