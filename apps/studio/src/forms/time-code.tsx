import { FRAME_RATES, MMC_COMMANDS, TIME_CODE, type FrameRate } from '@rigwire/midi';
import type { ActionOf, Range, TriggerOf } from '@rigwire/project';
import { ParsedField, SelectField } from '../ui/field';
import { ComputedField, NumberField, OptionalText, StoreFields } from './fields';
import { labelsOf } from './midi-fields';
import { More } from './layout';
import { PortsField } from './ports-field';
import { ToggleFields } from './press-fields';
import { optional, type FormProps } from './values';

export const DEVICE_IDS: Range = [0, 127];
const TIME_PARTS = { hours: 'Hours in', minutes: 'Minutes in', seconds: 'Seconds in', frames: 'Frames in' };
const MMC_LABELS = labelsOf(MMC_COMMANDS);

interface TimeFieldProps {
  label: string;
  placeholder?: string;
  hint?: string;
  /** An action's time may hold `%pp%`. */
  formats?: boolean;
  value: string | undefined;
  onChange: (time: string | undefined) => void;
}

export function TimeField({ value = '', formats, placeholder = '00:00:00:00', ...rest }: TimeFieldProps) {
  const parse = (text: string) =>
    TIME_CODE.test(text.trim()) || (formats && text.includes('%'))
      ? { value: text.trim() }
      : { error: 'Enter hours, minutes, seconds and frames, as in 01:02:03:04.' };
  return (
    <ParsedField<string | undefined>
      className="mono"
      placeholder={placeholder}
      text={value}
      parse={optional(parse)}
      {...rest}
    />
  );
}

export function RateField(props: {
  usual?: string;
  value?: FrameRate;
  onChange: (rate?: FrameRate) => void;
}) {
  const { usual = 'Default: 25', value, onChange } = props;
  const labels = FRAME_RATES.map(
    (rate) => [`${rate} fps`, `${rate} fps${Number.isInteger(rate) ? '' : ', drop-frame'}`] as const,
  );
  return (
    <SelectField<string>
      label="Frame rate"
      options={{ '': usual, ...Object.fromEntries(labels) }}
      value={value ? `${value} fps` : ''}
      onChange={(key) => onChange(FRAME_RATES.find((rate) => key === `${rate} fps`))}
    />
  );
}

export function MtcTriggerForm({ value, set }: FormProps<TriggerOf<'mtc'>>) {
  return (
    <>
      <PortsField direction="input" value={value.ports} onChange={(ports) => set({ ports })} />
      <TimeField
        label="At"
        placeholder="Every frame"
        hint="Fires when playing reaches this time, and not on a jump over it."
        value={value.at}
        onChange={(at) => set({ at })}
      />
      <More inUse={Boolean(value.store)}>
        <StoreFields labels={TIME_PARTS} value={value.store} onChange={(store) => set({ store })} />
      </More>
    </>
  );
}

export function MtcActionForm({ value, set }: FormProps<ActionOf<'mtc'>>) {
  const locates = (does: typeof value.do) => does === 'start' || does === 'locate';
  return (
    <>
      <SelectField
        label="Do"
        options={{ start: 'Start from a time', continue: 'Continue', locate: 'Go to a time', stop: 'Stop' }}
        value={value.do}
        onChange={(next) => set({ do: next, ...(!locates(next) && { time: undefined, rate: undefined }) })}
      />
      <PortsField direction="output" value={value.ports} onChange={(ports) => set({ ports })} />
      {locates(value.do) && (
        <>
          <TimeField label="Time" formats value={value.time} onChange={(time) => set({ time })} />
          <RateField usual="As before, or 25" value={value.rate} onChange={(rate) => set({ rate })} />
        </>
      )}
      <More inUse={Boolean(value.name)}>
        <OptionalText
          label="Generator"
          placeholder="A name, if you run several"
          value={value.name}
          onChange={(name) => set({ name })}
        />
      </More>
    </>
  );
}

export function MmcTriggerForm({ value, set }: FormProps<TriggerOf<'mmc'>>) {
  return (
    <>
      <SelectField
        label="Command"
        options={{ any: 'Any command', ...MMC_LABELS }}
        value={value.command ?? 'any'}
        onChange={(command) => set({ command: command === 'any' ? undefined : command, store: undefined })}
      />
      <PortsField direction="input" value={value.ports} onChange={(ports) => set({ ports })} />
      <NumberField
        label="Device ID"
        placeholder="Any"
        range={DEVICE_IDS}
        value={value.device}
        onChange={(device) => set({ device })}
      />
      <More inUse={Boolean(value.store ?? value.toggle)}>
        {(value.command === 'locate' || value.store) && (
          <StoreFields labels={TIME_PARTS} value={value.store} onChange={(store) => set({ store })} />
        )}
        <ToggleFields toggle={value.toggle} onChange={(toggle) => set({ toggle })} />
      </More>
    </>
  );
}

export function MmcActionForm({ value, set }: FormProps<ActionOf<'mmc'>>) {
  return (
    <>
      <SelectField
        label="Command"
        options={MMC_LABELS}
        value={value.command}
        onChange={(command) => set({ command, time: undefined, rate: undefined })}
      />
      <PortsField direction="output" value={value.ports} onChange={(ports) => set({ ports })} />
      <ComputedField
        label="Device ID"
        placeholder="All devices"
        range={DEVICE_IDS}
        value={value.device}
        onChange={(device) => set({ device })}
      />
      {value.command === 'locate' && (
        <>
          <TimeField label="Time" formats value={value.time} onChange={(time) => set({ time })} />
          <RateField value={value.rate} onChange={(rate) => set({ rate })} />
        </>
      )}
    </>
  );
}
