import {
  MIDI_TRIGGER_TYPES,
  TRIGGER_KINDS,
  conditionsOf,
  patternTokens,
  raisedName,
  type Match,
  type MidiFieldName,
  type MidiToken,
  type MidiTriggerType,
  type Trigger,
  type TriggerOf,
} from '@rigwire/kinds';

/**
 * A trigger as labels to look up, so that it is compared with all those before it in constant time. An earlier
 * trigger is filed under its `…As` labels, and a later one looks under its `…By` labels.
 */
export interface TriggerShape {
  /** One event might fire both. */
  sharesAs: string[];
  sharedBy: string[];
  /** Every event that fires the later one fires the earlier one, ports aside. */
  coversAs: string | undefined;
  coveredBy: string[];
}

/** A field holds one number, takes `ANY`, or is `SOME`: narrowed in a way that labels cannot express. */
export const ANY = '*';
const SOME = '~';
const IGNORED = '?';

/** The first hex digit of the status byte, for the types that have just one. */
const STATUS: Partial<Record<MidiTriggerType, string>> = {
  ...{ 'note-on': '9', 'note-off': '9', 'poly-pressure': 'a', program: 'c', 'bank-program': 'c' },
  ...{ cc: 'b', cc14: 'b', nrpn: 'b', nrpn14: 'b', rpn: 'b', rpn14: 'b' },
  ...{ 'channel-pressure': 'd', 'pitch-bend': 'e', 'channel-message': ANY, 'any-message': ANY, zone: ANY },
};
/** The types whose fields are their data bytes, so that a raw pattern can be compared with them. */
const PLAIN: readonly MidiTriggerType[] = [
  'note-on',
  'note-off',
  'poly-pressure',
  'cc',
  'program',
  'channel-pressure',
];

const MAX_CACHED_SHAPES = 20_000;
const shapes = new Map<string, TriggerShape>();

/** Large projects repeat their triggers on other ports and in other presets, so shapes are shared. */
function cached(label: string, make: () => TriggerShape): TriggerShape {
  if (shapes.size === MAX_CACHED_SHAPES) shapes.clear();
  const shape = shapes.get(label) ?? make();
  shapes.set(label, shape);
  return shape;
}

export function shapeOf(trigger: Trigger): TriggerShape {
  const shape = eventShape(trigger);
  // A gesture is worked out from presses and time, so it neither hides another trigger nor is hidden.
  if ('gesture' in trigger && trigger.gesture) return { ...shape, coversAs: undefined, coveredBy: [] };
  // These let some of their events go by: a button's release, or a first tap.
  const selective = ('toggle' in trigger && trigger.toggle) || ('tempo' in trigger && trigger.tempo);
  return selective ? { ...shape, coversAs: undefined } : shape;
}

function eventShape(trigger: Trigger): TriggerShape {
  if (trigger.kind === 'midi') {
    const { ports, description, ...fields } = trigger;
    return cached(JSON.stringify(fields), () => simpleShape(trigger));
  }
  if (trigger.kind === 'raw-midi') return cached(`raw ${trigger.bytes}`, () => rawShape(trigger.bytes));
  const named = raisedName(trigger);
  const event = named ?? trigger.kind;
  // Two preset triggers with the same fields can hear different events, as with "this preset", so neither hides the other.
  const exact = named ?? (TRIGGER_KINDS[trigger.kind].raised ? undefined : JSON.stringify(trigger));
  return { sharesAs: [event], sharedBy: [event], coversAs: exact, coveredBy: exact ? [exact] : [] };
}

function simpleShape(trigger: TriggerOf<'midi'>): TriggerShape {
  const { type } = trigger;
  const names = Object.keys(MIDI_TRIGGER_TYPES[type].fields).filter((name) => name !== 'channel');
  const data = (names as MidiFieldName[]).map((name) => fieldOf(trigger[name]));
  const channel = fieldOf(trigger.channel);
  const status = STATUS[type] ?? 'f';
  const plain = PLAIN.includes(type);
  const fields = [channel, ...data];
  const narrowed =
    fields.includes(SOME) || type === 'zone' || (trigger.takeover ?? trigger.encoder) !== undefined;
  // These fire on other messages than the plain trigger of their type does.
  const reordered = trigger.loneMsb || trigger.lsbFirst ? `${trigger.loneMsb} ${trigger.lsbFirst}` : '';
  const family = plain && !type.startsWith('note') ? status : type + reordered;
  return {
    ...sharing([status, channel, (plain && data[0]) || ANY]),
    coversAs: narrowed ? undefined : [family, ...fields].join(),
    coveredBy: [
      ...widenings(type === 'note-on' ? [family, status] : [family], fields),
      ...(type === 'any-message' ? [] : catchAlls(status, channel)),
    ],
  };
}

function rawShape(bytes: string): TriggerShape {
  const tokens = patternTokens(bytes);
  const [first, ...data] = tokens;
  const single = data.every((token) => token.kind !== 'byte' || token.value < 0x80);
  if (first?.kind !== 'byte' || first.value >= 0xf0 || !single || data.length > 2) {
    const exact = `raw ${tokens.map((token) => (byteOf(token) === SOME ? JSON.stringify(token) : byteOf(token))).join()}`;
    const system = first?.kind === 'byte' && first.value >= 0xf0;
    const coversAs = tokens.length > 0 ? exact : undefined;
    return { ...sharing([system ? 'f' : ANY, ANY, ANY]), coversAs, coveredBy: [exact] };
  }
  const status = (first.value >> 4).toString(16);
  const channel = String((first.value & 0xf) + 1);
  const fields = [channel, ...data.map(byteOf)];
  return {
    // A simple Note Off also hears a Note On with velocity 0, so notes are one family here.
    ...sharing([status === '8' ? '9' : status, channel, fields[1] ?? ANY]),
    coversAs: fields.includes(SOME) ? undefined : [status, ...fields].join(),
    coveredBy: [...widenings([status], fields), ...catchAlls(status, channel)],
  };
}

function fieldOf(match: Match | undefined): string {
  const { is, min, max } = conditionsOf(match);
  if (min !== undefined || max !== undefined || typeof is === 'string') return SOME;
  return is === undefined ? ANY : String(is);
}

function byteOf(token: MidiToken): string {
  return token.kind === 'byte' ? String(token.value) : token.kind === 'variable' ? ANY : SOME;
}

/** Two triggers may share an event when each field is equal or open in one of them. */
export function sharing(fields: string[]): Pick<TriggerShape, 'sharesAs' | 'sharedBy'> {
  const open = fields.map((field) => (field === SOME ? ANY : field));
  return {
    sharesAs: combinations(open.map((field) => [field, IGNORED])),
    sharedBy: combinations(open.map((field) => (field === ANY ? [IGNORED] : [field, ANY]))),
  };
}

function widenings(families: string[], fields: string[]): string[] {
  return combinations([
    families,
    ...fields.map((field) => (field === ANY || field === SOME ? [ANY] : [field, ANY])),
  ]);
}

function catchAlls(status: string, channel: string): string[] {
  return widenings(status === 'f' ? ['any-message'] : ['channel-message', 'any-message'], [channel]);
}

/** Every way to pick one from each list, joined with commas. */
function combinations([first = [], ...others]: string[][]): string[] {
  return others.reduce(
    (labels, choices) => labels.flatMap((label) => choices.map((choice) => `${label},${choice}`)),
    first,
  );
}
