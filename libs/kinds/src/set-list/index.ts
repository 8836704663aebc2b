import type { VariableStore } from '@rigwire/rules';
import { z } from 'zod';
import type { CompiledAction } from '../common/action';
import { capitalised, presetPhrase, quoted } from '../common/phrases';
import { computedSchema, nameSchema, presetRefSchema } from '../common/schema';
import { CompileError, compileNumber } from '../common/values';
import type { ActionKind, EventKind } from '../kind';
import { quote, type LineReader } from '../lines/line-reader';
import type { ActionOf } from '../table';
import { MAX_PARTS, MAX_SONGS, setListsSchema } from './lists';
import { SetLists } from './state';

const STEPS = ['next', 'previous', 'next-part', 'previous-part'] as const;
type SetListMove = (typeof STEPS)[number];

const stepWords = (step: SetListMove) =>
  capitalised(step.endsWith('part') ? step.replace('-', ' ') : `${step} song`);
const takeStep = (lists: SetLists, step: SetListMove) =>
  lists.step(step.startsWith('next') ? 1 : -1, step.endsWith('part'));
const listWords = (list: string | undefined) => (list ? `Begin the set list ${quoted(list)}` : 'First song');
const noList = (list: string | undefined) =>
  `There is no set list${list ? ` named "${list}"` : ''} with a song to play, so nothing changed.`;

const actionFields = z.strictObject({
  kind: z.literal('set-list'),
  /** `next-part` and `previous-part` run on into the next or previous song. `list` goes to a list's first song. */
  do: z.enum([...STEPS, 'song', 'list']),
  /** For `song`: the preset of a song or a part. */
  song: presetRefSchema.optional(),
  /** For `song`, in place of a preset: its place in the present list, from 1. */
  number: computedSchema.optional(),
  /** For `list`: its name. The present one when absent. */
  list: nameSchema.optional(),
});

function compileSong({ song, number }: ActionOf<'set-list'>, store: VariableStore): CompiledAction {
  if (number !== undefined) {
    const read = compileNumber(number, store);
    return ({ locals }, { from }, { host, sender, state }) => {
      const place = read(locals, host);
      if (!state(SetLists).goTo(place - 1))
        sender.warn(from, 'song', `The set list has no song ${place}, so nothing changed.`);
    };
  }
  if (!song || ('name' in song && !song.name)) throw new CompileError('Choose the song to go to.');
  const read = compileNumber('number' in song ? song.number : 0, store);
  return ({ locals }, { from }, { host, presets, sender, state }) => {
    if (!state(SetLists).choose('name' in song ? presets.named(song.name) : read(locals, host)))
      sender.warn(from, 'song', `No set list has ${presetPhrase(song)}, so nothing changed.`);
  };
}

export const action: ActionKind<typeof actionFields> = {
  schema: actionFields,
  label: 'Set list',
  group: 'Inside the project',
  blank: { kind: 'set-list', do: 'next' },
  words({ do: move, song, number, list }) {
    if (move === 'list') return listWords(list);
    if (move !== 'song') return stepWords(move);
    return `Go to song ${number ?? (song && 'name' in song ? quoted(song.name) : `in ${presetPhrase(song)}`)}`;
  },
  compile(action, store) {
    const { do: move, list } = action;
    if (move === 'song') return compileSong(action, store);
    return (_data, { from }, { sender, state }) => {
      const lists = state(SetLists);
      if (move !== 'list' && lists.place) takeStep(lists, move);
      else if (!lists.goToList(list)) sender.warn(from, 'set list', noList(list));
    };
  },
  needsEngine: 'It moves through a set list.',
  keepsState: () => 'It moves through a set list.',
  switches: true,
  mtProLacks: 'set lists',
};

/** A `song` is a preset's name, or a place in the present list. Places and parts count from 1. */
export type SetListEvent = { type: 'set-list' } & (
  | { do: SetListMove }
  | { do: 'song'; song: string | number; part?: number | undefined }
  | { do: 'list'; list: string }
);

function readEvent(reader: LineReader): SetListEvent {
  const type = 'set-list';
  const move = reader.choose([...STEPS, 'song', 'list']);
  if (move === 'list') return { type, do: move, list: reader.name("the list's name") };
  if (move !== 'song') return { type, do: move };
  if (!/^\d+$/.test(reader.keyword)) return { type, do: move, song: reader.name("the song's name") };
  const song = reader.within("the song's place", 1, MAX_SONGS);
  return {
    type,
    do: move,
    song,
    ...(reader.accept('part') && { part: reader.within('a part', 1, MAX_PARTS) }),
  };
}

const songWords = ({ song, part }: Extract<SetListEvent, { do: 'song' }>) =>
  `song ${JSON.stringify(song)}${part === undefined ? '' : ` part ${part}`}`;

export const event: EventKind<SetListEvent> = {
  read: readEvent,
  print: (one) =>
    one.do === 'song' ? songWords(one) : one.do === 'list' ? `list ${quote(one.list)}` : one.do,
  words: (one) =>
    one.do === 'song'
      ? `Go to ${songWords(one)}`
      : one.do === 'list'
        ? listWords(one.list)
        : stepWords(one.do),
  receive(one, { presets, sender, state }) {
    const lists = state(SetLists);
    if (one.do === 'list') {
      if (!lists.goToList(one.list)) sender.warn('project', 'set list', noList(one.list));
    } else if (one.do === 'song') {
      const { song, part = 1 } = one;
      if (!(typeof song === 'string' ? lists.choose(presets.named(song)) : lists.goTo(song - 1, part - 1)))
        sender.warn('project', 'song', `The set list has no ${songWords(one)}, so nothing changed.`);
    } else takeStep(lists, one.do);
  },
};

export const state = SetLists;

export const section = { setLists: setListsSchema.optional() };
