import type { ActionOf } from '@rigwire/kinds';
import type { Project } from '@rigwire/project';

/** A song with one of its parts: its list, its entry there, and the presets that are on. */
interface Stop {
  list: number;
  entry: number;
  skip: boolean;
  on: number[];
}

/** Every place that the set lists can be at, in order. All their presets must exist, and have names of their own. */
function stopsOf({ presets, setLists = [] }: Project): Stop[] {
  const numberOf = (wanted: string | number) => presets.findIndex(({ name }) => name === wanted);
  return setLists.flatMap(({ songs }, list) =>
    songs.flatMap((given, entry) => {
      const { song, skip = false } = typeof given === 'object' ? given : { song: given };
      const parts = presets[numberOf(song)]?.song?.parts ?? [];
      const all = parts.length > 0 ? parts.map((part) => [song, part]) : [[song]];
      return all.map((names) => ({ list, entry, skip, on: names.map(numberOf) }));
    }),
  );
}

/** The place in the set lists. */
export class SetLists {
  stop: Stop | undefined;
  private readonly stops: Stop[];

  constructor(
    private readonly project: Project,
    private readonly turn: (preset: number, active: boolean) => void,
  ) {
    this.stops = stopsOf(project);
    this.stop = this.stops.find(({ skip }) => !skip) ?? this.stops[0];
  }

  /** For all but `song` with a preset, which is `choose`. `place` is the number that the action gives. */
  move({ do: move, list: name }: ActionOf<'set-list'>, place: number): void {
    const { stop: now, project } = this;
    if (!now) return;
    const list = move === 'list' && name ? project.setLists?.findIndex((one) => one.name === name) : now.list;
    const stops = this.stops.filter((stop) => stop.list === list);
    if (move === 'list') return this.go(stops.find(({ skip }) => !skip));
    if (move === 'song') return this.go(stops.find(({ entry }) => entry === place - 1));
    const line = move.startsWith('next') ? stops : stops.toReversed();
    const ahead = line.slice(line.indexOf(now) + 1);
    const own = ahead.filter(({ entry }) => entry === now.entry);
    const others = [...ahead.slice(own.length), ...(project.setLists?.[now.list]?.wrap ? line : [])];
    const next = others.find(({ skip }) => !skip);
    this.go(move.endsWith('part') ? (own[0] ?? next) : stops.find(({ entry }) => entry === next?.entry));
  }

  isSong(preset: number): boolean {
    return this.stops.some(({ on }) => on.includes(preset));
  }

  choose(preset: number): void {
    const { stop: now } = this;
    if (!now || now.on.includes(preset)) return;
    const all = this.stops.filter(({ on }) => on.includes(preset));
    const list = all.some((stop) => stop.list === now.list) ? now.list : all[0]?.list;
    const from = list === now.list ? now.entry : 0;
    const stops = all.filter((stop) => stop.list === list);
    const wanted = stops.find(({ entry, skip }) => entry === from || (entry > from && !skip)) ?? stops.at(-1);
    this.go(stops.find(({ entry }) => entry === wanted?.entry));
  }

  private go(to: Stop | undefined): void {
    const { stop: from } = this;
    if (!to || !from || to === from) return;
    this.stop = to;
    const kept = from.list === to.list && from.entry === to.entry ? 1 : 0;
    for (const preset of from.on.slice(kept).reverse()) this.turn(preset, false);
    for (const preset of to.on.slice(kept)) this.turn(preset, true);
  }
}
