import type { VariableStore } from '@rigwire/rules';
import type { SignalOf } from '../common/signal';
import { extend, type CompiledTrigger, type Deferral } from '../common/trigger';
import { CompileError } from '../common/values';
import type { TriggerOf } from '../table';
import { statusOf } from './bytes';
import { fieldReader } from './field-readers';
import { MIDI_TRIGGER_TYPES, conditionsOf, type MidiTypeInfo } from './types';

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

export function withEncoder(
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
export function withTakeover(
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
