import { MAX_PERFORM_PARAMETERS, type Trigger, type TriggerOf } from '@rigwire/project';
import { isLocal } from '@rigwire/rules';
import type { ReactElement } from 'react';
import { useNames } from '../state/analysis';
import { ParsedField, SelectField, TextField } from '../ui/field';
import { RawMidiForm, SerialForm } from './bytes';
import { DmxTriggerForm } from './dmx';
import {
  DirectionField,
  HostField,
  ListField,
  PRESET_REFS,
  PresetRefField,
  VariableField,
  emptyRef,
  refKind,
} from './fields';
import { HttpTriggerForm } from './http';
import { KeysTriggerForm } from './keys';
import { MidiTriggerForm } from './midi-trigger';
import { More, UnknownRecord } from './layout';
import { OscTriggerForm } from './osc';
import { PortField } from './ports-field';
import { TempoFields, ToggleFields, parseGlobalName } from './press-fields';
import { MscTriggerForm } from './show-control';
import { MmcTriggerForm, MtcTriggerForm } from './time-code';
import { parseValue, parseVariable, patched, type FormProps } from './values';

type Counting = Pick<TriggerOf<'perform'>, 'toggle' | 'tempo'>;

function toggleAndTempo(value: Counting, set: (changes: Counting) => void) {
  const fields = (
    <>
      <ToggleFields toggle={value.toggle} onChange={(toggle) => set({ toggle })} />
      <TempoFields tempo={value.tempo} onChange={(tempo) => set({ tempo })} />
    </>
  );
  return { inUse: Boolean(value.toggle ?? value.tempo), fields };
}

function TimerForm({ value, set }: FormProps<TriggerOf<'timer'>>) {
  return (
    <>
      <TextField
        label="Timer name"
        hint="Another translator starts it with a Timer action."
        suggestions={useNames('timer')}
        value={value.name}
        onChange={(name) => set({ name })}
      />
      <More inUse={Boolean(value.parameters ?? value.counter ?? value.toggle)}>
        <ListField
          label="Parameters"
          placeholder="e.g. pp, qq"
          hint="The variables that receive the values it was started with."
          limit={MAX_PERFORM_PARAMETERS}
          parse={parseVariable}
          value={value.parameters}
          onChange={(parameters) => set({ parameters })}
        />
        <VariableField
          label="Count in"
          placeholder="A variable"
          hint="Gets the number of each firing, from 0."
          value={value.counter}
          onChange={(counter) => set({ counter })}
        />
        <ToggleFields toggle={value.toggle} onChange={(toggle) => set({ toggle })} />
      </More>
    </>
  );
}

function VariableForm({ value, set }: FormProps<TriggerOf<'variable'>>) {
  return (
    <>
      <ParsedField
        label="Variable"
        hint="Fires when its value changes, whatever changed it."
        suggestions={useNames('variable').filter((name) => !isLocal(name))}
        text={value.name}
        parse={parseGlobalName}
        onChange={(name) => set({ name })}
      />
      <VariableField
        label="Store in"
        placeholder="A variable for the new value"
        value={value.store}
        onChange={(store) => set({ store })}
      />
      <VariableField
        label="Index in"
        placeholder="For an array: which element changed"
        value={value.storeIndex}
        onChange={(storeIndex) => set({ storeIndex })}
      />
      <SelectField
        label="Send again"
        hint="When the device comes back, and at the start."
        options={{ auto: 'Lamps and displays', all: 'Everything', none: 'Nothing' }}
        value={value.resend === undefined ? 'auto' : value.resend ? 'all' : 'none'}
        onChange={(next) => set({ resend: next === 'auto' ? undefined : next === 'all' })}
      />
    </>
  );
}

function PerformForm({ value, set }: FormProps<TriggerOf<'perform'>>) {
  const { inUse, fields } = toggleAndTempo(value, set);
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
        placeholder="e.g. pp, qq"
        hint="The variables that receive the caller's values."
        limit={MAX_PERFORM_PARAMETERS}
        parse={parseVariable}
        value={value.parameters}
        onChange={(parameters) => set({ parameters })}
      />
      <More inUse={inUse}>{fields}</More>
    </>
  );
}

function PresetForm({ value: { change, preset, store }, set }: FormProps<TriggerOf<'preset'>>) {
  return (
    <>
      <SelectField
        label="Which"
        options={{ this: 'This preset', any: 'Any preset', ...PRESET_REFS }}
        value={typeof preset === 'string' ? preset : refKind(preset)}
        onChange={(which) => set({ preset: which === 'this' || which === 'any' ? which : emptyRef(which) })}
      />
      {typeof preset !== 'string' && (
        <PresetRefField parse={parseValue} value={preset} onChange={(preset) => set({ preset })} />
      )}
      <SelectField
        label="When"
        options={{ activated: 'It is activated', deactivated: 'It is deactivated' }}
        value={change}
        onChange={(change) => set({ change })}
      />
      <VariableField
        label="Store in"
        placeholder="A variable for its number"
        value={store}
        onChange={(store) => set({ store })}
      />
    </>
  );
}

function ProjectForm({ value, set }: FormProps<TriggerOf<'project'>>) {
  const options = {
    opened: 'The project opens',
    initialised: 'It has finished opening',
    closing: 'It is about to close',
  };
  return (
    <SelectField label="When" options={options} value={value.event} onChange={(event) => set({ event })} />
  );
}

function ProcessingForm({ value, set }: FormProps<TriggerOf<'processing'>>) {
  const options = { enabled: 'Processing is switched on', disabled: 'Processing is switched off' };
  return (
    <SelectField label="When" options={options} value={value.event} onChange={(event) => set({ event })} />
  );
}

function PortForm({ value, set }: FormProps<TriggerOf<'port'>>) {
  return (
    <>
      <PortField
        placeholder="Any port"
        direction={value.direction}
        value={value.port}
        onChange={(port) => set({ port })}
      />
      <DirectionField value={value.direction} onChange={(direction) => set({ direction })} />
      <SelectField
        label="When"
        options={{
          opened: 'It opens',
          closed: 'It closes',
          plugged: 'It is plugged in',
          unplugged: 'It is unplugged',
          failed: 'It fails to open',
        }}
        value={value.change}
        onChange={(change) => set({ change })}
      />
    </>
  );
}

function FocusForm({ value, set }: FormProps<TriggerOf<'focus'>>) {
  return (
    <>
      <TextField
        label="Program"
        placeholder="Any program"
        value={value.application}
        onChange={(application) => set({ application })}
      />
      <SelectField
        label="When"
        options={{ gained: 'It comes to the front', lost: 'It loses the focus' }}
        value={value.change}
        onChange={(change) => set({ change })}
      />
      <HostField side="trigger" value={value.host} onChange={(host) => set({ host })} />
    </>
  );
}

export function TriggerForm({
  trigger,
  onChange,
}: {
  trigger: Trigger;
  onChange: (trigger: Trigger) => void;
}): ReactElement {
  const form = <T extends Trigger>(value: T): FormProps<T> => ({
    value,
    set: (changes) => onChange(patched(value, changes)),
  });
  switch (trigger.kind) {
    case 'none':
      return <p className="hint">Choose a trigger above, or press Capture and play it.</p>;
    case 'midi':
      return <MidiTriggerForm {...form(trigger)} />;
    case 'raw-midi':
      return (
        <RawMidiForm direction="input" more={toggleAndTempo(trigger, form(trigger).set)} {...form(trigger)} />
      );
    case 'msc':
      return <MscTriggerForm {...form(trigger)} />;
    case 'mmc':
      return <MmcTriggerForm {...form(trigger)} />;
    case 'mtc':
      return <MtcTriggerForm {...form(trigger)} />;
    case 'osc':
      return <OscTriggerForm {...form(trigger)} />;
    case 'dmx':
      return <DmxTriggerForm {...form(trigger)} />;
    case 'http':
      return <HttpTriggerForm {...form(trigger)} />;
    case 'keys':
      return <KeysTriggerForm {...form(trigger)} />;
    case 'serial':
      return (
        <SerialForm direction="input" more={toggleAndTempo(trigger, form(trigger).set)} {...form(trigger)} />
      );
    case 'timer':
      return <TimerForm {...form(trigger)} />;
    case 'perform':
      return <PerformForm {...form(trigger)} />;
    case 'variable':
      return <VariableForm {...form(trigger)} />;
    case 'preset':
      return <PresetForm {...form(trigger)} />;
    case 'project':
      return <ProjectForm {...form(trigger)} />;
    case 'processing':
      return <ProcessingForm {...form(trigger)} />;
    case 'port':
      return <PortForm {...form(trigger)} />;
    case 'focus':
      return <FocusForm {...form(trigger)} />;
    case 'unknown':
      return <UnknownRecord {...trigger} />;
  }
}
