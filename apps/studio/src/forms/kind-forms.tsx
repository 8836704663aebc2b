import {
  ACTION_KINDS,
  TRIGGER_KINDS,
  canHold,
  type Action,
  type Trigger,
  type TriggerOf,
} from '@rigwire/kinds';
import type { ReactElement } from 'react';
import { TurnForm } from '../layers/encoder-fields';
import { LfoForm } from '../layers/lfo-form';
import { ControlActionForm, ControlTriggerForm } from '../surface/control-form';
import { SetListActionForm } from '../songs/song-fields';
import { AppleScriptForm } from './applescript';
import { RawMidiForm, SerialForm } from './bytes';
import { withUsualRelease } from './defaults';
import { DmxActionForm, DmxTriggerForm } from './dmx';
import { HttpActionForm, HttpTriggerForm } from './http';
import { KeysActionForm, KeysTriggerForm } from './keys';
import { UnknownRecord } from './layout';
import { ClockForm, ForwardForm, MidiActionForm } from './midi-actions';
import { MidiTriggerForm } from './midi-trigger';
import { MouseForm } from './mouse';
import { OscActionForm, OscTriggerForm } from './osc';
import { ReleaseFields, SendAsField } from './output-fields';
import { PlainForm } from './plain-form';
import { PortActionForm } from './port';
import { PresetActionForm, PresetForm } from './preset';
import { TempoFields, ToggleFields } from './press-fields';
import { MscActionForm, MscTriggerForm } from './show-control';
import { MmcActionForm, MmcTriggerForm, MtcActionForm, MtcTriggerForm } from './time-code';
import { TimerActionForm } from './timer';
import { patched, type FormProps } from './values';
import { VariableForm } from './variable';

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
    case 'variable':
      return <VariableForm {...form(trigger)} />;
    case 'preset':
      return <PresetForm {...form(trigger)} />;
    case 'control':
      return <ControlTriggerForm {...form(trigger)} />;
    case 'unknown':
      return <UnknownRecord {...trigger} />;
    default:
      return <PlainForm side="trigger" of={TRIGGER_KINDS[trigger.kind]} {...form<Trigger>(trigger)} />;
  }
}

interface ActionFormProps {
  action: Action;
  trigger: Trigger;
  onChange: (action: Action) => void;
}

function KindForm({ action, trigger, onChange }: ActionFormProps): ReactElement {
  const form = <T extends Action>(value: T): FormProps<T> => ({
    value,
    set(changes) {
      const next = patched(value, changes);
      onChange(canHold(next) === canHold(value) ? next : withUsualRelease(next, trigger));
    },
  });
  switch (action.kind) {
    case 'midi':
      return <MidiActionForm trigger={trigger} replace={onChange} {...form(action)} />;
    case 'raw-midi':
      return <RawMidiForm direction="output" {...form(action)} />;
    case 'forward':
      return <ForwardForm {...form(action)} />;
    case 'turn':
      return <TurnForm {...form(action)} />;
    case 'lfo':
      return <LfoForm {...form(action)} />;
    case 'clock':
      return <ClockForm {...form(action)} />;
    case 'msc':
      return <MscActionForm {...form(action)} />;
    case 'mmc':
      return <MmcActionForm {...form(action)} />;
    case 'mtc':
      return <MtcActionForm {...form(action)} />;
    case 'osc':
      return <OscActionForm trigger={trigger} {...form(action)} />;
    case 'dmx':
      return <DmxActionForm trigger={trigger} {...form(action)} />;
    case 'http':
      return <HttpActionForm {...form(action)} />;
    case 'keys':
      return <KeysActionForm {...form(action)} />;
    case 'mouse':
      return <MouseForm {...form(action)} />;
    case 'serial':
      return <SerialForm direction="output" {...form(action)} />;
    case 'timer':
      return <TimerActionForm {...form(action)} />;
    case 'preset':
      return <PresetActionForm {...form(action)} />;
    case 'set-list':
      return <SetListActionForm {...form(action)} />;
    case 'port':
      return <PortActionForm {...form(action)} />;
    case 'applescript':
      return <AppleScriptForm {...form(action)} />;
    case 'control':
      return <ControlActionForm {...form(action)} />;
    case 'unknown':
      return <UnknownRecord {...action} />;
    default:
      return <PlainForm side="action" of={ACTION_KINDS[action.kind]} {...form<Action>(action)} />;
  }
}

export function ActionForm(props: ActionFormProps) {
  return (
    <>
      <KindForm {...props} />
      <ReleaseFields {...props} />
      <SendAsField {...props} />
    </>
  );
}
