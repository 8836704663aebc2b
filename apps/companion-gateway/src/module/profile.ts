// What a module has defined, as the studio wants it.
import type { ModuleButton, ModuleField, ModuleOptions, ModuleProfile, ModuleUse } from '@rigwire/api';
import { colorOf, inputsOf, isSecret } from './fields';
import type { Definition, Field, Preset, PresetAction } from './instance';

/** The names that `@rigwire/api` exports. A module's process does not load that library, to stay small. */
export const REVISION_OPTION = '$revision';
export const INVERT_OPTION = '$invert';
export const VALUE_OPTION = '$value';
const MAX_BUTTONS = 10_000;
const MAX_LABEL_LENGTH = 400;

const FIELD_TYPES: Record<string, ModuleField['type'] | undefined> = {
  textinput: 'text',
  number: 'number',
  checkbox: 'switch',
  dropdown: 'choice',
  multidropdown: 'choices',
  colorpicker: 'color',
  'static-text': 'note',
};

export interface Defined {
  revision: number;
  settings: readonly Field[];
  config: ModuleOptions;
  /** By path. */
  controls: ReadonlyMap<string, Definition>;
  presets: readonly Preset[];
}

/** Modules write HTML and Companion's `\n` in their texts. */
function words(text: unknown): string {
  const spaced = String(text ?? '')
    .slice(0, 4 * MAX_LABEL_LENGTH)
    .replace(/<\/?[a-z][^>]*>|\\n|&nbsp;/gi, ' ');
  return spaced.replace(/\s+/g, ' ').trim().slice(0, MAX_LABEL_LENGTH);
}

function finite(value: unknown): number | undefined {
  return Number.isFinite(value) ? Number(value) : undefined;
}

/** A pad does one action on a press and one on a release, so a button that does more is left out. */
function buttonOf(preset: Preset, { controls, revision }: Defined): ModuleButton | undefined {
  const [step, ...laterSteps] = preset.steps ?? [];
  const { down = [], up = [] } = step ?? {};
  const use = ({ actionId, options }: PresetAction): ModuleUse => ({
    path: `action/${actionId}`,
    options: { ...options, [REVISION_OPTION]: revision },
  });
  const [action, release] = [down[0] && use(down[0]), up[0] && use(up[0])];
  if (!action || down.length > 1 || up.length > 1 || laterSteps.length > 0) return undefined;
  if (!controls.has(action.path) || (release && !controls.has(release.path))) return undefined;
  // Companion's own expressions and variables mean nothing here.
  if (/"isExpression"|\$\((local|internal|custom|this):/.test(JSON.stringify([action, release])))
    return undefined;
  // The last feedback is drawn on top.
  const lit = preset.feedbacks?.findLast(({ feedbackId }) => controls.has(`feedback/${feedbackId}`));
  const color = colorOf((lit ?? preset).style?.bgcolor);
  return {
    label: words(preset.name) || words(preset.style?.text) || action.path,
    category: words(preset.category),
    action,
    release,
    light: lit && {
      path: `feedback/${lit.feedbackId}`,
      options: {
        ...lit.options,
        ...(lit.isInverted && { [INVERT_OPTION]: true }),
        [REVISION_OPTION]: revision,
      },
    },
    color: color === '#000000' ? undefined : color,
  };
}

export function profileOf(defined: Defined): ModuleProfile {
  const lists: ModuleProfile['lists'] = [];
  const places = new Map<string, number>();
  function placeOf(choices: NonNullable<Field['choices']>): number {
    const list = choices
      .filter((choice) => choice?.id !== undefined)
      .map(({ id, label }) => ({ id, label: String(label ?? id) }));
    const text = JSON.stringify(list);
    const place = places.get(text) ?? lists.push(list) - 1;
    places.set(text, place);
    return place;
  }
  const fieldsOf = (fields: readonly Field[] = [], isConfig = false): ModuleField[] =>
    fields.flatMap((field) => {
      const known = FIELD_TYPES[field?.type];
      const type = isConfig && inputsOf([field]).some(isSecret) ? 'secret' : known;
      if (!type) return [];
      return {
        id: String(field.id),
        label: words(field.label),
        type,
        help: words(type === 'note' ? field.value : (field.description ?? field.tooltip)) || undefined,
        default: type === 'secret' ? undefined : field.default,
        ...{ min: finite(field.min), max: finite(field.max), step: finite(field.step) },
        list: Array.isArray(field.choices) ? placeOf(field.choices) : undefined,
        custom: field.allowCustom === true || undefined,
      };
    });
  const settings = fieldsOf(defined.settings, true);
  const shown = (id: string): boolean => settings.some((field) => field.id === id && field.type !== 'secret');
  return {
    revision: defined.revision,
    settings,
    config: Object.fromEntries(Object.entries(defined.config).filter(([id]) => shown(id))),
    controls: [...defined.controls].map(([path, { name, description, options }]) => ({
      path,
      label: words(name) || path,
      help: words(description) || undefined,
      fields: fieldsOf(options),
    })),
    lists,
    buttons: defined.presets.flatMap((preset) => buttonOf(preset, defined) ?? []).slice(0, MAX_BUTTONS),
  };
}
