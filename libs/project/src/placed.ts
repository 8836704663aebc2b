import type { Action } from '@rigwire/kinds';
import { resolveNoteNames } from './note-names';
import { actionsOf, type Preset, type Project, type Translator } from './schema/project';

/** A translator in its place. */
export interface PlacedTranslator {
  where: string;
  presetNumber: number;
  preset: Preset;
  translator: Translator;
  actions: readonly Action[];
}

const placedByPreset = new WeakMap<Preset, readonly PlacedTranslator[]>();

/** Cached, as an edit leaves most presets as they were, and the engine waits for this at each one. */
function placedIn(preset: Preset, presetNumber: number): readonly PlacedTranslator[] {
  const before = placedByPreset.get(preset);
  if (before?.[0]?.presetNumber === presetNumber) return before;
  const placed = preset.translators.map((translator, number) => ({
    where: `${presetNumber}.${number}`,
    presetNumber,
    preset,
    translator,
    actions: actionsOf(translator),
  }));
  placedByPreset.set(preset, placed);
  return placed;
}

export function placedTranslators(project: Project): PlacedTranslator[] {
  return resolveNoteNames(project).presets.flatMap(placedIn);
}

/** Divider rows and translators that are switched off do nothing, so they neither get nor settle a warning. */
export function isInUse({ translator }: PlacedTranslator): boolean {
  return translator.active && translator.incoming.kind !== 'none';
}

/** How a message names another translator: `0.2 "Mute"`. */
export function nameOf({ where, translator }: PlacedTranslator): string {
  return translator.name ? `${where} "${translator.name}"` : where;
}
