import {
  NAME_KINDS,
  PROJECT_LISTS,
  PROJECT_VERSION,
  RenameError,
  followPresets,
  followSetLists,
  itemsAt,
  itemsOf,
  presetSchema,
  projectSchema,
  readNativeProject,
  removePort,
  rename,
  translatorSchema,
  valueAt,
  withIds,
  withIdsFrom,
  withNewIds,
  withValue,
  type Item,
  type ItemList,
  type Path,
  type Preset,
  type Project,
} from '@rigwire/project';
import { z } from 'zod';

const index = z.int().min(0);
const id = z.string().max(64);
const text = z.string().max(1024);

/** Everything in a project but its presets, and everything in a preset but its translators. */
const projectDetailsSchema = projectSchema
  .omit({ presets: true })
  // No edit changes the format's version, so any that a client has seen will do.
  .extend({
    version: z
      .int()
      .min(1)
      .max(PROJECT_VERSION)
      .transform((): typeof PROJECT_VERSION => PROJECT_VERSION)
      .pipe(z.literal(PROJECT_VERSION)),
  });
const presetDetailsSchema = presetSchema.omit({ translators: true });

/** An edit that names a place. In a list, each counts places as the edits before it left them. */
export const placedEditSchema = z.discriminatedUnion('op', [
  z.strictObject({ op: z.literal('set-project'), value: projectDetailsSchema }),
  z.strictObject({ op: z.literal('set-preset'), preset: index, value: presetDetailsSchema }),
  z.strictObject({ op: z.literal('insert-presets'), at: index, presets: z.array(presetSchema) }),
  z.strictObject({ op: z.literal('remove-presets'), at: index, count: index }),
  /** `to` is the preset's number after the move. */
  z.strictObject({ op: z.literal('move-preset'), from: index, to: index }),
  z.strictObject({
    op: z.literal('set-translator'),
    preset: index,
    translator: index,
    value: translatorSchema,
  }),
  z.strictObject({
    op: z.literal('insert-translators'),
    preset: index,
    at: index,
    translators: z.array(translatorSchema),
  }),
  z.strictObject({ op: z.literal('remove-translators'), preset: index, at: index, count: index }),
]);
export type PlacedEdit = z.infer<typeof placedEditSchema>;

/** One edit of a project, by place, by id or by name. With no `id` or `parent` it is the project's; with no `before`, last. */
export const editSchema = z.discriminatedUnion('op', [
  ...placedEditSchema.options,
  /** `field` is such as `name` or `incoming.note`. With no `value`, the field is cleared. */
  z.strictObject({ op: z.literal('set'), id: id.optional(), field: text, value: z.unknown().optional() }),
  z.strictObject({
    op: z.literal('insert'),
    parent: id.optional(),
    list: text,
    before: id.optional(),
    items: z.array(z.unknown()),
  }),
  z.strictObject({ op: z.literal('remove'), id }),
  /** With no `parent`, it stays in its list. */
  z.strictObject({ op: z.literal('move'), id, parent: id.optional(), before: id.optional() }),
  z.strictObject({ op: z.literal('rename'), what: z.enum(NAME_KINDS), from: text, to: text }),
  z.strictObject({ op: z.literal('remove-port'), name: text }),
]);
export type Edit = z.infer<typeof editSchema>;

/** An edit does not fit the project. The message is fit to show. */
export class EditError extends Error {}

const isPresets = ({ path }: ItemList) => path[0] === 'presets';
const DETAIL_LISTS = PROJECT_LISTS.filter((list) => !isPresets(list));
const PRESET_LISTS = PROJECT_LISTS.find(isPresets)?.lists ?? [];
const PRESET_DETAIL_LISTS = PRESET_LISTS.filter(({ path }) => path[0] !== 'translators');

function itemAt<T>(list: readonly T[], at: number, what: string): T {
  const item = list[at];
  if (item === undefined) throw new EditError(`There is no ${what} ${at}.`);
  return item;
}

function spliced<T>(list: readonly T[], at: number, count: number, items: readonly T[], what: string): T[] {
  if (at + count > list.length) throw new EditError(`There is no ${what} ${Math.max(at, list.length)}.`);
  return list.slice(0, at).concat(items, list.slice(at + count));
}

interface Place {
  path: Path;
  lists: ItemList[];
}

function search(owner: unknown, lists: ItemList[], wanted: string): Place | undefined {
  for (const list of lists) {
    const items = itemsAt(owner, list);
    for (let at = 0; at < items.length; at++) {
      if (items[at]?.id === wanted) return { path: [...list.path, at], lists: list.lists };
      const inner = list.lists.length > 0 && search(items[at], list.lists, wanted);
      if (inner) return { ...inner, path: [...list.path, at, ...inner.path] };
    }
  }
  return undefined;
}

/** Applies edits one after another to a project whose items all have ids, and keeps it so. */
class Editor {
  /** The ids in use, once an insertion has needed them. */
  private ids: Set<string> | undefined;

  constructor(public project: Project) {}

  apply(edit: Edit): void {
    const { presets, ...details } = this.project;
    const setPresets = (list: Preset[]) => void (this.project = { ...details, presets: list });
    const splice = (number: number, at: number, count: number, items: Preset['translators']) => {
      const preset = itemAt(presets, number, 'preset');
      const translators = spliced(preset.translators, at, count, items, 'translator');
      setPresets(presets.with(number, { ...preset, translators }));
    };
    switch (edit.op) {
      case 'set-project':
        this.ids = undefined;
        return void (this.project = { ...withIdsFrom(details, edit.value, DETAIL_LISTS), presets });
      case 'set-preset': {
        const { translators, ...before } = itemAt(presets, edit.preset, 'preset');
        const value = withIdsFrom(before, edit.value, PRESET_DETAIL_LISTS);
        this.ids = undefined;
        return setPresets(presets.with(edit.preset, { ...value, id: before.id, translators }));
      }
      case 'insert-presets':
        return setPresets(spliced(presets, edit.at, 0, this.identify(edit.presets, PRESET_LISTS), 'preset'));
      case 'remove-presets':
        this.ids = undefined;
        return setPresets(spliced(presets, edit.at, edit.count, [], 'preset'));
      case 'move-preset': {
        const moved = itemAt(presets, edit.from, 'preset');
        return setPresets(spliced(presets.toSpliced(edit.from, 1), edit.to, 0, [moved], 'preset'));
      }
      case 'set-translator': {
        const { id } = itemAt(
          itemAt(presets, edit.preset, 'preset').translators,
          edit.translator,
          'translator',
        );
        return splice(edit.preset, edit.translator, 1, [withValue(edit.value, ['id'], id)]);
      }
      case 'insert-translators':
        return splice(edit.preset, edit.at, 0, this.identify(edit.translators, []));
      case 'remove-translators':
        this.ids = undefined;
        return splice(edit.preset, edit.at, edit.count, []);
      case 'set':
        return this.set([...this.find(edit.id).path, ...edit.field.split('.')], edit.value);
      case 'insert': {
        const { path, lists } = this.find(edit.parent);
        const list = lists.find((each) => each.path.join('.') === edit.list);
        if (!list) throw new EditError(`There is no list called "${edit.list}" there.`);
        return this.insert([...path, ...list.path], edit.before, edit.items);
      }
      case 'remove':
        return this.remove(this.find(edit.id).path);
      case 'move':
        return this.move(edit);
      case 'rename':
        return void (this.project = rename(this.project, edit.what, edit.from, edit.to));
      case 'remove-port':
        return void (this.project = removePort(this.project, edit.name));
    }
  }

  private identify<T extends Item>(items: T[], lists: ItemList[]): T[] {
    return withNewIds(items, lists, (this.ids ??= new Set(itemsOf(this.project).keys())));
  }

  private find(wanted: string | undefined): Place {
    if (wanted === undefined) return { path: [], lists: PROJECT_LISTS };
    const place = search(this.project, PROJECT_LISTS, wanted);
    if (!place)
      throw new EditError(`Nothing in the project has the id "${wanted}". It may have been deleted.`);
    return place;
  }

  /** An edit by id becomes one by place, whose schema checks it. */
  private applyChecked(edit: object): void {
    const { data, error } = placedEditSchema.safeParse(edit);
    const [issue] = error?.issues ?? [];
    if (!data)
      throw new EditError(`That cannot be stored in "${String(issue?.path.at(-1))}": ${issue?.message}`);
    this.apply(data);
  }

  private set(path: Path, value: unknown): void {
    const [top, preset, list, translator] = path;
    const holder = valueAt(this.project, path.slice(0, -1));
    if (Array.isArray(holder)) itemAt(holder, Number(path.at(-1)), 'entry');
    const changed = (depth: number, omitted: string) =>
      withValue(
        withValue(valueAt(this.project, path.slice(0, depth)), [omitted], undefined),
        path.slice(depth),
        value,
      );
    if (top !== 'presets' || typeof preset !== 'number')
      this.applyChecked({ op: 'set-project', value: changed(0, 'presets') });
    else if (list !== 'translators' || typeof translator !== 'number')
      this.applyChecked({ op: 'set-preset', preset, value: changed(2, 'translators') });
    else this.applyChecked({ op: 'set-translator', preset, translator, value: changed(4, 'id') });
  }

  private placeIn(items: Item[], before: string | undefined): number {
    const at = before === undefined ? items.length : items.findIndex((item) => item.id === before);
    if (at < 0) throw new EditError(`Nothing in that list has the id "${before}". It may have been deleted.`);
    return at;
  }

  private insert(list: Path, before: string | undefined, items: unknown[]): void {
    const present = itemsAt(this.project, { path: list });
    const [top, preset, inner = 'translators'] = list;
    const at = this.placeIn(present, before);
    if (top !== 'presets' || inner !== 'translators') {
      // A copy must not take the id of the original, which may come later in the project.
      const taken = itemsOf(this.project);
      const fresh = items.map(
        (item) =>
          JSON.parse(
            JSON.stringify(item, (key, value: unknown) =>
              key === 'id' && typeof value === 'string' && taken.has(value) ? undefined : value,
            ),
          ) as unknown,
      );
      this.set(list, spliced<unknown>(present, at, 0, fresh, 'item'));
    } else if (preset === undefined) this.applyChecked({ op: 'insert-presets', at, presets: items });
    else this.applyChecked({ op: 'insert-translators', preset, at, translators: items });
  }

  private remove(path: Path): void {
    const [list, at] = [path.slice(0, -1), Number(path.at(-1))];
    this.ids = undefined;
    this.project = withValue(this.project, list, itemsAt(this.project, { path: list }).toSpliced(at, 1));
  }

  private move({ id, parent, before }: Extract<Edit, { op: 'move' }>): void {
    const { path } = this.find(id);
    const item = valueAt(this.project, path) as Item;
    let list = path.slice(0, -1);
    if (parent !== undefined) {
      const owner = this.find(parent);
      const inner = owner.lists.find((each) => each.path.at(-1) === list.at(-1));
      if (!inner) throw new EditError(`The item "${parent}" cannot hold "${id}".`);
      list = [...owner.path, ...inner.path];
    }
    if (before === id) return;
    this.remove(path);
    const present = itemsAt(this.project, { path: list });
    this.project = withValue(this.project, list, present.toSpliced(this.placeIn(present, before), 0, item));
  }
}

function run(original: Project, edits: readonly Edit[], follow: boolean): Project {
  const editor = new Editor(original.presets.every(({ id }) => id) ? original : withIds(original));
  try {
    for (const edit of edits) {
      const { presets, setLists } = editor.project;
      editor.apply(edit);
      if (follow) editor.project = followSetLists(followPresets(editor.project, presets), setLists);
    }
  } catch (error) {
    throw error instanceof RenameError ? new EditError(error.message) : error;
  }
  return editor.project;
}

/**
 * Applies all of the edits or, throwing `EditError`, none. References to presets follow each edit, new items get ids,
 * and what is unchanged is shared with the original.
 */
export function applyEdits(project: Project, edits: readonly Edit[]): Project {
  return run(project, edits, true);
}

/** The same for edits that hold every change already, as those from `difference` do. No reference is rewritten. */
export function replayEdits(project: Project, edits: readonly Edit[]): Project {
  return run(project, edits, false);
}

const OLDER_CONTENT: Record<string, { field: string; path: Path }> = {
  'set-project': { field: 'value', path: [] },
  'insert-presets': { field: 'presets', path: ['presets'] },
  'set-translator': { field: 'value', path: ['presets', 0, 'translators', 0] },
  'insert-translators': { field: 'translators', path: ['presets', 0, 'translators'] },
};

/** Reads an edit to `project` that was stored in project format 2, by migrating a project that holds its content. */
export function upgradeEdit(
  stored: unknown,
  { format, mtpro }: Pick<Project, 'format' | 'mtpro'>,
): PlacedEdit {
  const content = OLDER_CONTENT[String(valueAt(stored, ['op']))];
  if (!content) return placedEditSchema.parse(stored);
  const { field, path } = content;
  const holder = withValue(
    { format, mtpro, presets: [{ translators: [{}] }] },
    path,
    valueAt(stored, [field]),
  );
  const upgraded = valueAt(readNativeProject(JSON.stringify({ ...holder, version: 2 })), path);
  const value = path.length > 0 ? upgraded : withValue(upgraded, ['presets'], undefined);
  return placedEditSchema.parse(withValue(stored, [field], value));
}
