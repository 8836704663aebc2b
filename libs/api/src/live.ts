import { z } from 'zod';
import type { DesktopEvent, MonitorBatch, PortKind, RigStatus } from '@rigwire/bus/contract';
import type { PlacedEdit } from './edits';
import type { SurfaceState } from './live-surface';
import type { DocumentState, Placements } from './requests';

export const LIVE_PATH = '/api/live';
export const LIVE_PROTOCOL = 'rigwire.v1';

/** A browser cannot set a header on a WebSocket, so it offers the token as a second subprotocol. */
export function liveProtocols(token: string): string[] {
  return [LIVE_PROTOCOL, `token.${token}`];
}

export const liveRequestSchema = z.discriminatedUnion('type', [
  /** Asks for one `activity` message, as soon as there is any. A tab that stops asking costs nothing. */
  z.object({ type: z.literal('next') }),
  /** Captures until the list is empty or the socket closes. */
  z.object({
    type: z.literal('capture'),
    kinds: z.array(z.enum(['midi', 'serial', 'osc', 'dmx', 'http', 'keys', 'pointer'])).max(7),
  }),
  /** While any socket has it on, every gateway runs and looks for devices on the network. */
  z.object({ type: z.literal('discover'), on: z.boolean() }),
  /** While it is on, `placements` is sent: first, and when they or the revision change. */
  z.object({ type: z.literal('placements'), on: z.boolean() }),
  /** While it names a port, `activity` has `surface` and `touched`. */
  z.object({ type: z.literal('surface'), port: z.string().max(1024).optional() }),
  /**
   * Plays a control of a port's profile: 1 or 0 for a button, a position from 0 to 1, or an encoder's steps. Buttons
   * that it leaves down are released when the socket closes.
   */
  z.object({ type: z.literal('play'), port: z.string(), path: z.string(), value: z.number() }),
  z.object({ type: z.literal('focus'), focused: z.boolean() }),
  /** A script line, as for the `send` command. Notes that it leaves sounding are released when the socket closes. */
  z.object({ type: z.literal('send'), line: z.string() }),
]);
export type LiveRequest = z.infer<typeof liveRequestSchema>;

/** `bytes` is hex. `port` is the device's own name when no port leads to it. */
export type Captured = { host: string; t: number } & (
  { type: PortKind; port: string; device: string; bytes: string } | DesktopEvent
);

export interface Activity extends MonitorBatch {
  type: 'activity';
  t: number;
  /** Messages since the last activity, skipped ones too, by `in:midi`, `out:key`, `in:port:Pads` and so on. */
  counts: Record<string, number>;
  /** The translators that fired. */
  fired: string[];
  /** Present when changed: every global that is not 0, and the active presets. */
  variables?: Record<string, number | string>;
  presets?: number[];
  captured: Captured[];
  /** Present when changed: what the port's controls show, and how many targets each bank has moved by. */
  surface?: { port: string; controls: SurfaceState; banks: Record<string, number> };
  /** The control that was last touched on any controller. */
  touched?: { port: string; path: string };
}

/** `document` and `status` come first on every connection, and `status` at least every few seconds after. */
export type LiveMessage =
  /** Fetch the document again if this revision is not the one you have. */
  | { type: 'document'; state: DocumentState }
  /** Leads from revision `base` to `state.revision`. Sent for undo and redo too, and to the author. */
  | { type: 'edited'; base: number; edits: PlacedEdit[]; client?: string; id?: string; state: DocumentState }
  | { type: 'status'; status: RigStatus }
  | Activity
  | ({ type: 'placements' } & Placements)
  /** This engine is a standby. The show is at `studio`, which takes the same token. The socket then closes. */
  | { type: 'moved'; studio: string }
  /** A request on this socket failed. */
  | { type: 'error'; message: string };
