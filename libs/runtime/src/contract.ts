import type {
  BlockedKey,
  MessageType,
  Output,
  PortView,
  PulseStream,
  Remembered,
  RigEvent,
  SongPlace,
  Verdict,
} from '@rigwire/kinds';
import type { Project } from '@rigwire/project';
import type { VariableValue } from '@rigwire/rules';

/** Receives what the runtime does, with the time it was due. */
export type OutputSink = (output: Output, time: number) => void;

/** Optional watchers. The runtime behaves the same with and without them. */
export interface Watchers {
  /** A translator's rules let its outgoing action run. Comes before that action's outputs. */
  fired?: (from: string, time: number) => void;
  /**
   * A translator matched, but the rule on `line` (from 1) skipped its outgoing action.
   * `unswallowed` says that it would otherwise have swallowed a MIDI message.
   */
  skipped?: (from: string, line: number, time: number, unswallowed: boolean) => void;
  /** Why each translator did or did not fire, for every event, internal ones too. Slow: it walks them all. */
  explained?: (explanation: Explanation, time: number) => void;
}

export interface Explanation {
  /** The event in plain words. */
  event: string;
  /** The translators that listen for this kind of event, in project order. */
  verdicts: Verdict[];
}

export interface RuntimeState {
  /** The globals that are not 0 or empty, sorted by name; array elements as `held[60]`. */
  variables: Record<string, VariableValue>;
  /** The numbers of the active presets. */
  presets: number[];
}

/** What decides which translators listen. */
export interface Switches {
  /** The numbers of the active presets. */
  presets: number[];
  processing: boolean;
  /** Changes with each Stop. */
  stops: number;
}

/** A reason why a translator can never fire. `line` and `column`, both from 1, place an error in its rules. */
export interface TranslatorError {
  message: string;
  line?: number;
  column?: number;
}

export interface RuntimeOptions {
  /**
   * The clock is real, so a long jump in it is a stall: what fell due meanwhile runs once, and repeats carry on
   * from there. Otherwise every repeat is played, however far the time jumps.
   */
  live?: boolean;
}

/** Runs one project. Times are milliseconds, kept to the microsecond, on any clock that never runs backwards. */
export interface Runtime<Snapshot = unknown> {
  watchers: Watchers;
  readonly project: Project;
  /** Raises project-opened and the preset activations. Call this or `restore`, once. */
  open(time: number, remembered?: Remembered): void;
  /**
   * Runs what fell due up to `time`, then the event and all that it raises. A repeating timer that it
   * starts with no delay is left due at `time`, for `advance` or a later event to run.
   */
  handle(event: RigEvent, time: number): void;
  /** Runs timers and delayed actions due up to and including `time`. */
  advance(time: number): void;
  /** When `advance` next has work; Infinity for never. */
  nextDue(): number;
  /** Raises project-closing, drops what is pending, and releases what sounds or is held. */
  close(time: number): void;
  /**
   * Swaps in an edited project, keeping variables, timers, delayed actions and held notes. `origins[i]` is the
   * number that preset `i` had before, or -1 for a new one. A preset keeps its live state unless the edit
   * changed its `active`.
   */
  update(project: Project, origins: readonly number[], time: number): void;
  state(): RuntimeState;
  /** Undefined when `name` is not a global's name. */
  variable(name: string): VariableValue | undefined;
  /** What a port's linked controls should show and are linked to, whether or not its device is there. */
  controls(port: string): PortView;
  /** One of those in its own range, or a target's last known value. Undefined while that is not known. */
  control(port: string, path: string): number | string | undefined;
  remembered(): Remembered;
  /** Undefined where no set list has a song. */
  songPlace(): SongPlace | undefined;
  /** `panicked` is on, with a panic since the last "enabled": Resume would set the project up again. */
  processing(): 'on' | 'off' | 'panicked';
  /** How many messages the echo guards have dropped since the project opened, for each input that lost any. */
  echoesDropped(): { port: string; count: number }[];
  /** All running state as versioned JSON, with times relative to `time`. */
  snapshot(time: number): Snapshot;
  /** Carries on from a snapshot of the same project, raising nothing. Throws if it is not a valid one. */
  restore(snapshot: unknown, time: number): void;
  /** Releases what sounds or is held, and changes nothing else. */
  releaseAll(time: number): void;
  /** The outputs that the router feeds from an input now. `version` rises whenever any route changes. */
  routes(): { version: number; list: readonly { from: string; to: string }[] };
  /** The same object until something in it changes. */
  switches(): Switches;
  /** Changes whenever `streams` would give other pulses than it last promised. */
  streamsVersion(): number;
  streams(): PulseStream[];
}

/** The port names that a project uses. A list holds `ALL_PORTS` when some translator names no port. */
export interface ProjectResources extends Record<MessageType, string[]> {
  inputs: string[];
  outputs: string[];
  serial: string[];
  /** The inputs that some translator could hear, whether or not its preset is active, and those in `echoGuards`. */
  heard: string[];
  /** What key triggers could use, by the host they name; `''` is any host. */
  keys: { host: string; keys: string[]; text: string }[];
  /** What key triggers keep from other programs, while the preset of that number is active. */
  blocked: { host: string; preset: number; keys: BlockedKey[] }[];
  /** The hosts whose focus changes some trigger could use; `''` is any host. */
  focus: string[];
  /** Whether any action is for a desktop. */
  desktop: boolean;
}
