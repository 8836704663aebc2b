import type { DesktopAction } from '@rigwire/project';

/**
 * - `press`: something is down until its release. It may be dropped when late.
 * - `release`: never dropped.
 * - `level`: the newest for each control always arrives, and pushes out no cue.
 * - `cue`: dropped and counted when late, and never sent twice.
 */
export type Sort = 'press' | 'release' | 'level' | 'cue';

/** Names one note, controller, channel, address or key of one device. MIDI and DMX controls are numbers. */
export type Control = number | string;

/** What a trigger or an action says about a message, where the message alone would say something else. */
export type Role =
  /** `release` is a message of the same type, for the same device. */
  | { sort: 'press'; control?: Control; release: Uint8Array }
  | { sort: 'release'; control?: Control }
  /** With `resend`, it is sent again when its device comes back: a lamp or a display, but not a mixer's fader. */
  | { sort: 'level'; control?: Control; resend?: boolean }
  | { sort: 'cue' };

/** One whole message to or from a device. */
export interface DeviceMessage {
  type: 'midi' | 'serial' | 'osc' | 'dmx' | 'http';
  bytes: Uint8Array;
  role?: Role | undefined;
}

export type HostAction = DesktopAction & { host?: string };
