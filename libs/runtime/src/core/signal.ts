import type { Direction, Gesture, PortChange } from '@rigwire/project';
import type { VariableValue } from '@rigwire/rules';
import type { DmxMessage, HttpResponse, OscMessage } from '@rigwire/venue';
import type { Keyboard } from './inputs/keyboard';
import type { MidiInput } from './inputs/midi';
import type { StreamBuffer } from './inputs/stream-buffer';

type MidiSignal = { kind: 'midi'; input: MidiInput; bytes: Uint8Array };
type KeySignal = { kind: 'keys'; keyboard: Keyboard; key: string; down: boolean; typed: string };

/** What an OSC or DMX message is for a button: leaving 0, a further value, or 0. */
type Move = 'down' | 'held' | 'up';

/** A gesture with the times that apply to it. The others are 0. In a signal, `doubleMs` is the gap that was played. */
export interface GestureTiming {
  gesture: Gesture;
  holdMs: number;
  doubleMs: number;
  repeatMs: number;
}

/** What triggers are tested against: one event from outside or from the runtime. `names` are all those of its port. */
export type Signal =
  | MidiSignal
  | KeySignal
  | { kind: 'serial'; port: string; names: readonly string[]; buffer: StreamBuffer<number>; byte: number }
  | { kind: 'serial'; port: string; names: readonly string[]; message: Uint8Array }
  | { kind: 'osc'; names: readonly string[]; message: OscMessage; move?: Move | undefined }
  | { kind: 'dmx'; names: readonly string[]; message: DmxMessage; move?: Move | undefined }
  | { kind: 'http'; names: readonly string[]; message: HttpResponse }
  /** These two come later than their `source`: the press, or the high half of a 14-bit value. */
  | { kind: 'gesture'; source: MidiSignal | KeySignal; timing: GestureTiming }
  | { kind: 'lone-msb'; source: MidiSignal }
  | { kind: 'timer'; name: string; values: readonly number[]; count: number }
  | { kind: 'perform'; name: string; values: readonly number[] }
  | { kind: 'variable'; name: string; value: VariableValue; index?: number }
  | { kind: 'preset'; preset: number; active: boolean; name: string | undefined }
  | { kind: 'project'; event: 'opened' | 'initialised' | 'closing' }
  | { kind: 'processing'; event: 'enabled' | 'disabled' }
  | { kind: 'port'; change: PortChange; direction: Direction; names: readonly string[] }
  | { kind: 'focus'; change: 'gained' | 'lost'; application: string; host: string };

export type SignalOf<Kind extends Signal['kind']> = Extract<Signal, { kind: Kind }>;

/** A signal that the index finds by name, and not by its bytes or its source. */
export type NamedSignal = Exclude<Signal, { kind: 'midi' | 'gesture' | 'lone-msb' }>;
