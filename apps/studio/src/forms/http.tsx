import { MAX_HTTP_HEADERS, type ActionOf, type TriggerOf } from '@rigwire/kinds';
import { parseTemplate } from '@rigwire/rules';
import { HTTP_METHODS, type HttpMethod } from '@rigwire/venue';
import { X } from 'lucide-react';
import { IconButton } from '../ui/button';
import { Field, Indent, ParsedField, SelectField, TextAreaField, TextField } from '../ui/field';
import { ParsedInput, anyText, type Parsed } from '../ui/parsed-input';
import { NumberField, OptionalText, VariableField } from './fields';
import { More } from './layout';
import { NewName, PortField } from './ports-field';
import { parseGlobalName } from './press-fields';
import { binder, errorOf, optional, type FormProps } from './values';

const METHODS = Object.fromEntries(HTTP_METHODS.map((method) => [method, method])) as Record<
  HttpMethod,
  string
>;
const BODY_FORMATS = { auto: 'JSON if it looks so, or text', json: 'JSON', form: 'A form', text: 'Text' };

function Server({ value, set }: FormProps<{ port: string }>) {
  return (
    <PortField
      kind="http"
      placeholder="A name, such as Camera"
      hint="Its host and password are set in the Rig view."
      value={value.port}
      onChange={(port) => set({ port })}
    />
  );
}

export function HttpTriggerForm({ value, set }: FormProps<TriggerOf<'http'>>) {
  const bind = binder(value, set);
  return (
    <>
      <Server value={value} set={set} />
      <OptionalText label="Path" className="mono" placeholder="The answer to any request" {...bind('path')} />
      <NumberField
        label="Status"
        placeholder="Any"
        hint="0 means that no answer came."
        range={[0, 999]}
        {...bind('status')}
      />
      <VariableField label="Status in" placeholder="A variable for the status" {...bind('store')} />
      <ParsedField<string | undefined>
        label="Body in"
        placeholder="A text variable"
        hint="Capture shows a JSON answer as a tree, where a click picks a field."
        text={value.storeBody ?? ''}
        parse={optional(parseGlobalName)}
        onChange={(storeBody) => set({ storeBody })}
      />
    </>
  );
}

function Headers({ value: { headers = {} }, set }: FormProps<ActionOf<'http'>>) {
  const entries = Object.entries(headers);
  const store = (next: [string, string][]) =>
    set({ headers: next.length ? Object.fromEntries(next) : undefined });
  return (
    <>
      {entries.map(([name, text], at) => (
        <Field key={name} label={name}>
          {(id) => (
            <div className="row">
              <ParsedInput
                id={id}
                text={text}
                parse={anyText}
                onChange={(next) => store(entries.with(at, [name, next]))}
              />
              <IconButton label={`Remove ${name}`} icon={X} onClick={() => store(entries.toSpliced(at, 1))} />
            </div>
          )}
        </Field>
      ))}
      {entries.length < MAX_HTTP_HEADERS && (
        <Indent>
          <NewName
            label="New header"
            onAdd={(name) => Object.hasOwn(headers, name) || store([...entries, [name, '']])}
          />
        </Indent>
      )}
    </>
  );
}

export function HttpActionForm({ value, set }: FormProps<ActionOf<'http'>>) {
  const { method = 'GET', body, bodyFormat = 'auto' } = value;
  return (
    <>
      <Server value={value} set={set} />
      <SelectField
        label="Method"
        options={METHODS}
        value={method}
        onChange={(next) => set({ method: next })}
      />
      <TextField
        label="Path"
        className="mono"
        placeholder="e.g. /preset/%pp%"
        hint="%pp% gives a variable, here and in the body and headers."
        value={value.path}
        onChange={(path) => set({ path })}
      />
      {(body !== undefined || (method !== 'GET' && method !== 'HEAD')) && (
        <TextAreaField
          label="Body"
          className="mono"
          value={body}
          parse={(text) => parseBody(text, value.bodyFormat)}
          problem={errorOf(parseBody(body ?? '', value.bodyFormat))}
          onChange={(text) => set({ body: text || undefined })}
        />
      )}
      <More inUse={Boolean(value.headers ?? value.bodyFormat)}>
        <SelectField
          label="Body is"
          options={BODY_FORMATS}
          value={bodyFormat}
          onChange={(next) => set({ bodyFormat: next === 'auto' ? undefined : next })}
        />
        <Headers value={value} set={set} />
      </More>
    </>
  );
}

/** Refuses a request's body that is meant as JSON and is not. Any `%…%` in it counts as a number. */
export function parseBody(value: string, format: ActionOf<'http'>['bodyFormat']): Parsed<string> {
  if (!value || (format ? format !== 'json' : !/^\s*[{[]/.test(value))) return { value };
  const filled = parseTemplate(value).map((part) => (typeof part === 'string' ? part : '1'));
  try {
    JSON.parse(filled.join(''));
    return { value };
  } catch (error) {
    const reason = (error as Error).message.replace(/( in JSON| at position|, ".*).*/s, '');
    return { error: `This is not JSON: ${reason}. To send it as it is, choose Text under More options.` };
  }
}
