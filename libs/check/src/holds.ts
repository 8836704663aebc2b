import {
  ACTION_KINDS,
  conditionsOf,
  expressionOf,
  patternTokens,
  splitAtStatus,
  type Action,
  type ActionOf,
  type Match,
  type MidiToken,
  type Release,
  type Trigger,
  type Value,
} from '@rigwire/kinds';
import { actionsOf, type Translator } from '@rigwire/project';
import { evaluate, parseRules, readsOf, variablesOf } from '@rigwire/rules';
import { ANY } from './shape';

/** A channel from 1 and a note, each a number or `ANY`. */
export interface NoteAddress {
  channel: string;
  note: string;
}

export interface SentNote extends NoteAddress {
  ports: readonly string[] | undefined;
  release?: Release | undefined;
  /** It is the very note that fired the trigger, so a route can carry its Note Off. */
  unchanged?: boolean;
}

/** What a translator's actions are sure to leave down, and what they might let go of. */
export interface Holds {
  notesOn: SentNote[];
  notesOff: SentNote[];
  /** Keys by name, and mouse buttons as "the left mouse button". `halfPress` is a press stored without its release. */
  pressed: { key: string; halfPress?: boolean; release?: Release | undefined }[];
  released: string[];
}

const NOTE_OFF = 0x8;
const NOTE_ON = 0x9;
const CONTROL_CHANGE = 0xb;
/** All Sound Off and All Notes Off. */
const SILENCERS: readonly Value[] = [120, 123];
const EVERY_NOTE: NoteAddress = { channel: ANY, note: ANY };

const constant = (value: Value | undefined) => (typeof value === 'number' ? String(value) : ANY);
const exactly = (match: Match | undefined) => constant(conditionsOf(match).is);
const byteOf = (token: MidiToken | undefined) => (token?.kind === 'byte' ? token.value : undefined);

/** The Note Ons and Note Offs that can fire a trigger. */
export function notesHeardBy(trigger: Trigger): NoteAddress & { on: boolean; off: boolean } {
  if (trigger.kind === 'midi') {
    const { type } = trigger;
    const both = type === 'zone' || type === 'channel-message' || type === 'any-message';
    const address = { channel: exactly(trigger.channel), note: exactly(trigger.note) };
    return { ...address, on: both || type === 'note-on', off: both || type === 'note-off' };
  }
  const [first, note, velocity] =
    trigger.kind === 'raw-midi' ? (splitAtStatus(patternTokens(trigger.bytes)).at(-1) ?? []) : [];
  const status = byteOf(first);
  if (status === undefined) {
    const [min, max] = first?.kind === 'range' ? [first.min >> 4, first.max >> 4] : [NOTE_OFF, NOTE_ON];
    const notes = velocity !== undefined && min <= NOTE_ON && max >= NOTE_OFF;
    return { ...EVERY_NOTE, on: notes && max >= NOTE_ON, off: notes };
  }
  const lowest = velocity?.kind === 'range' ? velocity.min : (byteOf(velocity) ?? 0);
  return {
    channel: String((status & 0xf) + 1),
    note: constant(byteOf(note)),
    on: status >> 4 === NOTE_ON && byteOf(velocity) !== 0,
    off: status >> 4 === NOTE_OFF || (status >> 4 === NOTE_ON && lowest === 0),
  };
}

/** Whether a velocity might be 0, which ends a note. One that comes only from a Note On's own velocity is tried out. */
function canBeZero(velocity: Value, { incoming, rules }: Translator): boolean {
  const expression = expressionOf(velocity);
  if (!expression) return velocity === 0;
  const heard = incoming.kind === 'midi' && incoming.type === 'note-on' ? incoming.velocity : undefined;
  const stored = conditionsOf(heard).store?.toLowerCase();
  if (!stored || readsOf(expression).some(({ name }) => name !== stored)) return true;
  const uses = parseRules(rules).rules.flatMap(variablesOf);
  if (uses.some(({ name, access }) => name === stored && access === 'write')) return true;
  return (
    expression.kind !== 'variable' &&
    [1, 127].some((value) => evaluate(expression, { [stored]: value }) === 0)
  );
}

class HoldFinder implements Holds {
  notesOn: SentNote[] = [];
  notesOff: SentNote[] = [];
  pressed: Holds['pressed'] = [];
  released: string[] = [];

  constructor(private readonly translator: Translator) {}

  add(action: Action): void {
    if (action.kind === 'midi') this.midi(action);
    if (action.kind === 'forward') this.forward(action);
    if (action.kind === 'raw-midi')
      for (const part of splitAtStatus(patternTokens(action.bytes))) this.raw(part, action);
    const { down = [], up = [], halfPress } = ACTION_KINDS[action.kind].presses?.(action) ?? {};
    const release = 'release' in action && !halfPress ? action.release : undefined;
    this.pressed.push(...down.map((key) => ({ key, halfPress, release })));
    this.released.push(...up);
  }

  private noteOn(note: SentNote, velocity: Value): void {
    (canBeZero(velocity, this.translator) ? this.notesOff : this.notesOn).push(note);
  }

  private midi({
    type,
    channel = 1,
    note = 0,
    velocity = 127,
    controller = 0,
    ports,
    release,
  }: ActionOf<'midi'>): void {
    const sent = { channel: constant(channel), note: constant(note), ports, release };
    const heard = notesHeardBy(this.translator.incoming);
    const unchanged =
      heard.on && [heard.channel, ANY].includes(sent.channel) && [heard.note, ANY].includes(sent.note);
    if (type === 'note-on') this.noteOn({ ...sent, unchanged }, velocity);
    if (type === 'note-off') this.notesOff.push(sent);
    if (type === 'cc' && SILENCERS.includes(controller)) this.notesOff.push({ ...sent, note: ANY });
  }

  private forward({ channel, transpose = 0, ports, release }: ActionOf<'forward'>): void {
    const heard = notesHeardBy(this.translator.incoming);
    const sent = {
      channel: channel === undefined ? heard.channel : constant(channel),
      note:
        heard.note !== ANY && typeof transpose === 'number' ? String(Number(heard.note) + transpose) : ANY,
      ports,
      release,
    };
    if (heard.off) this.notesOff.push(sent);
    else if (heard.on)
      this.notesOn.push({ ...sent, unchanged: transpose === 0 && sent.channel === heard.channel });
  }

  private raw([first, ...data]: MidiToken[], { ports, release }: ActionOf<'raw-midi'>): void {
    const status = byteOf(first);
    if (status === undefined) return void this.notesOff.push({ ...EVERY_NOTE, ports });
    const channel = String((status & 0xf) + 1);
    for (let at = 0; at + 1 < data.length; at += 2) {
      const [number, value] = [byteOf(data[at]), data[at + 1]];
      const sent = { channel, note: constant(number), ports, release };
      const velocity =
        value?.kind === 'variable' && value.index === undefined ? value.name : (byteOf(value) ?? 0);
      if (status >> 4 === NOTE_ON) this.noteOn(sent, velocity);
      if (status >> 4 === NOTE_OFF) this.notesOff.push(sent);
      if (status >> 4 === CONTROL_CHANGE && SILENCERS.includes(number ?? 0))
        this.notesOff.push({ ...sent, note: ANY });
    }
  }
}

const NO_HOLDS: Holds = { notesOn: [], notesOff: [], pressed: [], released: [] };

export function holdsOf(translator: Translator): Holds {
  const finder = new HoldFinder(translator);
  for (const action of actionsOf(translator)) finder.add(action);
  const { notesOn, notesOff, pressed, released } = finder;
  return [notesOn, notesOff, pressed, released].some((list) => list.length > 0) ? finder : NO_HOLDS;
}
