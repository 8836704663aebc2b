import type { ActionOf } from '@rigwire/project';
import { TextAreaField } from '../ui/field';
import { DescriptionField, HostField, ListField, OptionalText } from './fields';
import { More } from './layout';
import { parseVariable, type FormProps } from './values';

const MAX_SCRIPT_PARAMETERS = 256;

export function AppleScriptForm({ value, set }: FormProps<ActionOf<'applescript'>>) {
  return (
    <>
      <TextAreaField
        label="Script"
        className="mono"
        rows={6}
        placeholder={'e.g. tell application "Music" to playpause'}
        value={value.script}
        onChange={(script) => set({ script })}
      />
      <ListField
        label="Variables"
        placeholder="e.g. pp, ga"
        limit={MAX_SCRIPT_PARAMETERS}
        parse={parseVariable}
        value={value.parameters}
        onChange={(parameters) => set({ parameters })}
      />
      <More inUse={Boolean(value.handler ?? value.description ?? value.host)}>
        <HostField side="action" value={value.host} onChange={(host) => set({ host })} />
        <OptionalText
          label="Handler"
          placeholder="A name for other scripts to call"
          value={value.handler}
          onChange={(handler) => set({ handler })}
        />
        <DescriptionField value={value.description} onChange={(description) => set({ description })} />
      </More>
    </>
  );
}
