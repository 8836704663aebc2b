// Edits of the show's pages. Each names pages and controls by id, so it holds whatever another screen has moved.
import type { Edit } from '@rigwire/api';
import { MAX_SHOW_CONTROLS, MAX_SHOW_PAGES, same, type ShowControl, type ShowPage } from '@rigwire/project';

export function addPage(pages: ShowPage[], ...controls: ShowControl[]): Edit[] {
  if (pages.length >= MAX_SHOW_PAGES) throw new Error(`A show has up to ${MAX_SHOW_PAGES} pages.`);
  return [{ op: 'insert', list: 'show.pages', items: [{ name: `Page ${pages.length + 1}`, controls }] }];
}

/** Adds a control at the end of a page, or on a new page if that one is full or gone. */
export function addControl(pages: ShowPage[], page: ShowPage | undefined, control: ShowControl): Edit[] {
  if (!page || page.controls.length >= MAX_SHOW_CONTROLS) return addPage(pages, control);
  return [{ op: 'insert', parent: page.id, list: 'controls', items: [control] }];
}

/** `place` is the control's place on `page` after the move. */
export function moveControl({ id = '' }: ShowControl, page: ShowPage, place: number): Edit[] {
  const others = page.controls.filter((other) => other.id !== id);
  if (others.length >= MAX_SHOW_CONTROLS) throw new Error(`A page holds ${MAX_SHOW_CONTROLS} controls.`);
  return [{ op: 'move', id, parent: page.id, before: others[place]?.id }];
}

const firesTranslator = (control: ShowControl): boolean =>
  'translator' in control && control.translator !== undefined;

/**
 * Saves a form that was opened on `was`. Only the fields that were changed in it are set. Undefined if the control
 * has been deleted since.
 */
export function changeControl(pages: ShowPage[], was: ShowControl, wanted: ShowControl): Edit[] | undefined {
  const { id = '' } = was;
  const page = pages.find(({ controls }) => controls.some((control) => control.id === id));
  if (!page) return undefined;
  if (was.kind !== wanted.kind || firesTranslator(was) !== firesTranslator(wanted)) {
    const before = page.controls[page.controls.findIndex((control) => control.id === id) + 1]?.id;
    return [
      { op: 'remove', id },
      { op: 'insert', parent: page.id, list: 'controls', before, items: [wanted] },
    ];
  }
  const [from, to]: Record<string, unknown>[] = [was, { ...wanted, id }];
  return Object.keys({ ...from, ...to })
    .filter((field) => !same(from?.[field], to?.[field]))
    .map((field) => ({ op: 'set', id, field, value: to?.[field] }));
}
