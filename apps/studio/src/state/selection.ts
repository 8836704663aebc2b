import { difference } from '@rigwire/api';
import { describeTranslator, same, type Project, type Translator } from '@rigwire/project';
import { flushSync } from 'react-dom';
import { create } from 'zustand';
import { followEdits, propertiesOf, within, type Selection } from '../edit/follow';
import { currentProject, useDocument } from './document';
import { setPreferences } from './preferences';

export type View = 'edit' | 'rig' | 'watch';
export type RigPage = 'ports' | 'router' | 'hosts' | 'settings';
export type Section = 'general' | 'incoming' | 'rules' | 'outgoing' | 'ports';

export const useView = create<{ view: View; rigPage: RigPage; search: string; adding: boolean }>(() => ({
  view: 'edit',
  rigPage: 'ports',
  search: '',
  adding: false,
}));

/** `turn` rises when other things are selected, but not when the same things merely change their numbers. */
export const useSelection = create<Selection & { turn: number }>(() => ({
  scope: 'project',
  preset: 0,
  picked: [],
  turn: 0,
}));

export function showView(view: View, rigPage?: RigPage): void {
  useView.setState({ view, ...(rigPage && { rigPage }) });
}

export function select(wanted: Selection): void {
  const { turn, ...now } = useSelection.getState();
  const next = within(currentProject(), wanted);
  if (!same(now, next)) useSelection.setState({ ...next, turn: turn + 1 });
}

export function selectPresets(picked: number[]): void {
  select({ scope: 'presets', preset: picked.at(-1) ?? useSelection.getState().preset, picked });
}

export function selectProject(): void {
  select({ scope: 'project', preset: useSelection.getState().preset, picked: [] });
}

/** Puts the keyboard in one section of the properties pane. */
export function focusSection(section: Section): void {
  // Drawn at once, so that the very next key lands in the field.
  flushSync(() => {
    showView('edit');
    setPreferences({ showProperties: true });
  });
  const element = document.querySelector(`[data-section="${section}"]`);
  element?.scrollIntoView({ block: 'nearest' });
  const control =
    element?.querySelector<HTMLElement>('[data-first]') ?? element?.querySelector<HTMLElement>('.input');
  control?.focus();
  if (control instanceof HTMLInputElement) control.select();
}

function numbersOf(where: string): number[] {
  return /^\d+(\.\d+)?$/.test(where) ? where.split('.').map(Number) : [];
}

/** Shows a place given as `0.2`, `0` or `project`. */
export function reveal(where: string): void {
  const [preset, translator] = numbersOf(where);
  useView.setState({ view: 'edit', search: '' });
  if (preset === undefined) selectProject();
  else if (translator === undefined) selectPresets([preset]);
  else select({ scope: 'translators', preset, picked: [translator] });
}

/** The name of what is at a place, if it has one. */
export function nameAt({ presets }: Project, where: string): string | undefined {
  const [preset = -1, translator] = numbersOf(where);
  return (translator === undefined ? presets[preset] : presets[preset]?.translators[translator])?.name;
}

export function translatorAt({ presets }: Project, where: string): Translator | undefined {
  const [preset = -1, translator = -1] = numbersOf(where);
  return presets[preset]?.translators[translator];
}

/** The name of what is at a place or, for a translator with none, what it does. */
export function titleAt(project: Project, where: string): string | undefined {
  const translator = translatorAt(project, where);
  return nameAt(project, where) || (translator && describeTranslator(translator));
}

export function selectFirst(): void {
  useView.setState({ search: '' });
  select({ scope: 'translators', preset: 0, picked: [0] });
}

/** When what was selected has gone, `turn` rises, so that typing does not carry on in whatever took its place. */
export function followSelection(): void {
  useDocument.subscribe(({ project, foreign = [], state, conflicts }, before) => {
    if (state && !before.state) return selectFirst();
    if (project === before.project) return;
    const { turn, ...now } = useSelection.getState();
    let followed = foreign === before.foreign ? now : followEdits(now, foreign);
    // Restoring a version replaces every preset, although most of them come back as they were.
    if (now.picked.length && !followed.picked.length)
      followed = followEdits(now, difference(before.project, project));
    const next = within(project, followed);
    // Another project, or edits missed during a cut: equal numbers no longer prove that it is the same thing.
    const leapt = state && before.state && state.revision > before.state.revision + 1;
    const gone =
      !same(followed.picked, next.picked) ||
      next.scope !== now.scope ||
      conflicts.length > before.conflicts.length ||
      (leapt && !same(propertiesOf(before.project, now), propertiesOf(project, next)));
    if (gone || !same(now, next)) useSelection.setState({ ...next, turn: gone ? turn + 1 : turn });
  });
}
