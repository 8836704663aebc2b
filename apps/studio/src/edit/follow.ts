import type { PlacedEdit as Edit } from '@rigwire/api';
import type { Project } from '@rigwire/project';

export interface Selection {
  scope: 'project' | 'presets' | 'translators';
  /** The preset whose translators are listed. */
  preset: number;
  /** The numbers of the selected presets or translators; the last has the cursor. */
  picked: number[];
}

function presetAfter(number: number, edit: Edit): number[] {
  if (edit.op === 'insert-presets') return [number < edit.at ? number : number + edit.presets.length];
  if (edit.op === 'remove-presets') return afterRemoval(number, edit);
  if (edit.op !== 'move-preset') return [number];
  if (number === edit.from) return [edit.to];
  const closed = number > edit.from ? number - 1 : number;
  return [closed >= edit.to ? closed + 1 : closed];
}

function translatorAfter(number: number, preset: number, edit: Edit): number[] {
  if (!('preset' in edit) || edit.preset !== preset) return [number];
  if (edit.op === 'insert-translators') return [number < edit.at ? number : number + edit.translators.length];
  return edit.op === 'remove-translators' ? afterRemoval(number, edit) : [number];
}

function afterRemoval(number: number, { at, count }: { at: number; count: number }): number[] {
  return number < at ? [number] : number < at + count ? [] : [number - count];
}

/** Keeps the selection on the same things while someone else adds, removes or moves others. */
export function followEdits(selection: Selection, edits: readonly Edit[]): Selection {
  return edits.reduce(({ scope, preset, picked }: Selection, edit): Selection => {
    const [moved] = presetAfter(preset, edit);
    if (moved === undefined) return { scope: scope === 'project' ? scope : 'presets', preset, picked: [] };
    const after = (number: number) =>
      scope === 'presets' ? presetAfter(number, edit) : translatorAfter(number, preset, edit);
    return { scope, preset: moved, picked: picked.flatMap(after) };
  }, selection);
}

/** The nearest selection that exists in this project. */
export function within({ presets }: Project, { scope, preset: wanted, picked: all }: Selection): Selection {
  const preset = Math.max(0, Math.min(wanted, presets.length - 1));
  if (!presets.length || scope === 'project') return { scope: 'project', preset, picked: [] };
  const count = scope === 'presets' ? presets.length : (presets[wanted]?.translators.length ?? 0);
  const picked = all.filter((number) => number >= 0 && number < count);
  return picked.length ? { scope, preset, picked } : { scope: 'presets', preset, picked: [preset] };
}

/** What the properties pane edits for a selection. */
export function propertiesOf(
  { presets, ...details }: Project,
  { scope, preset, picked }: Selection,
): unknown {
  if (scope === 'project') return details;
  return picked.map((row) =>
    scope === 'presets' ? { ...presets[row], translators: [] } : presets[preset]?.translators[row],
  );
}

/** Where the last of some edits happened, so that an undo can be seen. */
export function placeOf(edits: readonly Edit[]): Selection | undefined {
  const edit = edits.at(-1);
  if (!edit || edit.op === 'set-project') return undefined;
  if (edit.op === 'set-translator')
    return { scope: 'translators', preset: edit.preset, picked: [edit.translator] };
  if ('preset' in edit && 'at' in edit) {
    const at = edit.op === 'remove-translators' ? Math.max(0, edit.at - 1) : edit.at;
    return { scope: 'translators', preset: edit.preset, picked: [at] };
  }
  const preset = edit.op === 'set-preset' ? edit.preset : edit.op === 'move-preset' ? edit.to : edit.at;
  return { scope: 'presets', preset, picked: [preset] };
}
