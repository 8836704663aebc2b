import { isRecord } from '../files/json';
import type { Preset, Project } from '../schema/project';
import { PROJECT_LISTS, itemsAt, itemsOf, type Item, type ItemList } from './ids';
import { followPresets, samePresetOrder } from './references';
import { same, unmoved, valueAt, withValue } from './values';

/** A field of an item that both sides changed. `id` is empty for the project, and `field` where one side deleted it. */
export interface Clash {
  id: string;
  field: string;
}

type Side = 'mine' | 'theirs';

/** An item, with the id of the item that holds it. */
interface Entry {
  item: Item;
  owner: string;
  list: ItemList;
}
type Entries = Map<string, Entry>;

function entriesOf(project: Project): Entries {
  const entries: Entries = new Map();
  for (const [id, { item, path, list }] of itemsOf(project)) {
    const owner = valueAt(project, path.slice(0, -1 - list.path.length)) as Item;
    entries.set(id, { item, owner: owner.id ?? '', list });
  }
  return entries;
}

const idsOf = (items: Item[]) => items.map(({ id }) => id ?? '');

/** Objects of different kinds share no fields, whatever these are called. */
function sameKind(values: unknown[]): boolean {
  const kinds = values.map((value) =>
    ['kind', 'type', 'do', 'mode', 'format'].map((key) => valueAt(value, [key])).join(),
  );
  return new Set(kinds).size === 1;
}

/** Their order, with what I added or moved placed after what it follows in mine. */
function mergeOrder(
  base: string[],
  mine: string[],
  theirs: string[],
  members: ReadonlySet<string>,
): string[] {
  const [stayed, known, ours] = [unmoved(base, mine), new Set(base), new Set(mine)];
  const backbone = theirs.filter((id) => members.has(id) && (stayed.has(id) || !ours.has(id)));
  const anchors = new Set(backbone);
  const following = new Map<string, string[]>([['', []]]);
  let anchor = '';
  for (const id of mine) {
    if (anchors.has(id)) following.set((anchor = id), []);
    else if (members.has(id)) following.get(anchor)?.push(id);
  }
  // Where both added at one place, theirs came first.
  const order: string[] = [];
  let waiting = following.get('') ?? [];
  for (const id of backbone) {
    if (known.has(id)) {
      for (const placed of waiting) order.push(placed);
      waiting = following.get(id) ?? [];
    }
    order.push(id);
  }
  return [...new Set([...order, ...waiting, ...members])];
}

class Merger {
  readonly clashes: Clash[] = [];
  private readonly entries: [Entries, Entries, Entries];
  private readonly owners = new Map<string, string | undefined>();
  private readonly members = new Map<string, Set<string>>();

  constructor(
    private readonly projects: [base: Project, mine: Project, theirs: Project],
    private readonly winner: Side,
  ) {
    this.entries = [entriesOf(projects[0]), entriesOf(projects[1]), entriesOf(projects[2])];
    for (const [id, { list }] of new Map([...this.entries[1], ...this.entries[2]])) {
      const owner = this.ownerOf(id);
      if (owner === undefined) continue;
      const key = `${owner} ${list.path.join()}`;
      this.members.set(key, (this.members.get(key) ?? new Set<string>()).add(id));
    }
  }

  result(): Project {
    return this.item('', this.projects, PROJECT_LISTS) as Project;
  }

  private clash<T>(id: string, field: string, mine: T, theirs: T): T {
    this.clashes.push({ id, field });
    return this.winner === 'mine' ? mine : theirs;
  }

  /** Undefined for an item that the result does not have. */
  private ownerOf(id: string): string | undefined {
    if (id === '') return id;
    if (!this.owners.has(id)) {
      const candidates = this.candidateOwners(id);
      this.owners.set(
        id,
        candidates.find((owner) => this.ownerOf(owner) !== undefined),
      );
    }
    return this.owners.get(id);
  }

  /** The first that the result has will hold the item. */
  private candidateOwners(id: string): string[] {
    const [base, mine, theirs] = this.entries.map((entries) => entries.get(id));
    if (mine && theirs) {
      const [ours, other] = [
        [mine.owner, theirs.owner],
        [theirs.owner, mine.owner],
      ];
      if (mine.owner === theirs.owner || theirs.owner === base?.owner) return ours;
      return mine.owner === base?.owner ? other : this.clash(id, 'place', ours, other);
    }
    const kept = mine ?? theirs;
    if (!kept || !base) return kept ? [kept.owner] : [];
    const deleter = this.entries[mine ? 2 : 1];
    // What was deleted along with its owner stays or goes with that.
    if (kept.owner === base.owner && base.owner !== '' && !deleter.has(base.owner)) return [kept.owner];
    if (kept.owner === base.owner && same(kept.item, base.item)) return [];
    return this.clash(id, '', mine ? [kept.owner] : [], mine ? [] : [kept.owner]);
  }

  private field(id: string, path: string[], [base, mine, theirs]: unknown[]): unknown {
    if (same(base, mine) || same(mine, theirs)) return theirs;
    if (same(base, theirs)) return mine;
    const compared = base === undefined ? [mine, theirs] : [base, mine, theirs];
    // A reference to a preset is a name or a number, never both.
    if (
      !isRecord(mine) ||
      !isRecord(theirs) ||
      !compared.every(isRecord) ||
      !sameKind(compared) ||
      path.at(-1) === 'preset'
    )
      return this.clash(id, path.join('.'), mine, theirs);
    return Object.keys({ ...(base as object), ...mine, ...theirs }).reduce((result, key) => {
      const values = [base, mine, theirs].map((value) => valueAt(value, [key]));
      return withValue(result, [key], this.field(id, [...path, key], values));
    }, theirs);
  }

  private item(id: string, [base, ...sides]: unknown[], lists: ItemList[]): unknown {
    if (sides.every((side) => side === base)) return base;
    const [mine, theirs] = [sides[0] ?? sides[1], sides[1] ?? sides[0]];
    const bare = (value: unknown) =>
      lists.reduce((rest, { path }) => withValue(rest, path, undefined), value);
    let result = this.field(id, [], [base, mine, theirs].map(bare));
    for (const list of lists) {
      const [before = [], ours = [], other = []] = [base, mine, theirs].map((value) =>
        idsOf(itemsAt(value, list)),
      );
      const order = mergeOrder(
        before,
        ours,
        other,
        this.members.get(`${id} ${list.path.join()}`) ?? new Set(),
      );
      const items = order.map((inner) =>
        this.item(
          inner,
          this.entries.map((all) => all.get(inner)?.item),
          list.lists,
        ),
      );
      const [was, ...now] = [base, mine, theirs].map((value) => valueAt(value, list.path));
      const absent =
        items.length === 0 && (was === undefined ? now.every((one) => !one) : now.includes(undefined));
      result = withValue(result, list.path, absent ? undefined : items);
      // A group of fields, such as `show`, goes with its only list.
      if (
        absent &&
        same(valueAt(result, list.path.slice(0, -1)), {}) &&
        [mine, theirs].some((one) => !valueAt(one, list.path.slice(0, -1)))
      )
        result = withValue(result, list.path.slice(0, -1), undefined);
    }
    return [theirs, mine].find((side) => same(side, result)) ?? result;
  }
}

/** A preset that all three share is merged without its translators, so that the time taken follows what has changed. */
function mergeItems(base: Project, mine: Project, theirs: Project, winner: Side) {
  const [ours, others] = [new Set(mine.presets), new Set(theirs.presets)];
  const shared = new Map(
    base.presets.filter((one) => ours.has(one) && others.has(one)).map((one) => [one.id, one]),
  );
  const emptied = new Map([...shared].map(([id, preset]) => [id, { ...preset, translators: [] }]));
  const swapping = (project: Project, presets: Map<string | undefined, Preset>): Project => ({
    ...project,
    presets: project.presets.map((preset) => presets.get(preset.id) ?? preset),
  });
  const merger = new Merger(
    [swapping(base, emptied), swapping(mine, emptied), swapping(theirs, emptied)],
    winner,
  );
  return { project: swapping(merger.result(), shared), clashes: merger.clashes };
}

/**
 * Makes both sides' changes to `base`, by id and field. Only where both changed one field, or one changed what the
 * other deleted, does the `winner` decide. All three projects need their ids.
 */
export function mergeProjects(
  base: Project,
  mine: Project,
  theirs: Project,
  winner: Side,
): { project: Project; clashes: Clash[] } {
  if (base === theirs || base === mine) return { project: base === mine ? theirs : mine, clashes: [] };
  const merged = mergeItems(base, mine, theirs, winner);
  const { presets } = merged.project;
  if ([base, mine, theirs].every((side) => samePresetOrder(side.presets, presets))) return merged;
  // References compare only once all three count and name the presets as the result does.
  const follow = (side: Project) => followPresets(side, side.presets, presets);
  return mergeItems(follow(base), follow(mine), follow(theirs), winner);
}
