import { actionFieldsOf, triggerFieldsOf, type Action, type PresetRef } from '@rigwire/kinds';
import { actionsOf, type Preset, type Project, type Translator } from '../schema/project';
import { mapControlFields, mapFields, mapTexts } from './roles';
import { mapActions, mapShared, withValue } from './values';

/** A preset's name or number. */
type Target = string | number;

const DELETED = / \(deleted #([\w-]+)\)$/;
const SCRIPT_PRESET = /^(\s*preset\s+)(\d+|"(?:[^"\\]|\\.)*")/i;
const SCRIPT_LIST = /^(\s*set-list\s+list\s+)("(?:[^"\\]|\\.)*"|\S+)/i;

export function mapTranslatorRefs(project: Project, change: (id: string) => string): Project {
  return mapControlFields(project, (role, value) =>
    role === 'translator' ? mapTexts(value, change) : value,
  );
}

function namesPreset(translator: Translator): boolean {
  return [...triggerFieldsOf(translator.incoming), ...actionsOf(translator).flatMap(actionFieldsOf)].some(
    ({ role }) => role === 'preset',
  );
}

function changeRef(ref: PresetRef | Target, change: (target: Target) => Target): PresetRef | Target {
  if (typeof ref !== 'object') return change(ref);
  // A number that comes from a variable is known only while the project runs.
  if ('number' in ref && typeof ref.number === 'string') return ref;
  const before = 'name' in ref ? ref.name : ref.number;
  const after = change(before);
  if (after === before) return ref;
  return typeof after === 'string' ? { name: after } : { number: after };
}

/** A line takes only a number, so the name of a deleted preset makes it one that `check` reports. */
function changeLine(
  line: string,
  change: (target: Target) => Target,
  numberOf: (name: string) => Target,
): string {
  return line.replace(SCRIPT_PRESET, (whole, start: string, word: string) => {
    const before = word.startsWith('"') ? word.slice(1, -1) : Number(word);
    const after = change(before);
    return after === before
      ? whole
      : start + JSON.stringify(typeof after === 'string' ? numberOf(after) : after);
  });
}

/** Changes what set lists name as songs, and what songs name as parts. */
function mapSongs(project: Project, change: (target: Target) => Target): Project {
  const lists =
    project.setLists &&
    mapShared(project.setLists, (list) =>
      withValue(
        list,
        ['songs'],
        mapShared(list.songs, (entry) =>
          typeof entry === 'object' ? withValue(entry, ['song'], change(entry.song)) : change(entry),
        ),
      ),
    );
  const presets = mapShared(project.presets, (preset) =>
    preset.song?.parts ? withValue(preset, ['song', 'parts'], mapShared(preset.song.parts, change)) : preset,
  );
  return withValue(withValue(project, ['setLists'], lists), ['presets'], presets);
}

export function samePresetOrder(a: readonly Preset[], b: readonly Preset[]): boolean {
  return a.length === b.length && a.every(({ id, name }, at) => id === b[at]?.id && name === b[at]?.name);
}

/**
 * Rewrites names and numbers that were meant for the presets `before`, so that each reaches the same preset among
 * those `after`. A reference to a deleted preset gets a name that no preset has, and works again if that id returns.
 */
export function followPresets(project: Project, before: readonly Preset[], after = project.presets): Project {
  if (samePresetOrder(before, after)) return project;
  const firstNamed = (presets: readonly Preset[]) =>
    new Map(presets.map(({ name }, number) => [name, number] as const).reverse());
  const [was, now] = [firstNamed(before), firstNamed(after)];
  const numbers = new Map(after.map(({ id }, number) => [id, number]));

  const follow = (target: Target): Target => {
    const old = before[typeof target === 'number' ? target : (was.get(target) ?? -1)];
    const id = old ? old.id : DELETED.exec(String(target))?.[1];
    if (id === undefined) return target;
    const number = numbers.get(id) ?? -1;
    const preset = after[number];
    if (!preset) return old ? `${old.name} (deleted #${id})` : target;
    return typeof target === 'string' && now.get(preset.name) === number ? preset.name : number;
  };
  return mapFields(
    mapSongs(project, follow),
    (role, value) => {
      if (role === 'preset') return changeRef(value as PresetRef | Target, follow);
      if (role !== 'script') return value;
      return mapTexts(value, (line) => changeLine(line, follow, (name) => now.get(name) ?? name));
    },
    namesPreset,
  );
}

/** Rewrites the actions and script lines that name a set list which had another name `before`. */
export function followSetLists(project: Project, before: Project['setLists']): Project {
  if (before === project.setLists) return project;
  const renamed = (name: string) => {
    const id = before?.find((list) => list.name === name)?.id;
    return (id && project.setLists?.find((list) => list.id === id)?.name) ?? name;
  };
  if (!before?.some(({ name }) => renamed(name) !== name)) return project;
  const inAction = (action: Action) =>
    action.kind === 'set-list' && action.list ? withValue(action, ['list'], renamed(action.list)) : action;
  const inTranslator = (translator: Translator) => mapActions(translator, inAction);
  const inLine = (line: string) =>
    line.replace(SCRIPT_LIST, (whole, start: string, word: string) => {
      const name = word.startsWith('"') ? word.slice(1, -1).replace(/\\(.)/g, '$1') : word;
      return renamed(name) === name ? whole : start + JSON.stringify(renamed(name));
    });
  const presets = mapShared(project.presets, (preset) =>
    withValue(preset, ['translators'], mapShared(preset.translators, inTranslator)),
  );
  return mapControlFields(withValue(project, ['presets'], presets), (role, value) =>
    role === 'script' ? mapTexts(value, inLine) : value,
  );
}
