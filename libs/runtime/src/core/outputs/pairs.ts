import { ALL_PORTS, CONTROL_CHANGE, firstOf, oscValueOf, secondOf, statusOf } from '@rigwire/kinds';
import { midiSort } from '@rigwire/outputs';
import { decodeDmx, decodeHttp, decodeOsc } from '@rigwire/venue';
import type { Foreseen, Started } from './keys-down';
import type { DeviceType } from './record';

/** Banks, data entry, parameter numbers and channel modes: their 0 is a value like any other. */
const NO_REST = (controller: number) =>
  (controller & ~32) === 0 ||
  (controller & ~32) === 6 ||
  (controller >= 96 && controller <= 101) ||
  controller >= 120;
const STOP_WORDS = /(?:^|[^a-z])(?:stop|off|release|halt|false)(?![a-z])|stop(?![a-z])/i;
const NUMBER = /\d+(?:\.\d+)?/g;
const decoder = new TextDecoder();

export function overlap(a: readonly string[], b: readonly string[]): boolean {
  if (a === b) return true;
  return a.some((port) => port === ALL_PORTS || b.includes(port)) || b.includes(ALL_PORTS);
}

/** Whether a Control Change is one that a button could hold until it goes back to 0. */
export function canRest(bytes: Uint8Array): boolean {
  return (statusOf(bytes) & 0xf0) === CONTROL_CHANGE && !NO_REST(firstOf(bytes));
}

/** Whether a rehearsed output presses again what a key has started. A command is known by its translator. */
export function presses(one: Foreseen, { type, control, from }: Started): boolean {
  if (one.type !== type) return false;
  if (type === 'desktop') return one.control === control && one.down;
  if (type === 'midi') return one.control === control && midiSort(one.bytes) !== 'release';
  return one.from === from;
}

/** The same command with its numbers at 0, or one that says stop. */
function textEnds(first: string, second: string): boolean {
  if (STOP_WORDS.test(first)) return false;
  if (STOP_WORDS.test(second)) return true;
  if (first.replace(NUMBER, '0') !== second.replace(NUMBER, '0')) return false;
  const before = first.match(NUMBER) ?? [];
  return (second.match(NUMBER) ?? []).every(
    (number, index) => number === before[index] || Number(number) === 0,
  );
}

const isText = (bytes: Uint8Array) =>
  bytes.every((byte) => byte < 0x7f && (byte >= 0x20 || byte === 10 || byte === 13));

function httpText(bytes: Uint8Array): string {
  const request = decodeHttp(bytes);
  return request?.type === 'request' ? `${request.path} ${request.body}` : '';
}

function oscEnds(first: Uint8Array, second: Uint8Array, sameControl: boolean, byKey: boolean): boolean {
  const [press, release] = [decodeOsc(first), decodeOsc(second)];
  if (!press || !release) return false;
  if (!sameControl)
    return (
      press.address !== release.address &&
      textEnds(press.address, release.address) &&
      STOP_WORDS.test(release.address)
    );
  const [from, to] = [oscValueOf(press), oscValueOf(release)];
  // Talkback may be a mute that is 0 while its button is down.
  if (to !== undefined) return to === 0 || (byKey && from === 0 && to === 1);
  return textEnds(JSON.stringify(press.args), JSON.stringify(release.args));
}

/**
 * Whether `second` puts back what `first` set, which makes the two a press and its release. It comes from the release
 * of the same key (`byKey`), or after a wait. When in doubt it does not: a cue must never be sent as a release.
 */
export function undoes(
  type: DeviceType,
  first: Uint8Array,
  second: Uint8Array,
  sameControl: boolean,
  byKey: boolean,
): boolean {
  if (first.length === second.length && first.every((byte, index) => byte === second[index])) return false;
  switch (type) {
    case 'midi':
      return sameControl && secondOf(second) === 0;
    case 'dmx': {
      const [from, to] = [decodeDmx(first)?.value ?? 0, decodeDmx(second)?.value ?? 0];
      return sameControl && from !== to && (byKey || to === 0);
    }
    case 'osc':
      return oscEnds(first, second, sameControl, byKey);
    case 'http':
      return textEnds(httpText(first), httpText(second));
    case 'control':
      return false;
    case 'serial':
      if (isText(first) && isText(second)) return textEnds(decoder.decode(first), decoder.decode(second));
      // A camera's move and its stop are one command with other values, in VISCA and in Pelco.
      return byKey && first.length === second.length && first[0] === second[0];
  }
}
