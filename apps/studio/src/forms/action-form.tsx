import { canHold, type Action, type Trigger } from '@rigwire/project';
import type { ReactElement } from 'react';
import { RawMidiForm, SerialForm } from './bytes';
import {
  PerformActionForm,
  PortActionForm,
  PresetActionForm,
  ProcessingActionForm,
  RouteActionForm,
  StorageForm,
  TimerActionForm,
  WaitForm,
} from './control-actions';
import { withUsualRelease } from './defaults';
import { AppleScriptForm, ExecuteForm, FocusActionForm, MouseForm } from './desktop-actions';
import { DmxActionForm } from './dmx';
import { HttpActionForm } from './http';
import { KeysActionForm } from './keys';
import { ClockForm, ForwardForm, MidiActionForm } from './midi-actions';
import { OscActionForm } from './osc';
import { ReleaseFields, SendAsField } from './output-fields';
import { MscActionForm } from './show-control';
import { MmcActionForm, MtcActionForm } from './time-code';
import { UnknownRecord } from './layout';
import { patched, type FormProps } from './values';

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
    case 'none':
      return <p className="hint">Choose an action above. Without one, the rules still run.</p>;
    case 'midi':
      return <MidiActionForm trigger={trigger} replace={onChange} {...form(action)} />;
    case 'raw-midi':
      return <RawMidiForm direction="output" {...form(action)} />;
    case 'forward':
      return <ForwardForm {...form(action)} />;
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
    case 'perform':
      return <PerformActionForm {...form(action)} />;
    case 'preset':
      return <PresetActionForm {...form(action)} />;
    case 'processing':
      return <ProcessingActionForm {...form(action)} />;
    case 'port':
      return <PortActionForm {...form(action)} />;
    case 'route':
      return <RouteActionForm {...form(action)} />;
    case 'panic':
      return (
        <p className="hint">
          Stops every timer, releases every note, key and button, and silences every output.
        </p>
      );
    case 'execute':
      return <ExecuteForm {...form(action)} />;
    case 'applescript':
      return <AppleScriptForm {...form(action)} />;
    case 'focus':
      return <FocusActionForm {...form(action)} />;
    case 'storage':
      return <StorageForm {...form(action)} />;
    case 'wait':
      return <WaitForm {...form(action)} />;
    case 'unknown':
      return <UnknownRecord {...action} />;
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
