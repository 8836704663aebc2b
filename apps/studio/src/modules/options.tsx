import {
  INVERT_OPTION,
  REVISION_OPTION,
  VALUE_OPTION,
  type ModuleOptions as Options,
  type ModuleProfile,
} from '@rigwire/api';
import { useState } from 'react';
import { CheckField, SearchBox, SelectField, TextField } from '../ui/field';
import { Note } from '../ui/notice';
import { ModuleInput, stored } from './fields';
import { matching, useModuleProfile } from './profile';
import './modules.css';

const MAX_CONTROLS_SHOWN = 200;
const NOT_RUN = 'Its controls are listed once its module has run and reached the equipment.';

type Control = ModuleProfile['controls'][number];

interface Use {
  path: string;
  options?: Record<string, unknown> | undefined;
}

const isAction = (path: string): boolean => path.startsWith('action/');

/** Written out, as a list's default may be another next time. `given` values that no field has are left behind. */
function optionsOf(
  { path, fields }: Control,
  { revision }: ModuleProfile,
  computed: boolean | undefined,
  given: Options = {},
): Options | undefined {
  if (path.startsWith('variable/')) return undefined;
  const values = fields.flatMap(({ id, type, default: initial }) => {
    const value = given[id] ?? (initial === undefined ? undefined : stored(initial, computed));
    return type === 'note' || value === undefined ? [] : [[id, value] as const];
  });
  const own = [INVERT_OPTION, VALUE_OPTION].flatMap((id) => (given[id] ? [[id, given[id]] as const] : []));
  return { ...Object.fromEntries([...values, ...own]), [REVISION_OPTION]: revision };
}

/** The form of one control's options, with the equipment's own lists. */
function ModuleOptions(
  props: Use & {
    port: string;
    computed: boolean | undefined;
    onChange: (options: Options | undefined) => void;
  },
) {
  const { port, path, computed, onChange } = props;
  const options = (props.options ?? {}) as Options;
  const profile = useModuleProfile(port);
  const control = profile?.controls.find((some) => some.path === path);
  if (!profile?.controls.length) return <Note>{NOT_RUN}</Note>;
  const outdated = Number(options[REVISION_OPTION]) < profile.revision;
  const upgraded = 'This was written for an earlier version of the module, and is upgraded as it plays.';
  if (!control)
    return outdated ? <Note>{upgraded}</Note> : <Note tone="warning">The module has no “{path}”.</Note>;
  const change = (id: string, value: Options[string]) =>
    onChange(optionsOf(control, profile, computed, { ...options, [id]: value }));
  const numbers = control.fields.filter(({ type }) => type === 'number');
  return (
    <div className="fields module-fields">
      {control.help && <p className="hint">{control.help}</p>}
      {outdated && <Note>{upgraded} Once you change it here, it is used as shown.</Note>}
      {control.fields.map((field, at) => (
        <ModuleInput
          key={`${path} ${at}`}
          field={field}
          lists={profile.lists}
          computed={computed}
          value={options[field.id] ?? field.default}
          onChange={(value) => change(field.id, value)}
        />
      ))}
      {isAction(path) && !computed && numbers.length > 1 && (
        <SelectField
          label="A fader sets"
          options={Object.fromEntries(numbers.map(({ id, label }) => [id, label]))}
          value={String(
            options[VALUE_OPTION] ?? (numbers.find(({ id }) => !(id in options)) ?? numbers[0])?.id,
          )}
          onChange={(id) => change(VALUE_OPTION, id)}
        />
      )}
      {path.startsWith('feedback/') && (
        <CheckField
          label="Swap on and off"
          checked={options[INVERT_OPTION] === true}
          onChange={(on) => change(INVERT_OPTION, on)}
        />
      )}
    </div>
  );
}

interface PickerProps extends Use {
  port: string;
  /** `state` is feedbacks and variables. */
  side: 'action' | 'state';
  /** For a translator's action, whose options take expressions and `%…%`. A link's are constants. */
  computed?: boolean;
  onChange: (use: Use) => void;
}

/** Chooses one of a module's controls by searching, then shows its options. */
export function ModuleControlPicker({ port, side, computed, path, options, onChange }: PickerProps) {
  const profile = useModuleProfile(port);
  const [search, setSearch] = useState('');
  const controls =
    profile?.controls.filter((control) => isAction(control.path) === (side === 'action')) ?? [];
  if (!profile || controls.length === 0)
    return (
      <TextField
        label="Control"
        hint={NOT_RUN}
        value={path}
        onChange={(typed) => onChange({ path: typed, options })}
      />
    );
  const found = matching(controls, search, (control) => `${control.label} ${control.path}`);
  const label = `Search ${port}'s ${side === 'action' ? 'actions' : 'feedbacks and variables'}`;
  function pick(control: Control) {
    setSearch('');
    if (profile && control.path !== path)
      onChange({ path: control.path, options: optionsOf(control, profile, computed) });
  }
  return (
    <div className="fields">
      <SearchBox label={label} value={search} onChange={setSearch} />
      {path === '' || search !== '' ? (
        <div className="module-list card">
          {found.slice(0, MAX_CONTROLS_SHOWN).map((control) => (
            <button
              key={control.path}
              type="button"
              className="pick"
              title={control.help}
              onClick={() => pick(control)}
            >
              <span className="grow clip">{control.label}</span>
              <code className="muted clip">{control.path}</code>
            </button>
          ))}
          {found.length > MAX_CONTROLS_SHOWN && <p className="hint">Search to see the rest.</p>}
          {found.length === 0 && <p className="hint">Nothing matches.</p>}
        </div>
      ) : (
        <>
          <strong>{controls.find((control) => control.path === path)?.label ?? path}</strong>
          <ModuleOptions
            {...{ port, path, options, computed }}
            onChange={(changed) => onChange({ path, options: changed })}
          />
        </>
      )}
    </div>
  );
}
