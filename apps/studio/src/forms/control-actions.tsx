import { MAX_PERFORM_PARAMETERS, type ActionOf } from '@rigwire/project';
import { useShallow } from 'zustand/react/shallow';
import { useNames } from '../state/analysis';
import { devicesOf, useRig } from '../state/rig';
import { ParsedField, SegmentsField, SelectField, TextField } from '../ui/field';
import {
  DirectionField,
  DurationField,
  ListField,
  NumberField,
  OptionalText,
  PRESET_REFS,
  PresetRefField,
  VariableField,
  emptyRef,
  refKind,
} from './fields';
import { More } from './layout';
import { PortField } from './ports-field';
import { FROM_ONE, FROM_ZERO, INT32, parseComputed, parseDuration, type FormProps } from './values';

const REPEATS = {
  once: { times: undefined, everyMs: undefined },
  several: { times: 2, everyMs: 500 },
  forever: { times: { forever: true }, everyMs: 500 },
} as const;

function TimerSchedule({
  value: { times, delayMs, everyMs, divisor, parameters },
  set,
}: FormProps<ActionOf<'timer'>>) {
  const repeat = times === undefined ? 'once' : typeof times === 'object' ? 'forever' : 'several';
  return (
    <>
      <SegmentsField
        label="Fires"
        options={{ once: 'Once', several: 'Several times', forever: 'Forever' }}
        value={repeat}
        onChange={(next) =>
          set({ ...REPEATS[next], ...(next !== 'once' && everyMs !== undefined && { everyMs }) })
        }
      />
      {repeat === 'several' && (
        <ParsedField
          label="Times"
          text={String(times)}
          parse={(text) => parseComputed(text, FROM_ZERO)}
          onChange={(times) => set({ times })}
        />
      )}
      <DurationField
        label="First after"
        placeholder="0"
        value={delayMs}
        onChange={(delayMs) => set({ delayMs })}
      />
      {repeat !== 'once' && (
        <DurationField label="Then every" value={everyMs} onChange={(everyMs) => set({ everyMs })} />
      )}
      <More inUse={Boolean(divisor ?? parameters)}>
        <ListField
          label="Parameters"
          placeholder="e.g. pp, 64"
          hint="The timer's triggers get these values each time it fires."
          limit={MAX_PERFORM_PARAMETERS}
          parse={(text) => parseComputed(text, INT32)}
          value={parameters}
          onChange={(next) => set({ parameters: next })}
        />
        <NumberField
          label="Divide by"
          placeholder="1"
          hint="With 1000, a variable holding 20833 is 20.833 ms."
          range={FROM_ONE}
          value={divisor}
          onChange={(next) => set({ divisor: next })}
        />
      </More>
    </>
  );
}

export function WaitForm({ value, set }: FormProps<ActionOf<'wait'>>) {
  return (
    <ParsedField
      label="Wait for"
      after="ms"
      text={String(value.ms ?? '')}
      parse={parseDuration}
      onChange={(ms) => set({ ms })}
    />
  );
}

export function TimerActionForm({ value, set }: FormProps<ActionOf<'timer'>>) {
  return (
    <>
      <SegmentsField
        label="Do"
        options={{ start: 'Start', kill: 'Kill' }}
        value={value.do}
        onChange={(next) =>
          set({ do: next, ...REPEATS.once, delayMs: undefined, divisor: undefined, parameters: undefined })
        }
      />
      <TextField
        label="Timer name"
        suggestions={useNames('timer')}
        value={value.name}
        onChange={(name) => set({ name })}
      />
      {value.do === 'start' && <TimerSchedule value={value} set={set} />}
    </>
  );
}

export function PerformActionForm({ value, set }: FormProps<ActionOf<'perform'>>) {
  return (
    <>
      <TextField
        label="Perform name"
        suggestions={useNames('perform')}
        value={value.name}
        onChange={(name) => set({ name })}
      />
      <ListField
        label="Parameters"
        placeholder="e.g. pp, 64"
        hint="Translators with this Perform trigger run at once, and get these values."
        limit={MAX_PERFORM_PARAMETERS}
        parse={(text) => parseComputed(text, INT32)}
        value={value.parameters}
        onChange={(parameters) => set({ parameters })}
      />
    </>
  );
}

export function PresetActionForm({ value, set }: FormProps<ActionOf<'preset'>>) {
  const steps = (does: typeof value.do) => does === 'next' || does === 'previous';
  const preset = value.preset ?? emptyRef('name');
  return (
    <>
      <SelectField
        label="Do"
        options={{
          switch: 'Activate, and deactivate the others',
          activate: 'Activate',
          deactivate: 'Deactivate',
          toggle: 'Toggle',
          next: 'Go to the next preset',
          previous: 'Go to the previous preset',
        }}
        value={value.do}
        onChange={(next) => set({ do: next, preset: steps(next) ? undefined : preset })}
      />
      {!steps(value.do) && (
        <>
          <SelectField
            label="Which"
            options={PRESET_REFS}
            value={refKind(preset)}
            onChange={(kind) => set({ preset: emptyRef(kind) })}
          />
          <PresetRefField parse={parseComputed} value={preset} onChange={(preset) => set({ preset })} />
        </>
      )}
    </>
  );
}

export function ProcessingActionForm({ value, set }: FormProps<ActionOf<'processing'>>) {
  return (
    <SelectField
      label="Do"
      options={{ disable: 'Switch processing off', enable: 'Switch processing on' }}
      value={value.do}
      onChange={(next) => set({ do: next })}
    />
  );
}

export function PortActionForm({ value, set }: FormProps<ActionOf<'port'>>) {
  const devices = useRig(useShallow(({ hosts }) => [...new Set(devicesOf(hosts).map(({ name }) => name))]));
  return (
    <>
      <SelectField
        label="Do"
        options={{
          open: 'Open',
          close: 'Close',
          restart: 'Restart: close and open again',
          assign: 'Point it at a device',
        }}
        value={value.do}
        onChange={(next) => set({ do: next, device: undefined })}
      />
      <DirectionField value={value.direction} onChange={(direction) => set({ direction })} />
      <PortField direction={value.direction} value={value.port} onChange={(port) => set({ port })} />
      {value.do === 'assign' && (
        <OptionalText
          label="Device"
          suggestions={devices}
          value={value.device}
          onChange={(device) => set({ device })}
        />
      )}
    </>
  );
}

export function RouteActionForm({ value, set }: FormProps<ActionOf<'route'>>) {
  return (
    <>
      <SelectField
        label="Do"
        options={{
          create: 'Create the route',
          remove: 'Remove it',
          enable: 'Enable it',
          disable: 'Disable it',
        }}
        value={value.do}
        onChange={(next) => set({ do: next })}
      />
      <PortField label="From" direction="input" value={value.from} onChange={(from) => set({ from })} />
      <PortField label="To" direction="output" value={value.to} onChange={(to) => set({ to })} />
    </>
  );
}

export function StorageForm({ value, set }: FormProps<ActionOf<'storage'>>) {
  return (
    <>
      <SegmentsField
        label="Do"
        options={{ save: 'Save', load: 'Load' }}
        value={value.do}
        onChange={(next) => set({ do: next })}
      />
      <VariableField
        label="Variable"
        placeholder="Every global"
        value={value.variable}
        onChange={(variable) => set({ variable })}
      />
      <More inUse={Boolean(value.file ?? value.name)}>
        <OptionalText
          label="Store"
          placeholder="The project's main store"
          value={value.file}
          onChange={(file) => set({ file })}
        />
        <OptionalText
          label="Entry"
          placeholder="The variable's name"
          value={value.name}
          onChange={(name) => set({ name })}
        />
      </More>
    </>
  );
}
