import {
  ALL_PORTS,
  actionFieldsOf,
  callIn,
  isSkipped,
  mapAction,
  mapTrigger,
  songOf,
  triggerFieldsOf,
  withSkip,
  type FieldVisitor,
  type PresetRef,
  type Problem,
} from '@rigwire/kinds';
import { isLocal } from '@rigwire/rules';
import { same } from '../identity/values';
import { variablesSetBy } from '../mentions';
import { actionsOf, outgoingOf, type Preset, type Project, type Translator } from '../schema/project';
import { MAX_PRESETS, MAX_TRANSLATORS, checkCount } from './limits';

const MAX_LISTED_NAMES = 12;

function namesIn(project: Project) {
  const names = { variables: new Set<string>(), timers: new Set<string>(), performs: new Set<string>() };
  for (const translator of project.presets.flatMap((preset) => preset.translators)) {
    for (const name of variablesSetBy(translator)) if (!isLocal(name)) names.variables.add(name);
    for (const call of [
      triggerFieldsOf(translator.incoming),
      ...actionsOf(translator).map(actionFieldsOf),
    ].map(callIn))
      if (call) names[`${call.kind}s`].add(call.name.toLowerCase());
  }
  return names;
}

/** Sentences about the names that two projects would share if they were joined. */
function sharedNames(first: Project, second: Project): string[] {
  const ours = namesIn(first);
  const theirs = namesIn(second);
  const phrases = {
    variables: 'set the variables',
    timers: 'use the timers',
    performs: 'use the Perform names',
  };
  return (['variables', 'timers', 'performs'] as const).flatMap((kind) => {
    const shared = [...theirs[kind]].filter((name) => ours[kind].has(name));
    if (shared.length === 0) return [];
    const more = shared.length > MAX_LISTED_NAMES ? ` and ${shared.length - MAX_LISTED_NAMES} more` : '';
    return `Both projects ${phrases[kind]} ${shared.slice(0, MAX_LISTED_NAMES).join(', ')}${more}, and now share them.`;
  });
}

type Warn = (message: string, where?: string) => void;

/** Makes the other project's numbers and names for presets right for their new places. */
interface Move {
  offset: number;
  /** The new number of each added preset whose name an earlier preset also has. */
  shadowed: Map<string, number>;
  warn: Warn;
}

function moveRef(ref: PresetRef, move: Move, where: string): PresetRef {
  if ('name' in ref) {
    const number = move.shadowed.get(ref.name);
    return number === undefined ? ref : { number };
  }
  if (typeof ref.number === 'number')
    return ref.number < 0 ? ref : { number: (ref.number + move.offset) | 0 };
  move.warn(
    `The preset's number comes from ${ref.number}. The added presets' numbers are now ${move.offset} higher.`,
    where,
  );
  return ref;
}

function moveTranslator(translator: Translator, move: Move, where: string): Translator {
  const visit: FieldVisitor = ({ role, value }) =>
    role === 'preset' ? moveRef(value as PresetRef, move, where) : value;
  const incoming = mapTrigger(translator.incoming, visit);
  return {
    ...translator,
    incoming,
    outgoing: outgoingOf(actionsOf(translator).map((action) => mapAction(action, visit))),
  };
}

function keepPorts(preset: Preset, project: Project, other: Project): Preset {
  const kept = { ...preset };
  for (const side of ['inputs', 'outputs'] as const) {
    const theirs = other[side] ?? [];
    if (preset[side]?.length || JSON.stringify(theirs) === JSON.stringify(project[side] ?? [])) continue;
    kept[side] = theirs.length > 0 ? theirs : [ALL_PORTS];
  }
  return kept;
}

/** Gives the function that adds the entries whose label is new. Where both have one and they differ, the first project's stays. */
function merger(warn: Warn) {
  return <T extends object>(ours: T[], theirs: T[], label: (entry: T) => string): T[] => {
    const known = new Map(ours.map((entry) => [label(entry), entry]));
    const added = theirs.filter((entry) => {
      const existing = known.get(label(entry));
      if (existing && !same({ ...existing, name: '', id: '' }, { ...entry, name: '', id: '' })) {
        warn(`The two projects set up ${label(entry)} differently. The first project's setting was kept.`);
      }
      return !existing;
    });
    return [...ours, ...added];
  };
}

function shadowedNames(project: Project, other: Project, warn: Warn): Map<string, number> {
  const taken = new Set(project.presets.map((preset) => preset.name));
  const shadowed = new Map<string, number>();
  other.presets.forEach(({ name }, index) => {
    if (!name || !taken.has(name) || shadowed.has(name)) return;
    const number = project.presets.length + index;
    shadowed.set(name, number);
    warn(
      `Both projects have a preset called "${name}". The added translators now refer to theirs by number.`,
      `${number}`,
    );
  });
  return shadowed;
}

/** Puts the presets of `other` after those of `project`, working as they did. The problems name what clashes. */
export function addPresets(project: Project, other: Project): { project: Project; problems: Problem[] } {
  const all = [...project.presets, ...other.presets];
  checkCount(all.length, MAX_PRESETS, 'presets');
  checkCount(
    all.reduce((sum, preset) => sum + preset.translators.length, 0),
    MAX_TRANSLATORS,
    'translators',
  );

  const problems: Problem[] = [];
  const warn: Warn = (message, where = 'project') => problems.push({ severity: 'warning', where, message });
  const merge = merger(warn);
  const offset = project.presets.length;
  const move = { offset, shadowed: shadowedNames(project, other, warn), warn };
  const movePreset = (song: string | number) =>
    typeof song === 'number' ? song + offset : (move.shadowed.get(song) ?? song);
  const addedLists = other.setLists?.map(({ id, ...list }) => ({
    ...list,
    songs: list.songs.map((entry) => withSkip(movePreset(songOf(entry)), isSkipped(entry))),
  }));
  const added = other.presets.map((preset, index) => ({
    ...keepPorts(preset, project, other),
    ...(preset.song?.parts && { song: { ...preset.song, parts: preset.song.parts.map(movePreset) } }),
    ...(preset.links && {
      links: preset.links.map(({ id, ...link }) =>
        link.target.preset === undefined
          ? link
          : { ...link, target: { ...link.target, preset: movePreset(link.target.preset) } },
      ),
    }),
    translators: preset.translators.map((translator, place) =>
      offset === 0 ? translator : moveTranslator(translator, move, `${offset + index}.${place}`),
    ),
  }));
  for (const clash of sharedNames(project, other)) warn(clash);
  for (const [option, value] of Object.entries(other.options)) {
    if (
      value !== undefined &&
      JSON.stringify(value) !== JSON.stringify(Reflect.get(project.options, option))
    ) {
      warn(
        `The added project's option "${option}" was left out, because it would change the first project too.`,
      );
    }
  }
  if (other.show?.pages.length) warn("The added project's show pages were left out.");
  const profilesOf = ({ profiles = {} }: Project) =>
    Object.entries(profiles).map(([port, profile]) => ({ port, profile }));
  const profiles = merge(profilesOf(project), profilesOf(other), ({ port }) => `the profile of "${port}"`);
  const banks = merge(project.banks ?? [], other.banks ?? [], ({ name }) => `the bank "${name}"`);
  const appleScript = [...new Set([project.appleScript, other.appleScript])].filter(Boolean).join('\n\n');
  return {
    project: {
      ...project,
      routes: merge(project.routes, other.routes, ({ from, to }) => `the route from "${from}" to "${to}"`),
      serialPorts: merge(project.serialPorts, other.serialPorts, ({ name }) => `the serial port "${name}"`),
      variables: merge(
        project.variables,
        other.variables,
        ({ name }) => `the variable ${name.toLowerCase()}`,
      ),
      ...(appleScript && { appleScript }),
      ...(other.profiles && {
        profiles: Object.fromEntries(profiles.map(({ port, profile }) => [port, profile])),
      }),
      ...(other.banks && { banks }),
      ...(addedLists && { setLists: [...(project.setLists ?? []), ...addedLists] }),
      presets: [...project.presets, ...added],
    },
    problems,
  };
}
