import type { Locals, RuleHost } from '@rigwire/rules';
import { z } from 'zod';
import type { DesktopAction } from '../desktop/output';
import type { RunHost } from '../kind';
import type { Presets } from '../preset/state';
import type { Storage } from '../storage';
import type { ActionOf, MessageType } from '../table';
import type { Output } from './events';

/** What belongs to one event. A waiting action keeps a copy. */
export interface EventData {
  locals: Locals;
  /** The MIDI or OSC message being handled, if any. */
  message: Uint8Array;
  /** What `<rest>` matched. */
  rest: Uint8Array;
  /** The signed steps of an encoder's trigger, which choose among `turn` actions. */
  turned?: number;
}

export interface ActionSender {
  midi(destination: Destination, bytes: Uint8Array): void;
  button(destination: Destination, bytes: Uint8Array): void;
  device(type: 'serial' | MessageType, from: string, port: string, bytes: Uint8Array): void;
  desktop(output: Extract<Output, DesktopAction>): void;
  send(output: Output): void;
  /** Repeats of one `subject` from one translator are left out for a while. */
  warn(from: string, subject: string, message: string, level?: 'warning' | 'error'): void;
}

/** All that an action can reach. */
export interface ActionContext {
  readonly moment: { hint: Hint | undefined };
  readonly sender: ActionSender;
  /** For expressions and Perform. */
  readonly host: RuleHost;
  readonly presets: Presets;
  readonly storage: Storage;
  readonly state: RunHost['state'];
  setProcessing(enabled: boolean): void;
  /** False when there is no such route. */
  changeRoute(action: ActionOf<'route'>): boolean;
  panic(): void;
}

export type CompiledAction = (data: EventData, destination: Destination, context: ActionContext) => void;

/** Where an action's output goes, and the translator that it comes from. */
export interface Destination {
  from: string;
  outputs: readonly string[];
}

const singles = new WeakMap<readonly string[], (readonly string[])[]>();

/** An action of several messages goes whole to each port in turn, and not message by message to them all. */
export function eachPort(destination: Destination): Destination[] {
  const { from, outputs } = destination;
  if (outputs.length === 1) return [destination];
  const each = singles.get(outputs) ?? outputs.map((port) => [port]);
  singles.set(outputs, each);
  return each.map((single) => ({ from, outputs: single }));
}

/**
 * What ends whatever the action leaves down.
 *
 * - `with-key`: letting go of the note, pedal, button or computer key that fired the trigger.
 * - `stays`: another action. Stop and panic also end a note, a pedal or a computer key.
 * - Absent: the translator or route that the project has for the key's release, or a later action of the same list.
 *   If that cannot happen, the runtime sends what it would have sent. With the project's `followNotes`, and in a
 *   keyboard zone, notes and pedals end with their key.
 */
export const releaseSchema = z.enum(['with-key', 'stays']);
export type Release = z.infer<typeof releaseSchema>;
export const releaseField = releaseSchema.optional();

/**
 * Which sort of output the action's messages are. When absent, the message and the trigger decide.
 *
 * - `cue`: dropped when it is late, and never sent twice.
 * - `level`: its newest value always arrives.
 * - `lamp`: a level that is sent again when its device comes back.
 */
export const sendAsField = z.enum(['cue', 'level', 'lamp']).optional();

export type SendAs = NonNullable<z.infer<typeof sendAsField>>;

/** What the action that is running says about its messages. */
export interface Hint {
  release: Release | undefined;
  sendAs: SendAs | undefined;
  /** Its trigger is a change of state, so a note that it sends to a controller is a lamp. */
  showsState: boolean;
  /** It passes on a message as it came, which then says itself which sort it is. */
  forwards: boolean;
  /** For a level whose message does not say which it is. */
  control: string | undefined;
  /** For `with-key` on a command: the one that ends it. */
  releaseBytes: Uint8Array | undefined;
}
