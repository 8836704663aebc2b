import type { ProjectView, TranslatorView } from '../kind';

/** The translator at `preset.translator`. */
export function translatorAt(project: ProjectView | undefined, from: string): TranslatorView | undefined {
  const [preset = -1, position = -1] = from.split('.').map((part) => parseInt(part));
  return project?.presets[preset]?.translators[position];
}

/** Where a translator is after an edit. Undefined once it is deleted or switched off. */
export function placeAfter(
  before: ProjectView | undefined,
  after: ProjectView,
  from: string,
): string | undefined {
  const id = translatorAt(before, from)?.id;
  if (id === undefined) return translatorAt(after, from)?.active ? from : undefined;
  for (const [number, { translators }] of after.presets.entries()) {
    const position = translators.findIndex((one) => one.id === id && one.active);
    if (position >= 0) return `${number}.${position}`;
  }
  return undefined;
}
