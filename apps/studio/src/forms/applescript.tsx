import type { ActionOf } from '@rigwire/kinds';
import { TextAreaField } from '../ui/field';
import { DescriptionField, HostField, ListField, OptionalText } from './fields';
import { More } from './layout';
import { binder, parseVariable, type FormProps } from './values';

const MAX_SCRIPT_PARAMETERS = 256;

export function AppleScriptForm({ value, set }: FormProps<ActionOf<'applescript'>>) {
  const bind = binder(value, set);
  return (
    <>
      <TextAreaField
        label="Script"
        className="mono"
        rows={6}
        placeholder={'e.g. tell application "Music" to playpause'}
        {...bind('script')}
      />
      <ListField
        label="Variables"
        placeholder="e.g. pp, ga"
        limit={MAX_SCRIPT_PARAMETERS}
        parse={parseVariable}
        {...bind('parameters')}
      />
      <More inUse={Boolean(value.handler ?? value.description ?? value.host)}>
        <HostField side="action" {...bind('host')} />
        <OptionalText label="Handler" placeholder="A name for other scripts to call" {...bind('handler')} />
        <DescriptionField {...bind('description')} />
      </More>
    </>
  );
}
