import { isRecord } from '../files/json';
import type { Action } from '../schema/actions';
import { MIDI_FIELD_NAMES } from '../schema/midi-types';
import type { Project, Translator } from '../schema/project';
import type { Trigger } from '../schema/triggers';
import { mapShared, valueAt, withValue } from './values';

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
const SERIAL_DATA = { text: 'template', numbers: 'numbers', hexdump: 'bytes' } as const;

function rolesOfTrigger(trigger: Trigger): Roles {
  const stores = [
    ...['toggle', 'tempo.store', 'parameters', 'counter', 'takeover'],
    ...Object.keys(trigger).filter((field) => field.startsWith('store')),
  ];
  const usual = { port: PORTS, expression: stores };
  switch (trigger.kind) {
    case 'midi':
      return {
        ...usual,
        expression: [...stores, ...MIDI_FIELD_NAMES, 'encoder.position', 'encoder.min', 'encoder.max'],
      };
    case 'raw-midi':
      return { ...usual, bytes: ['bytes'] };
    case 'serial':
      return { ...usual, [SERIAL_DATA[trigger.format]]: ['data'] };
    case 'osc':
      return { ...usual, expression: [...stores, 'arguments.store'], template: ['address'] };
    case 'timer':
    case 'perform':
      return { ...usual, [trigger.kind]: ['name'] };
    case 'variable':
      return { expression: ['name', ...stores] };
    case 'preset':
      return {
        expression: ['store', 'preset.number'],
        preset: typeof trigger.preset === 'object' ? ['preset'] : [],
      };
    default:
      return usual;
  }
}

function rolesOfAction(action: Action): Roles {
  const numbers = [
    ...MIDI_FIELD_NAMES,
    ...[
      'transpose',
      'bpm',
      'x',
      'y',
      'times',
      'delayMs',
      'everyMs',
      'fadeMs',
      'ms',
      'parameters',
      'variable',
    ],
  ];
  const usual = { port: PORTS, expression: numbers };
  switch (action.kind) {
    case 'raw-midi':
      return { ...usual, bytes: ['bytes'] };
    case 'serial':
      return { ...usual, [SERIAL_DATA[action.format]]: ['data', 'releaseData'] };
    case 'msc':
    case 'mmc':
    case 'mtc':
      return {
        port: PORTS,
        expression: ['device', 'control', 'value', 'macro'],
        template: ['cue', 'list', 'path', 'fade', 'time'],
      };
    case 'osc': {
      const values = (text: boolean) =>
        (action.arguments ?? []).flatMap(({ type }, at) =>
          (type === 'string') === text ? `arguments.${at}.value` : [],
        );
      return { port: PORTS, expression: values(false), template: ['address', ...values(true)] };
    }
    case 'http':
      return { port: PORTS, template: ['path', 'headers', 'body', 'releasePath', 'releaseBody'] };
    case 'keys':
      return { template: action.mode === 'text' ? ['keys'] : [] };
    case 'execute':
      return { template: ['file', 'arguments'] };
    case 'timer':
    case 'perform':
      return { ...usual, [action.kind]: ['name'] };
    case 'preset':
      return { expression: ['preset.number'], preset: ['preset'] };
    case 'route':
      return { port: ['from', 'to'] };
    default:
      return usual;
  }
}

const TRANSLATOR_ROLES: Roles = { rules: ['rules'], expression: ['delay.amount'] };
const PROJECT_ROLES: Roles = {
  port: [
    ...PORTS,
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

export function mapTranslatorFields(translator: Translator, change: FieldChange): Translator {
  const { incoming, outgoing } = translator;
  const mapAction = (action: Action) => mapRoles(action, rolesOfAction(action), change);
  const own = mapRoles(translator, TRANSLATOR_ROLES, change);
  return withValue(
    withValue(own, ['incoming'], mapRoles(incoming, rolesOfTrigger(incoming), change)),
    ['outgoing'],
    Array.isArray(outgoing) ? mapShared(outgoing, mapAction) : mapAction(outgoing),
  );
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
      mapRoles(preset, { port: PORTS }, change),
      ['translators'],
      mapShared(preset.translators, (one) => (wanted(one) ? mapTranslatorFields(one, change) : one)),
    ),
  );
  return mapControlFields(mapRoles(withValue(project, ['presets'], presets), PROJECT_ROLES, change), change);
}
