import type { ActionOf, DesktopAction } from '@rigwire/project';
import type { Locals, RuleHost } from '@rigwire/rules';
import type { Destination } from '../ports';
import type { Sender } from '../outputs/sender';
import type { Moment } from '../state/moment';
import type { Presets } from '../state/presets';
import type { Storage } from '../state/storage';
import type { Clocks } from '../timing/clocks';
import type { TimeCodes } from '../timing/time-codes';

/** What belongs to one event. A waiting action keeps a copy. */
export interface EventData {
  locals: Locals;
  /** The MIDI or OSC message being handled, if any. */
  message: Uint8Array;
  /** What `<rest>` matched. */
  rest: Uint8Array;
}

/** Times are in microseconds. */
export interface TimerPlan {
  times: number;
  delay: number;
  every: number;
  values: readonly number[];
}

export type ActionSender = Pick<Sender, 'midi' | 'button' | 'device' | 'desktop' | 'send' | 'warn'>;

/** All that an action can reach. */
export interface ActionContext {
  readonly moment: Pick<Moment, 'hint'>;
  readonly sender: ActionSender;
  /** For expressions and Perform. */
  readonly host: RuleHost;
  readonly presets: Presets;
  readonly storage: Storage;
  readonly clocks: Clocks;
  readonly timeCodes: TimeCodes;
  readonly timers: { start(name: string, plan: TimerPlan): void; kill(name: string): void };
  setProcessing(enabled: boolean): void;
  /** False when there is no such route. */
  changeRoute(action: ActionOf<'route'>): boolean;
  panic(): void;
  appleScript(): Pick<Extract<DesktopAction, { type: 'applescript' }>, 'shared' | 'handlers'>;
}

export type CompiledAction = (data: EventData, destination: Destination, context: ActionContext) => void;
