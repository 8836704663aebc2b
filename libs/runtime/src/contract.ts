import type { FrameRate } from '@rigwire/midi';
import type { Role } from '@rigwire/outputs';
import type { DesktopAction, Direction, PortChange, Project } from '@rigwire/project';
import type { VariableValue } from '@rigwire/rules';

/** Something that happened outside the runtime. Given the same events at the same times, it does the same. */
export type RigEvent =
  /**
   * One whole message. `also` lists further names that lead to the same device; it is still one event. With
   * `played`, it has been translated elsewhere: it fires nothing and takes no route, but its key still moves.
   */
  | { type: 'midi'; port: string; also?: readonly string[]; bytes: Uint8Array; played?: boolean }
  /** Any stretch of a byte stream, or with `whole`, one message, such as a UDP packet. */
  | {
      type: 'serial';
      port: string;
      also?: readonly string[];
      bytes: Uint8Array;
      played?: boolean;
      whole?: boolean;
    }
  /** One message each, as `@rigwire/venue` encodes it. An `http` one is a response or a webhook's Perform. */
  | { type: 'osc'; port: string; also?: readonly string[]; bytes: Uint8Array; played?: boolean }
  | { type: 'dmx'; port: string; also?: readonly string[]; bytes: Uint8Array; played?: boolean }
  | { type: 'http'; port: string; also?: readonly string[]; bytes: Uint8Array; played?: boolean }
  /** `key` is a position, or `OTHER_KEY` for one that no trigger uses. `text` is what it typed, if known. */
  | { type: 'key'; key: string; down: boolean; text?: string; host?: string }
  | { type: 'focus'; change: 'gained' | 'lost'; application: string; host?: string }
  | { type: 'port'; change: PortChange; direction: Direction; port: string; also?: readonly string[] }
  /** An input or a machine's keyboard is gone: release all that its events left sounding or held, anywhere. */
  | { type: 'lost'; port?: string; host?: string }
  /** `name` may be an array element, such as `held[60]`. */
  | { type: 'variable'; name: string; value: VariableValue }
  | { type: 'preset'; preset: number; active: boolean }
  | { type: 'panic' }
  /**
   * Stop and Resume. Stop ends waiting actions and releases all that sounds or is held; timers, clocks and routes
   * carry on. Resume raises "enabled" after a Stop or a panic, and sends lamps again.
   */
  | { type: 'processing'; enabled: boolean }
  /** An output's lamps may have gone out: send them again. No trigger hears it. */
  | { type: 'lamps'; port: string; also?: readonly string[] }
  | { type: 'perform'; name: string; values: readonly number[] }
  /**
   * Fires one translator, by its id or as `preset.translator`, as if its own control were pressed or, with `value`,
   * moved there. No other translator or route hears that. `down: false` lets go, which every translator hears.
   */
  | { type: 'fire'; translator: string; down?: boolean; value?: number }
  /** Fires the triggers of that timer once. A running timer of that name is left alone. */
  | { type: 'timer'; name: string; values?: readonly number[] };

/** What the runtime does. `from` is `preset.translator`, or `router`, `panic` or `release`. */
export type Output = { from: string } &
  /**
   * One whole message. `ports` is `[ALL_PORTS]` where the project names none, and is usually the same array
   * each time, so that it can key a cache. `bytes` is never changed afterwards. `stream` is the id of the
   * `PulseStream` that it is a pulse of. `role` is there only where `sortOf` needs it.
   */
  (
    | { type: 'midi'; ports: readonly string[]; bytes: Uint8Array; stream?: string; role?: Role }
    | { type: 'serial'; port: string; bytes: Uint8Array; role?: Role }
    | { type: 'osc'; port: string; bytes: Uint8Array; role?: Role }
    | { type: 'dmx'; port: string; bytes: Uint8Array; role?: Role }
    | { type: 'http'; port: string; bytes: Uint8Array; role?: Role }
    | (DesktopAction & { host?: string })
    | {
        type: 'port';
        do: 'open' | 'close' | 'assign' | 'restart';
        direction: Direction;
        port: string;
        device?: string;
      }
    /** Follows the runtime's own releases: every gateway drops what it has queued and silences its outputs. */
    | { type: 'panic' }
    /** `info` is a Log rule's text. Repeats of one warning are limited. */
    | { type: 'log'; level: 'info' | 'warning' | 'error'; message: string }
  );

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

export interface Verdict {
  from: string;
  outcome:
    | 'fired'
    | 'preset-off'
    | 'translator-off'
    | 'invalid'
    | 'processing-off'
    | 'wrong-port'
    | 'value-differs'
    | 'waiting'
    | 'stopped'
    | 'skipped';
  /** In plain words, such as "stopped by 0.2" or "rule 4 skipped it". */
  reason: string;
  /** For `value-differs` with the same kind of message: what differs, such as "channel is 9; it wants 10". */
  miss?: string;
  /** Comes with `miss`: about the number of things that differ, the port included. The lowest is the nearest miss. */
  distance?: number;
}

export interface Explanation {
  /** The event in plain words. */
  event: string;
  /** The translators that listen for this kind of event, in project order. */
  verdicts: Verdict[];
}

/** Variables that outlive a run: the persistent ones, and the stores of the variable-storage action. */
export interface Remembered {
  variables: Record<string, VariableValue>;
  stores: Record<string, Record<string, VariableValue>>;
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

/** The pulses that a running clock or time code generator will send, unless something changes it. */
export interface PulseStream {
  /** The same from its start to its stop, through changes of tempo and snapshots. */
  id: string;
  ports: readonly string[];
  /** When the next is due, and the time between them. */
  due: number;
  periodMs: number;
  /** The next is quarter frame number `piece`, counted from the start of `frame`. */
  timeCode?: { frame: number; rate: FrameRate; piece: number };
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
  remembered(): Remembered;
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

/** A press that other programs do not get. With `modifiers`, just those must be held; without, any may be. */
export interface BlockedKey {
  key: string;
  modifiers?: string[] | undefined;
}

/** The port names that a project uses. A list holds `ALL_PORTS` when some translator names no port. */
export interface ProjectResources {
  inputs: string[];
  outputs: string[];
  serial: string[];
  osc: string[];
  dmx: string[];
  http: string[];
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
