import { actionFieldsOf, callIn, type Control, type Destination } from '@rigwire/kinds';
import { expressionMove, midiSort } from '@rigwire/outputs';
import type { CompiledProject } from '../compiled-project';
import type { Moment, Upcoming } from '../state/moment';
import { isNoteOrPedal, type Foreseen, type KeyDown, type KeysDown } from './keys-down';
import { overlap, restores, undoes } from './pairs';
import { isParameter, parametersIn } from './parameters';
import type { DeviceType, OutputType } from './record';
import type { Rehearsal } from './rehearsal';

interface Parts {
  readonly moment: Moment;
  readonly keys: KeysDown;
  readonly rehearsal: Rehearsal;
  readonly compiled: CompiledProject;
}

/** What will end a press. With no `key`, the rest of its list or a timer. */
export interface Pairing {
  release: Foreseen;
  key?: KeyDown;
}

/** Finds, as something is sent, what the project has for ending it. */
export class Partners {
  constructor(private readonly parts: Parts) {}

  /** Who would release this note, pedal, bend or computer key if the key that pressed it came up now. */
  of(
    type: OutputType,
    ports: readonly string[],
    control: Control,
    key: KeyDown,
    from?: string,
  ): string | undefined {
    if (this.parts.moment.followed < 0 || this.parts.moment.hint?.release === 'stays') return undefined;
    if (from === 'router') return from;
    let partner: string | undefined;
    for (const one of this.expected(key)) {
      const isIt = one.control === control || (from !== undefined && one.answers === from);
      if (!isIt || one.type !== type || !overlap(one.ports, ports)) continue;
      const releases =
        type === 'desktop'
          ? !one.down
          : midiSort(one.bytes) === 'release' || expressionMove(one.bytes) === 'at-rest';
      if (releases) partner ??= one.from;
    }
    return partner;
  }

  /** What is going to put back a message that is not a press by itself: its key's release, or a later action. */
  pairing(
    type: DeviceType,
    { from, outputs }: Destination,
    control: Control,
    bytes: Uint8Array,
  ): Pairing | undefined {
    const { followed, hint, upcoming } = this.parts.moment;
    if (hint?.release === 'stays' || hint?.sendAs === 'cue') return undefined;
    const { rehearsal } = this.parts;
    const key = followed > 0 ? this.parts.keys.get(followed) : undefined;
    if (!upcoming && (!key || key.isKnob)) return undefined;
    const isThere = (one: Foreseen) => one.type === type && overlap(one.ports, outputs);
    const ends = (one: Foreseen, byKey: boolean) =>
      isThere(one) && undoes(type, bytes, one.bytes, one.control === control, byKey);
    const isSame = (one: Foreseen) => isThere(one) && one.control === control;
    const whole = (all: readonly Foreseen[]) =>
      type === 'midi' && isParameter(bytes) ? parametersIn(all) : all;
    const later = (outputs: readonly Foreseen[]) => {
      const all = whole(outputs);
      const last = all.findLast((one) => one.later && isSame(one));
      return last ? (ends(last, false) ? last : undefined) : all.find((one) => one.later && ends(one, false));
    };
    const rest = upcoming ? rehearsal.steps(upcoming.steps, upcoming.next, upcoming.data) : [];
    const back = rest.find(isSame);
    const isDuck = upcoming && back?.later && !hint?.sendAs && restores(type, bytes, back.bytes);
    const inList = isDuck && this.setsTwice(upcoming, isSame) ? back : later(rest);
    if (inList) return { release: inList };
    if (!key || key.isKnob) return undefined;
    const expected = this.expected(key);
    const hearsBoth =
      key.type !== 'keys' && !isNoteOrPedal(key.id) && expected.some((one) => one.from === from);
    const releases = whole(expected);
    if (hearsBoth && key.isButton) {
      // Only a level is put back: a cue that the button's 0 would send is still a cue.
      if (type !== 'dmx' && type !== 'midi' && hint?.sendAs !== 'level') return undefined;
      const release = releases.find((one) => one.from === from && ends(one, one.control === control));
      return release && { release, key };
    }
    key.isKnob = hearsBoth;
    if (key.isKnob) return undefined;
    const last = releases.findLast(isSame);
    const byKey =
      releases.find((one) => one.control === control && ends(one, true)) ??
      releases.find((one) => ends(one, true)) ??
      (last && !last.later && restores(type, bytes, last.bytes) ? last : undefined);
    if (byKey) return { release: byKey, key };
    const byTimer = this.parts.compiled.hasDelays ? later(rehearsal.press(key)) : undefined;
    return byTimer && { release: byTimer };
  }

  /** A fade, a blink or a loop through a timer also passes through 0, and panic must not turn that on. */
  private setsTwice({ steps, data }: Upcoming, isSame: (one: Foreseen) => boolean): boolean {
    if (steps.some(({ action }) => callIn(actionFieldsOf(action)))) return false;
    return this.parts.rehearsal.steps(steps, 0, data).filter(isSame).length === 2;
  }

  /** After a delay, the release may come from the presets of the time of the press, or with the variables of now. */
  private expected(key: KeyDown): readonly Foreseen[] {
    const now = this.parts.rehearsal.release(key);
    return key.expected ? [...now, ...key.expected] : now;
  }
}
