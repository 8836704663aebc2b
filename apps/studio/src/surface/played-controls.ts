// Sorts what a controller sends into controls, while its owner plays each in turn.
import { capitalised } from '@rigwire/kinds';
import { guessControl, type ControlEntry, type PlayedControl } from '@rigwire/profiles';

const MAX_LEARNT_CONTROLS = 512;
/** Enough of a control's messages to tell its sort. */
const MAX_MESSAGES_KEPT = 200;
/** The two halves of a 14-bit controller come within this time. */
const HALVES_MS = 10;
const FINE_OFFSET = 32;

export interface Played {
  /** The messages that it sends, as a profile writes them. The first is its own. */
  patterns: string[];
  messages: Uint8Array[];
  /** When it was last heard. */
  t: number;
  /** What its owner has said in place of the guesses. */
  label?: string;
  sort?: ControlEntry['sort'];
}

/** Whether a new message is the other part of the control that was heard last. */
function continues({ messages, t }: Played, [status = 0, number = 0]: Uint8Array, now: number): boolean {
  const [lastStatus = 0, lastNumber = 0, lastValue = 0] = messages.at(-1) ?? [];
  // A motor fader plays a note while it is touched.
  if (status >> 4 === 0xe) return messages.length === 1 && lastStatus >> 4 === 0x9 && lastValue > 0;
  const isFine = status >> 4 === 0xb && status === lastStatus && number === lastNumber + FINE_OFFSET;
  return isFine && lastNumber < FINE_OFFSET && now - t <= HALVES_MS;
}

export function withMessage(all: readonly Played[], bytes: Uint8Array, t: number): readonly Played[] {
  const wiring = guessControl([bytes]);
  const pattern = String(wiring?.in ?? wiring?.message);
  if (!wiring) return all;
  const last = all.at(-1);
  const known = all.find(({ patterns }) => patterns.includes(pattern));
  const owner = known ?? (last && continues(last, bytes, t) ? last : undefined);
  if (!owner)
    return all.length < MAX_LEARNT_CONTROLS ? [...all, { patterns: [pattern], messages: [bytes], t }] : all;
  return all.with(all.indexOf(owner), {
    ...owner,
    patterns: known ? owner.patterns : [...owner.patterns, pattern],
    messages: owner.messages.length < MAX_MESSAGES_KEPT ? [...owner.messages, bytes] : owner.messages,
    t,
  });
}

/** Those with no name of their own are numbered within their sort: Knob 1, Knob 2, Button 1. */
export function named(all: readonly Played[]): Required<PlayedControl>[] {
  const counts = new Map<string, number>();
  return all.map(({ messages, label, sort = guessControl(messages)?.sort ?? 'button' }) => {
    counts.set(sort, (counts.get(sort) ?? 0) + 1);
    return { messages, sort, label: label?.trim() || `${capitalised(sort)} ${counts.get(sort)}` };
  });
}
