import type { Edit, ShowLayout, ShowRequest } from '@rigwire/api';
import { listedSongs, withSkip, type RigEvent } from '@rigwire/kinds';
import type { Project } from '@rigwire/project';
import type { Runtime } from '@rigwire/runtime';
import { Refusal } from '../../refusal';

type RequestOf<Type> = Extract<ShowRequest, { type: Type }>;

export function setListViews(project: Project): Pick<ShowLayout, 'setLists' | 'songs'> {
  const nameOf = (preset: number) => project.presets[preset]?.name || `Preset ${preset}`;
  // "Africa: Verse" is shown under its song as "Verse".
  const partName = (preset: number) => nameOf(preset).replace(/^.*: (?=.)/s, '');
  const lists = listedSongs(project);
  const songs: ShowLayout['songs'] = {};
  for (const { preset, parts } of lists.flat()) {
    const { notes, tempo } = project.presets[preset]?.song ?? {};
    if (preset >= 0) songs[preset] = { name: nameOf(preset), notes, tempo, parts: parts.map(partName) };
  }
  const setLists = (project.setLists ?? []).map(({ name, wrap }, list) => ({
    name,
    wrap,
    songs: (lists[list] ?? []).map(({ preset, skip }) => ({ preset, skip })),
  }));
  return { setLists, songs };
}

/** Throws a refusal if the screen was showing another place or list than the one that is playing. */
export function songEvent(runtime: Runtime, request: RequestOf<'go' | 'song'>): RigEvent {
  const type = 'set-list';
  const { list, song, part = 0 } = request;
  const name = runtime.project.setLists?.[list]?.name;
  if (name === undefined) throw new Refusal('not-found', 'There is no such set list.');
  if (song === undefined) return { type, do: 'list', list: name };
  const place = runtime.songPlace();
  if (place?.list !== list || (request.type === 'go' && (place.song !== song || place.part !== part)))
    throw new Refusal('conflict', 'The set list has just moved on.');
  if (request.type === 'go') return { type, do: request.back ? 'previous-part' : 'next-part' };
  const listed = listedSongs(runtime.project)[list]?.[song];
  if (!listed || listed.preset < 0 || part >= Math.max(1, listed.parts.length))
    throw new Refusal('not-found', 'The set list has no such song.');
  return { type, do: 'song', song: song + 1, ...(part > 0 && { part: part + 1 }) };
}

export function reorderEdit(
  project: Project,
  { list, song, to = song, skip }: RequestOf<'reorder'>,
): { label: string; edits: Edit[] } {
  const { id, songs = [] } = project.setLists?.[list] ?? {};
  const entry = songs[song];
  if (entry === undefined || to >= songs.length)
    throw new Refusal('not-found', 'The set list has no such song.');
  const value = songs.toSpliced(song, 1).toSpliced(to, 0, skip === undefined ? entry : withSkip(entry, skip));
  return {
    label: skip === undefined ? 'Move song' : skip ? 'Skip song' : 'Put song back',
    edits: [{ op: 'set', id, field: 'songs', value }],
  };
}
