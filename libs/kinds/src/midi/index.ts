import { VariableStore, type Locals } from '@rigwire/rules';
import { z } from 'zod';
import { releaseField, sendAsField } from '../common/action';
import { joinWords, portsPhrase, storesPhrase } from '../common/phrases';
import {
  computedSchema,
  portsSchema,
  tempoSchema,
  toggleSchema,
  updateSchema,
  valueSchema,
  type Value,
} from '../common/schema';
import type { SignalOf } from '../common/signal';
import {
  differs,
  extend,
  outside,
  type CompiledTrigger,
  type Deferral,
  type Difference,
} from '../common/trigger';
import { CompileError, expressionOf, extremesOf } from '../common/values';
import type { ActionKind, Detail, TriggerKind } from '../kind';
import { gestureFields } from '../options/gestures';
import type { ActionOf, Trigger, TriggerOf } from '../table';
import { compileMidiAction } from './action';
import { statusOf } from './bytes';
import { fieldReader } from './field-readers';
import { checkFields, fieldValue } from './field-values';
import { midiEvents, typedMessages } from './play';
import { SimpleTrigger } from './trigger';
import {
  DEFAULT_ZONE_CONTROLS,
  MIDI_FIELD_NAMES,
  MIDI_TRIGGER_TYPES,
  MIDI_TYPES,
  channelConditionsSchema,
  conditionsOf,
  forEachMidiField,
  matchSchema,
  noteMatchSchema,
  refuseForeignFields,
  zoneControlSchema,
  type MidiFieldName,
  type MidiTriggerType,
  type MidiType,
  type MidiTypeInfo,
  type Range,
} from './types';
import { midiPhrase } from './words';
import { compileZone } from './zone';

export const KNOB_TYPES = [
  'cc',
  'cc14',
  'nrpn',
  'nrpn14',
  'rpn',
  'rpn14',
  'pitch-bend',
  'poly-pressure',
  'channel-pressure',
];
const LAMP_TYPES = ['note-on', 'note-off', 'cc', 'cc14', 'pitch-bend', 'poly-pressure', 'channel-pressure'];

const lightValue = z.int32().min(0).max(127).optional();

const triggerFields = z
  .strictObject({
    kind: z.literal('midi'),
    type: z.enum(Object.keys(MIDI_TRIGGER_TYPES) as MidiTriggerType[]),
    ...forEachMidiField(matchSchema.optional()),
    channel: z.union([z.int32(), channelConditionsSchema]).optional(),
    note: noteMatchSchema.optional(),
    /** Reads `value` as an endless encoder's step: `value.store` gets the signed step, and `position` adds it up. */
    encoder: z
      .strictObject({
        mode: z.enum(['twos-complement', 'offset', 'sign-bit']),
        position: updateSchema.optional(),
        /** Where `position` stops; 0 and 127 when absent. */
        min: valueSchema.optional(),
        max: valueSchema.optional(),
      })
      .optional(),
    /** Soft takeover: silent until the control reaches or crosses this variable, which then follows it. */
    takeover: updateSchema.optional(),
    /** For `zone`: what it hears besides notes. Pedals and bend when absent. */
    controls: z.array(zoneControlSchema).max(zoneControlSchema.options.length).optional(),
    /** For 14-bit CC, NRPN and RPN: `swallow` covers every message of the value, not only the last. */
    swallowParts: z.boolean().optional(),
    /** For 14-bit values: a high half that no low half follows fires too, with a low half of 0. */
    loneMsb: z.boolean().optional(),
    /** For 14-bit values: the device sends the low half first, so the high half fires. */
    lsbFirst: z.boolean().optional(),
    ...gestureFields,
    toggle: toggleSchema,
    /** For a toggle on one note or controller: shows its state on that control. See `lightOf`. */
    light: z.strictObject({ on: lightValue, off: lightValue }).optional(),
    tempo: tempoSchema,
    ports: portsSchema,
    description: z.string().optional(),
  })
  .superRefine(refuseForeignFields);

const actionFields = z
  .strictObject({
    kind: z.literal('midi'),
    type: z.enum(Object.keys(MIDI_TYPES) as MidiType[]),
    ...forEachMidiField(computedSchema.optional()),
    /** Sends the low bits of a value that is out of range, as MT Pro does. Otherwise it is held to its range. */
    lowBits: z.boolean().optional(),
    release: releaseField,
    sendAs: sendAsField,
    ports: portsSchema,
    description: z.string().optional(),
  })
  .superRefine(refuseForeignFields);

type MidiTrigger = CompiledTrigger<SignalOf<'midi'>>;
type Encoder = NonNullable<TriggerOf<'midi'>['encoder']>;

const STEPS: Record<Encoder['mode'], (value: number) => number> = {
  'twos-complement': (value) => (value < 64 ? value : value - 128),
  offset: (value) => value - 64,
  'sign-bit': (value) => (value < 64 ? value : 64 - value),
};

const NOT_PICKED_UP: Deferral = {
  outcome: 'value-differs',
  reason: 'value differs: soft takeover has not picked up yet',
  swallows: true,
};

function withEncoder(
  base: MidiTrigger,
  trigger: TriggerOf<'midi'>,
  encoder: Encoder,
  store: VariableStore,
): MidiTrigger {
  const type: MidiTypeInfo = MIDI_TRIGGER_TYPES[trigger.type];
  if (type.fields.value?.[1] !== 127) throw new CompileError(`${type.label} cannot be read as an encoder.`);
  const readValue = fieldReader(trigger.type, 'value');
  const toStep = STEPS[encoder.mode];
  const target = conditionsOf(trigger.value).store;
  const writeStep = target === undefined ? undefined : store.writer(target);
  const writePosition = encoder.position === undefined ? undefined : store.writer(encoder.position);
  const position = store.reader(encoder.position ?? 0);
  const min = store.reader(encoder.min ?? 0);
  const max = store.reader(encoder.max ?? 127);
  return extend(base, {
    accept(signal, data, owner, context) {
      const { locals } = data;
      const step = toStep(readValue(signal.bytes, signal.input));
      const moved = Math.max(min(locals), Math.min(max(locals), position(locals) + step));
      base.accept?.(signal, data, owner, context);
      data.turned = step;
      writeStep?.(locals, step);
      writePosition?.(locals, moved);
      return undefined;
    },
  });
}

/**
 * Soft takeover. Where the control was last seen is tracked even while the preset is off, because that is
 * exactly when a knob and its variable drift apart.
 */
function withTakeover(
  base: MidiTrigger,
  trigger: TriggerOf<'midi'>,
  variable: string,
  store: VariableStore,
): MidiTrigger {
  const type: MidiTypeInfo = MIDI_TRIGGER_TYPES[trigger.type];
  const field = (['value', 'bend', 'pressure'] as const).find((name) => type.fields[name]);
  if (!field) throw new CompileError(`${type.label} has no value for soft takeover to follow.`);
  const readValue = fieldReader(trigger.type, field);
  const numbered = (['controller', 'parameter', 'note'] as const).find((name) => type.fields[name]);
  const readNumber = numbered && fieldReader(trigger.type, numbered);
  const controlOf = ({ bytes, input }: SignalOf<'midi'>) =>
    `${statusOf(bytes)} ${readNumber?.(bytes, input) ?? 0} ${input.name}`;
  const read = store.reader(variable);
  const write = store.writer(variable);
  return extend(base, {
    accept(signal, data, owner, context) {
      const value = readValue(signal.bytes, signal.input);
      const before = owner.memory?.get(controlOf(signal)) ?? value;
      const target = read(data.locals);
      if (target < Math.min(before, value) || target > Math.max(before, value)) return NOT_PICKED_UP;
      base.accept?.(signal, data, owner, context);
      write(data.locals, value);
      return undefined;
    },
    observe(signal, locals, owner) {
      if (!base.matches(signal, locals, owner)) return;
      (owner.memory ??= new Map()).set(controlOf(signal), readValue(signal.bytes, signal.input));
    },
  });
}

function compileMidiTrigger(trigger: TriggerOf<'midi'>, store: VariableStore): CompiledTrigger {
  checkFields(trigger, MIDI_TRIGGER_TYPES[trigger.type]);
  const { type, controls, encoder, takeover } = trigger;
  if (controls && type !== 'zone') throw new CompileError('Only a keyboard zone has controls.');
  const base = type === 'zone' ? compileZone(trigger, store) : new SimpleTrigger(trigger, store);
  if (encoder && takeover !== undefined) throw new CompileError('An endless encoder needs no soft takeover.');
  if (encoder) return withEncoder(base, trigger, encoder, store);
  return takeover === undefined ? base : withTakeover(base, trigger, takeover, store);
}

function midiDetails(trigger: Extract<Trigger, { kind: 'midi' }>): Detail[] {
  const { encoder, takeover } = trigger;
  const position =
    encoder?.position && `counted in ${encoder.position} from ${encoder.min ?? 0} to ${encoder.max ?? 127}`;
  return [
    storesPhrase(
      Object.fromEntries(MIDI_FIELD_NAMES.map((field) => [field, conditionsOf(trigger[field]).store])),
    ),
    encoder && joinWords(encoder.mode, 'steps', position),
    takeover && `takes over ${takeover}`,
    trigger.type === 'zone' &&
      `with ${(trigger.controls ?? DEFAULT_ZONE_CONTROLS).join(', ') || 'notes only'}`,
    trigger.swallowParts && 'swallows every part',
    trigger.loneMsb && 'fires on a lone high half',
    trigger.lsbFirst && 'takes the low half first',
  ];
}

function valuesOutOfRange(action: ActionOf<'midi'>): string[] {
  const type: MidiTypeInfo = MIDI_TYPES[action.type];
  return MIDI_FIELD_NAMES.flatMap((field) => {
    const expression = expressionOf(action[field]);
    const [low, high] = type.fields[field] ?? [0, 0];
    const [min, max]: Range = field === 'channel' ? [low, high] : [Math.min(low, 0), high];
    const outside = expression && extremesOf(expression).find((value) => value < min || value > max);
    return outside === undefined ? [] : `The ${field} can be ${outside}, but it runs from ${min} to ${max}.`;
  });
}

const OPPOSITES: Partial<Record<MidiTriggerType, MidiTriggerType>> = {
  'note-on': 'note-off',
  'note-off': 'note-on',
};

const typeTests = new Map<MidiTriggerType, SimpleTrigger>();

function isOfType(type: MidiTriggerType, signal: SignalOf<'midi'>, locals: Locals): boolean {
  const test = typeTests.get(type) ?? new SimpleTrigger({ kind: 'midi', type }, new VariableStore());
  typeTests.set(type, test);
  return test.matches(signal, locals);
}

function simpleDifferences(
  trigger: TriggerOf<'midi'>,
  signal: SignalOf<'midi'>,
  locals: Locals,
  store: VariableStore,
): Difference[] {
  const type = [trigger.type, OPPOSITES[trigger.type]].find((one) => one && isOfType(one, signal, locals));
  if (!type) return [];
  const wanted = MIDI_TRIGGER_TYPES[trigger.type];
  const inField = (name: MidiFieldName): Difference[] => {
    const { is, min, max, fromZero } = conditionsOf(trigger[name]);
    const ranges: Partial<Record<MidiFieldName, readonly [number, number]>> = wanted.fields;
    const [lowest, highest] = ranges[name] ?? [0, 0];
    // Channels are told as they are printed on instruments.
    const shift = name === 'channel' ? 1 : 0;
    const read = (bound: Value) =>
      store.reader(fieldValue(name, bound, wanted))(locals) +
      (typeof bound === 'number' || fromZero ? shift : 0);
    const value = fieldReader(type, name)(signal.bytes, signal.input) + shift;
    return (is ?? min ?? max) === undefined
      ? []
      : outside(name, value, read(is ?? min ?? lowest), read(is ?? max ?? highest));
  };
  const opposite =
    type === trigger.type ? [] : [differs('message', MIDI_TRIGGER_TYPES[type].label, wanted.label)];
  return [...opposite, ...MIDI_FIELD_NAMES.flatMap(inField)];
}

export const trigger: TriggerKind<typeof triggerFields> = {
  schema: triggerFields,
  label: 'MIDI message',
  group: 'MIDI',
  blank: { kind: 'midi', type: 'note-on' },
  words: (trigger) =>
    joinWords(
      midiPhrase(trigger),
      portsPhrase('from', trigger.ports),
      trigger.encoder && 'as an encoder',
      trigger.takeover && 'with soft takeover',
    ),
  details: midiDetails,
  compile: compileMidiTrigger,
  misses: (trigger, signal, locals, store) =>
    signal.kind === 'midi' ? simpleDifferences(trigger, signal, locals, store) : [],
  play: (trigger, firing, store) => midiEvents(firing.port, typedMessages(trigger, firing, store)),
  valueStores(trigger) {
    if (!KNOB_TYPES.includes(trigger.type) || trigger.gesture || trigger.toggle) return [];
    // An encoder's steps add up, so none may replace another.
    if (trigger.encoder) return [trigger.encoder.position];
    return [
      trigger.takeover,
      ...[trigger.value, trigger.bend, trigger.pressure].map((field) => conditionsOf(field).store),
    ];
  },
};

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'MIDI message',
  group: 'MIDI',
  blank: { kind: 'midi', type: 'cc' },
  words: midiPhrase,
  compile: compileMidiAction,
  warnings: valuesOutOfRange,
  canHold: (action) => action.type === 'note-on' || action.type === 'cc',
  usualSort: (action, { isLamp }) => (LAMP_TYPES.includes(action.type) && isLamp() ? 'lamp' : undefined),
  letsGo: ({ type }) => type === 'note-off',
};
