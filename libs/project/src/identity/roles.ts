import {
  mapAction,
  mapCondition,
  mapLink,
  mapTrigger,
  type Condition,
  type FieldRole,
  type FieldVisitor,
} from '@rigwire/kinds';
import { isRecord } from '../files/json';
import type { Preset, Project, Translator } from '../schema/project';
import { mapActions, mapShared, valueAt, withValue } from './values';

/** What a field holds. A plain variable is an `expression`. `script` is a show control's script lines. */
export type Role =
  | 'port'
  | 'timer'
  | 'perform'
  | 'preset'
  | 'translator'
  | 'expression'
  | 'template'
  | 'bytes'
  | 'numbers'
  | 'rules'
  | 'script';

/** Field names by role. A dot leads into a field, or into each entry of a list. */
type Roles = Partial<Record<Role, readonly string[]>>;

/** Gives the field's new value, or the value itself. `owner` is the trigger, action or control that has the field. */
export type FieldChange = (role: Role, value: unknown, owner: object) => unknown;

const PORTS = ['port', 'ports', 'inputs', 'outputs'];

/** Renaming treats all variables alike, and all ports. */
const RENAMED: Record<FieldRole, Role | undefined> = {
  ...{ expression: 'expression', read: 'expression', store: 'expression', update: 'expression' },
  ...{ template: 'template', bytes: 'bytes', numbers: 'numbers' },
  ...{ ports: 'port', port: 'port', 'any-port': 'port', input: 'port', output: 'port' },
  ...{ preset: 'preset', timer: 'timer', perform: 'perform', host: undefined, 'control-port': 'port' },
};

const TRANSLATOR_ROLES: Roles = { rules: ['rules'], expression: ['delay.amount'] };
const PROJECT_ROLES: Roles = {
  port: [
    ...PORTS,
    'banks.previous.port',
    'banks.next.port',
    'routes.from',
    'routes.to',
    'serialPorts.name',
    'options.echoGuards.input',
    'options.echoGuards.output',
  ],
  expression: ['variables.name'],
};
const CONTROL_ROLES: Roles = {
  port: PORTS,
  expression: ['variable', 'lit'],
  template: ['label'],
  preset: ['preset'],
  translator: ['translator'],
  script: ['press', 'release'],
};

function mapAt(value: unknown, path: readonly string[], change: (value: unknown) => unknown): unknown {
  const [key, ...rest] = path;
  if (value === undefined) return value;
  if (key === undefined) return change(value);
  if (Array.isArray(value) && !/^\d/.test(key))
    return mapShared(value, (entry) => mapAt(entry, path, change));
  return withValue(value, [key], mapAt(valueAt(value, [key]), rest, change));
}

function mapRoles<T extends object>(owner: T, roles: Roles, change: FieldChange): T {
  let result: unknown = owner;
  for (const [role, fields] of Object.entries(roles) as [Role, string[]][])
    for (const field of fields)
      result = mapAt(result, field.split('.'), (value) => change(role, value, owner));
  return result as T;
}

/** Changes every text within a value, however deep. */
export function mapTexts(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return mapShared(value, (entry) => mapTexts(entry, change));
  if (!isRecord(value)) return value;
  return Object.keys(value).reduce(
    (result, key) => withValue(result, [key], mapTexts(value[key], change)),
    value,
  );
}

function visitor(part: object, change: FieldChange): FieldVisitor {
  return ({ role, value }) => (RENAMED[role] ? change(RENAMED[role], value, part) : value);
}

function mapWhen<T extends { when?: Condition | undefined }>(owner: T, change: FieldChange): T {
  return owner.when
    ? withValue(owner, ['when'], mapCondition(owner.when, visitor(owner.when, change)))
    : owner;
}

export function mapTranslatorFields(translator: Translator, change: FieldChange): Translator {
  const { incoming } = translator;
  const own = mapWhen(mapRoles(translator, TRANSLATOR_ROLES, change), change);
  const heard = withValue(own, ['incoming'], mapTrigger(incoming, visitor(incoming, change)));
  return mapActions(heard, (action) => mapAction(action, visitor(action, change)));
}

function mapLinks(preset: Preset, change: FieldChange): Preset {
  const links = preset.links && mapShared(preset.links, (link) => mapLink(link, visitor(link, change)));
  return withValue(preset, ['links'], links);
}

/** The ports of profiles are keys. */
function mapProfiles(project: Project, change: FieldChange): Project {
  const entries = Object.entries(project.profiles ?? {});
  const changed = entries.map(([port, profile]) => [String(change('port', port, project)), profile] as const);
  const isSame = changed.every(([port], at) => port === entries[at]?.[0]);
  return isSame ? project : { ...project, profiles: Object.fromEntries(changed) };
}

export function mapControlFields(project: Project, change: FieldChange): Project {
  return mapAt(project, ['show', 'pages', 'controls'], (controls) =>
    mapShared(controls as object[], (control) => mapRoles(control, CONTROL_ROLES, change)),
  ) as Project;
}

/** Visits every field that has a role, in the translators that are `wanted` and all else. What is unchanged is shared. */
export function mapFields(
  project: Project,
  change: FieldChange,
  wanted: (translator: Translator) => boolean = () => true,
): Project {
  const presets = mapShared(project.presets, (preset) =>
    withValue(
      mapLinks(mapWhen(mapRoles(preset, { port: PORTS }, change), change), change),
      ['translators'],
      mapShared(preset.translators, (one) => (wanted(one) ? mapTranslatorFields(one, change) : one)),
    ),
  );
  return mapControlFields(
    mapRoles(withValue(mapProfiles(project, change), ['presets'], presets), PROJECT_ROLES, change),
    change,
  );
}
