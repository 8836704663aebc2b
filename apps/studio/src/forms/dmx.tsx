import type { ActionOf, Range, Trigger, TriggerOf, Value } from '@rigwire/kinds';
import { DMX_CHANNELS, highestDmxLevel, lastDmxChannel } from '@rigwire/venue';
import { CheckField, ParsedField } from '../ui/field';
import { rangeOfVariable } from './defaults';
import { DurationField, NumberField, VariableField } from './fields';
import { PortField } from './ports-field';
import { PressOnlyField, ToggleFields } from './press-fields';
import { printScaling, readScaling } from './scaling';
import { ScaledValue } from './scaling-fields';
import { binder, parseComputed, type FormProps } from './values';

const CHANNELS: Range = [1, DMX_CHANNELS];

function Universe({ value, set }: FormProps<{ port: string }>) {
  return (
    <PortField
      kind="dmx"
      placeholder="A name, such as Lights"
      value={value.port}
      onChange={(port) => set({ port })}
    />
  );
}

export function DmxTriggerForm({ value, set }: FormProps<TriggerOf<'dmx'>>) {
  const bind = binder(value, set);
  return (
    <>
      <Universe value={value} set={set} />
      <NumberField label="Channel" placeholder="Any" range={CHANNELS} {...bind('channel')} />
      <VariableField label="Level in" placeholder="A variable for 0 to 255" {...bind('store')} />
      <VariableField label="Channel in" placeholder="A variable for 1 to 512" {...bind('storeChannel')} />
      {!value.toggle && <PressOnlyField value={value} set={set} />}
      <ToggleFields toggle={value.toggle} onChange={(toggle) => set({ toggle })} />
    </>
  );
}

/** A constant or scaled level keeps its share of the whole range, so the lamp stays where it was. */
function withBits(level: Value, bits: 16 | undefined, trigger: Trigger): Partial<ActionOf<'dmx'>> {
  const ratio = highestDmxLevel(bits) / highestDmxLevel(bits ? 8 : 16);
  const widen = (number: number) => Math.round(number * ratio);
  if (typeof level === 'number') return { bits, value: widen(level) };
  const scaling = readScaling(level, (variable) => rangeOfVariable(trigger, variable));
  return {
    bits,
    value: scaling ? printScaling({ ...scaling, to: [widen(scaling.to[0]), widen(scaling.to[1])] }) : level,
  };
}

export function DmxActionForm({ value, set, trigger }: FormProps<ActionOf<'dmx'>> & { trigger: Trigger }) {
  const [last, highest] = [lastDmxChannel(value.bits), highestDmxLevel(value.bits)];
  return (
    <>
      <Universe value={value} set={set} />
      <ParsedField
        label="Channel"
        placeholder={`1 to ${last}, or a variable`}
        text={String(value.channel || '')}
        parse={(text) => parseComputed(text, [1, last])}
        onChange={(channel) => set({ channel })}
      />
      <CheckField
        label="16-bit"
        hint="The next channel is its fine channel, and levels run to 65535."
        checked={value.bits === 16}
        onChange={(wide) => set(withBits(value.value, wide ? 16 : undefined, trigger))}
      />
      <ParsedField
        label="Level"
        placeholder={`0 to ${highest}, or a variable`}
        text={String(value.value ?? '')}
        parse={(text) => parseComputed(text, [0, highest])}
        onChange={(level) => set({ value: level })}
      />
      <ScaledValue
        value={value.value}
        range={[0, highest]}
        trigger={trigger}
        onChange={(level) => set({ value: level })}
      />
      <DurationField
        label="Fade"
        placeholder="None"
        value={value.fadeMs}
        onChange={(fadeMs) => set({ fadeMs })}
      />
    </>
  );
}
