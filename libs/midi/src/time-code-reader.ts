import {
  PIECES,
  QUARTER_FRAME,
  decodeFullFrame,
  encodeQuarterFrame,
  framesInDay,
  timeFromBytes,
  toFrame,
  type FrameRate,
  type TimeCode,
} from './time-code';

/** What is remembered of one input's time code. It is plain JSON. */
export interface TimeCodeState {
  /** The values of the present group's pieces so far. */
  pieces: number[];
  rate?: FrameRate | undefined;
  /** The frame that the present group should spell, while the pieces bear that out. */
  expected?: number | undefined;
  /** The last frame that has been played. */
  last?: number | undefined;
}

export interface TimeCodePosition {
  /** Counted from 00:00:00:00; see `fromFrame`. */
  frame: number;
  rate: FrameRate;
  /** How many frames, up to and including this one, have just been played. 0 for a move without running. */
  played: number;
}

/** Eight pieces take two frames to send. */
const FRAMES_IN_GROUP = 2;
const HALF = PIECES / 2;
/** A step forward of up to this many frames is time code that was lost on the way. A longer one is a jump. */
const MAX_LOST_FRAMES = 30;

const wrapped = (frames: number, rate: FrameRate) => (frames + framesInDay(rate)) % framesInDay(rate);

/**
 * Takes any MIDI message and updates `state`. Gives the position as each frame begins, and for a full frame message.
 * Time code that runs backwards gives none.
 */
export function readTimeCode(state: TimeCodeState, bytes: Uint8Array): TimeCodePosition | undefined {
  if (bytes[0] === QUARTER_FRAME) return readPiece(state, bytes[1] ?? 0);
  const located = decodeFullFrame(bytes);
  if (!located) return undefined;
  const { rate } = located;
  const frame = toFrame(located.time, rate);
  // Some generators repeat the position while they run, which must not play its frame again.
  const last = rate === state.rate && frame === state.last ? frame : wrapped(frame - 1, rate);
  Object.assign(state, { pieces: [], rate, expected: undefined, last });
  return { frame, rate, played: 0 };
}

function readPiece(state: TimeCodeState, data: number): TimeCodePosition | undefined {
  const piece = data >> 4;
  if (piece !== state.pieces.length) Object.assign(state, { pieces: [], expected: undefined });
  if (piece !== state.pieces.length) return undefined;
  state.pieces.push(data & 0x0f);
  if (!bearsOut(state, piece, data)) state.expected = undefined;
  if (piece === PIECES - 1) endGroup(state);
  const { expected, rate } = state;
  if (piece % HALF !== 0 || expected === undefined || rate === undefined) return undefined;
  return play(state, wrapped(expected + piece / HALF, rate), rate);
}

/** Some generators take the later pieces from the next frame, which shows when a minute ends. */
function bearsOut({ expected, rate }: TimeCodeState, piece: number, data: number): boolean {
  if (expected === undefined || rate === undefined) return false;
  const isOf = (frame: number) => encodeQuarterFrame(frame, rate, piece)[1] === data;
  return isOf(expected) || (piece >= HALF && isOf(expected + 1));
}

function endGroup(state: TimeCodeState): void {
  const { pieces } = state;
  state.pieces = [];
  if (state.expected === undefined) {
    const spelled = timeFromBytes([6, 4, 2, 0].map((at) => (pieces[at] ?? 0) | ((pieces[at + 1] ?? 0) << 4)));
    // A group on a minute's last frame may mix two times, so a new count starts with the next group.
    if (!spelled || (spelled.time.seconds === 59 && spelled.time.frames + 1 >= spelled.rate)) return;
    if (spelled.rate !== state.rate) state.last = undefined;
    state.rate = spelled.rate;
    state.expected = toFrame(spelled.time, spelled.rate);
  }
  state.expected += FRAMES_IN_GROUP;
}

function play(state: TimeCodeState, frame: number, rate: FrameRate): TimeCodePosition {
  const step = state.last === undefined ? Infinity : wrapped(frame - state.last, rate);
  state.last = frame;
  // After a jump, only the frames of the group that showed the new place have been played, and this one.
  return { frame, rate, played: step <= MAX_LOST_FRAMES ? step : FRAMES_IN_GROUP + 1 };
}

/** Whether playing has just reached a time. Jumping over it, or moving to it without running, does not count. */
export function hasReached({ frame, rate, played }: TimeCodePosition, time: TimeCode): boolean {
  return wrapped(frame - toFrame(time, rate), rate) < played;
}
