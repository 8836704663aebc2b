import type { SongPlace } from '@rigwire/kinds';
import type { ShowControl } from '@rigwire/project';
import { z } from 'zod';
import type { Drawing, SurfaceState } from './live-surface';
import type { Use } from './live-uses';

/** The show view's WebSocket, which takes the same subprotocols as `LIVE_PATH`. An operator link opens nothing else. */
export const SHOW_SOCKET_PATH = '/api/show';
/** Answers 204 on the active engine only, and to any site, so that a screen can find where the show has gone. */
export const SHOW_PROBE_PATH = '/show/active';
/** A page that every engine serves to any site. A screen opens it once on a standby, to accept that certificate. */
export const SHOW_STANDBY_PATH = '/show/standby';
/** The close code for a token that is wrong or has been revoked. */
export const SHOW_CLOSE_REFUSED = 4401;
/** The engine sends `beat` this often, and a screen answers each with `alive`. */
export const SHOW_BEAT_MS = 400;
/** After this many beats unanswered, a screen's held buttons are released. */
export const SHOW_MISSED_BEATS = 4;
/** A second Go or Back this soon after one, from any screen, is taken for a bounce. */
export const SHOW_GO_GUARD_MS = 500;

export const operatorLinkSchema = z.object({
  id: z.string(),
  name: z.string(),
  /** It shows the pages only: no list of presets, and no Stop, Resume or Panic. */
  pagesOnly: z.boolean(),
  createdAt: z.string(),
});
export type OperatorLink = z.infer<typeof operatorLinkSchema>;

const index = z.int().min(0);
/** `id` names the request in its answer. `at` is when it was made, on the clock of the engine's `beat`. */
const timed = { id: z.int(), at: z.number() };
/** `layout` is the id of the layout that the screen was showing. */
const onControl = { ...timed, layout: z.int(), page: index, control: index };
const onList = { ...timed, layout: z.int(), list: index };

export const showRequestSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('alive') }),
  /** A button stays held until a `release` with the same `id`. */
  z.strictObject({ type: z.literal('press'), ...onControl }),
  z.strictObject({ type: z.literal('release'), id: z.int() }),
  /** For a fader, or with 0 and 1, a toggle or a preset. */
  z.strictObject({ type: z.literal('set'), ...onControl, value: z.int32() }),
  /** Plays one control of a drawing, as the live socket's `play` does. A button stays held until a `release`. */
  z.strictObject({ type: z.literal('play'), ...onControl, path: z.string(), value: z.number() }),
  /** With `only`, it also switches off the other presets. It never switches off one that is always active. */
  z.strictObject({
    type: z.literal('preset'),
    ...timed,
    layout: z.int(),
    preset: index,
    active: z.boolean(),
    only: z.boolean().optional(),
  }),
  /** One part or song on, or `back`. It is refused unless the set list is still at the place given. */
  z.strictObject({
    type: z.literal('go'),
    ...onList,
    song: index,
    part: index,
    back: z.boolean().optional(),
  }),
  /** Goes to a song of the list that is playing, or with no `song`, begins a list. */
  z.strictObject({ type: z.literal('song'), ...onList, song: index.optional(), part: index.optional() }),
  /** Edits the project: moves a song to the place `to`, or skips it. */
  z.strictObject({
    type: z.literal('reorder'),
    ...onList,
    song: index,
    to: index.optional(),
    skip: z.boolean().optional(),
  }),
  z.strictObject({ type: z.literal('command'), ...timed, name: z.enum(['stop', 'resume', 'panic']) }),
]);
export type ShowRequest = z.infer<typeof showRequestSchema>;

/** What a screen needs to draw a control, and nothing of what it does. */
export interface ControlView extends Pick<ShowControl, 'kind' | 'label' | 'color' | 'wide'> {
  range?: { min: number; max: number };
  drawing?: Drawing;
  /** Why it cannot be used. */
  problem?: string;
  /** Why it seems to do nothing. It can be used all the same. */
  warning?: string;
}

interface SongView {
  name: string;
  notes?: string;
  tempo?: number;
  parts: string[];
}

export interface SetListView {
  name: string;
  wrap?: boolean;
  /** `preset` is -1 for an entry that cannot play. */
  songs: { preset: number; skip: boolean }[];
}

export interface ShowLayout {
  id: number;
  /** `owner` has the studio's token. */
  access: 'owner' | 'operator' | 'pages-only';
  name: string;
  /** `inSetList` is for a song or a part. */
  presets: { name: string; alwaysActive: boolean; inSetList?: true }[];
  setLists: SetListView[];
  /** By preset number. */
  songs: Record<number, SongView>;
  pages: { name: string; controls: ControlView[] }[];
}

export interface HealthItem {
  kind: 'device' | 'host' | 'standby';
  name: string;
  level: 'good' | 'warning' | 'bad';
  /** A word or two, such as "missing". */
  state: string;
}

export interface ShowValues {
  /** By page and control. Null where it is not known. */
  controls: (number | string | null)[][];
  /** By `page.control`: the labels that have variables in them, filled in. */
  labels: Record<string, string>;
  /** As `page.control`: those whose translator is in a preset that is off. */
  asleep: string[];
  activePresets: number[];
  place?: SongPlace;
  /** By `page.control`: what each drawing's controls show, and what they do. */
  surfaces?: Record<string, { state: SurfaceState; uses: [path: string, use: Use][] }>;
}

export interface ShowStatus {
  processing: 'on' | 'off' | 'panicked';
  locked: boolean;
  /** The project's, so that a screen that is arranging knows when to fetch it again. */
  revision: number;
  health: HealthItem[];
  /** The addresses of the rig's other engines. */
  standbys: string[];
}

/** `beat`, `layout`, `status` and `values` come first on every connection, and the last three again when they change. */
export type ShowMessage =
  | { type: 'beat'; t: number }
  | { type: 'layout'; layout: ShowLayout }
  | { type: 'status'; status: ShowStatus }
  | { type: 'values'; values: ShowValues }
  | { type: 'done'; id: number }
  /** The request was not played, and never will be. `id` is absent for one that could not be read. */
  | { type: 'refused'; id?: number; message: string };
