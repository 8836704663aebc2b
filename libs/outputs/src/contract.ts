import type { DesktopAction, Role } from '@rigwire/kinds';

/**
 * - `press`: something is down until its release. It may be dropped when late.
 * - `release`: never dropped.
 * - `level`: the newest for each control always arrives, and pushes out no cue.
 * - `cue`: dropped and counted when late, and never sent twice.
 */
export type Sort = 'press' | 'release' | 'level' | 'cue';

/** One whole message to or from a device. */
export interface DeviceMessage {
  type: 'midi' | 'serial' | 'osc' | 'dmx' | 'http' | 'control';
  bytes: Uint8Array;
  role?: Role | undefined;
}

export type HostAction = DesktopAction & { host?: string };
