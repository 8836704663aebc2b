import type { Range } from '@rigwire/project';
import type { Locals } from '@rigwire/rules';
import type { Verdict } from '../../contract';
import type { EventData } from '../actions/context';
import type { GestureTiming, Signal } from '../signal';
import type { TranslatorState } from '../state/translator-state';

/** What a trigger knows of the translator that it belongs to. */
export interface TriggerOwner {
  from: string;
  readonly preset: number;
  readonly swallow: boolean;
  /** Numbers that the trigger keeps between events, by input or by control. */
  memory: Map<string, number> | undefined;
  state: TranslatorState | undefined;
}

/** All that a trigger can ask of the runtime. */
export interface TriggerContext {
  /** In microseconds. */
  now(): number;
  /** Repeats of one `subject` from one translator are left out for a while. */
  warn(from: string, subject: string, message: string): void;
  /** Whether this run of actions is still waiting. */
  isRunning(run: number): boolean;
  /** Asks to be told when the press being handled makes this gesture. */
  awaitGesture(timing: GestureTiming): void;
  /** If the press being handled is swallowed, so is its release. */
  swallowRelease(): void;
  /** Asks to be told if no low half follows the high half being handled. */
  awaitLowHalf(signal: Extract<Signal, { kind: 'midi' }>): void;
}

/** Why a trigger that matched does not fire yet. With `swallows`, the translator's `swallow` applies all the same. */
export interface Deferral {
  outcome: Verdict['outcome'];
  reason: string;
  swallows: boolean;
}

/** It is only ever given signals of its own `kind`, and of its `laterKind`. */
export interface CompiledTrigger<Heard extends Signal = Signal> {
  kind: Signal['kind'];
  laterKind?: 'gesture' | 'lone-msb';
  /** Where the index files it; see `indexKeysOf`. A function gives the keys within a preset. */
  indexKeys?: readonly string[] | ((preset: number) => readonly string[]);
  /** Or, for MIDI, the status bytes and first data bytes that it can match. */
  midiRange?: { statuses: readonly number[]; first: Range };
  /** How many messages, bytes or keys of its input's past it looks at. */
  depth?: number;
  /** For a SysEx index key: the number of bytes in it. */
  prefixLength?: number;
  /** The whole test, which does not rely on the index and changes nothing. */
  matches(signal: Heard, locals: Locals, owner: TriggerOwner): boolean;
  /** Stores what a match captured. The translator fires unless this gives a deferral. */
  accept?(signal: Heard, data: EventData, owner: TriggerOwner, context: TriggerContext): Deferral | undefined;
  /** Called after each MIDI message that it could match, even while its preset is off. */
  observe?(signal: Heard, locals: Locals, owner: TriggerOwner): void;
}

/** `base` with some parts replaced. */
export function extend<Heard extends Signal>(
  base: CompiledTrigger<Heard>,
  parts: Partial<CompiledTrigger<Heard>>,
): CompiledTrigger<Heard> {
  const { kind, laterKind, indexKeys, midiRange, depth, prefixLength } = base;
  return {
    ...{ kind, laterKind, indexKeys, midiRange, depth, prefixLength },
    matches: base.matches.bind(base),
    accept: base.accept?.bind(base),
    observe: base.observe?.bind(base),
    ...parts,
  };
}
