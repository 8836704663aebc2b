// What a screen needs of a controller: what it shows, which control was touched, and a way to play it.
import { playedBy, type ControlState, type SurfaceState } from '@rigwire/api';
import { decodeControl, encodeControl, profileOf, type RigEvent } from '@rigwire/kinds';
import {
  fromPosition,
  toPosition,
  type CompiledProfile,
  type Control,
  type ControlValue,
} from '@rigwire/profiles';
import type { Project } from '@rigwire/project';
import type { Runtime } from '@rigwire/runtime';
import { decodeOsc } from '@rigwire/venue';
import { Refusal } from '../refusal';
import type { FeedItem } from './feed';

const MAX_STEPS = 63;

/**
 * A control played from a screen. `value` is 1 or 0 for a button, a position from 0 to 1, or an encoder's steps.
 * `release` is there while it leaves a button down.
 */
export function playControl(project: Project, port: string, path: string, value: number) {
  const control = profileOf(project, port)?.control(path);
  const played = control && playedBy(control);
  if (!control || !played) throw new Refusal('not-found', `"${port}" has no control "${path}" to play.`);
  const eventOf = (value: number): RigEvent => ({
    type: 'control',
    port,
    bytes: encodeControl({ path, value }),
  });
  if (played === 'steps')
    return { press: eventOf(Math.max(-MAX_STEPS, Math.min(MAX_STEPS, Math.round(value)))) };
  if (played === 'position') return { press: eventOf(fromPosition(control, value)) };
  return {
    press: eventOf(value ? 1 : 0),
    release: value && control.type === 'switch' ? eventOf(0) : undefined,
  };
}

/** What a port's links make it show. */
export function linkedState(runtime: Runtime, port: string): SurfaceState {
  const shown = Object.entries(runtime.controls(port).controls);
  return Object.fromEntries(
    shown.map(([path, { value, text, color, link }]) => [path, { value, text, color, link }]),
  );
}

type Visit = (port: string, control: Control, value: ControlValue, from: 'device' | 'screen' | 'rig') => void;

/** Calls back for each named control that a message sets. */
function readControls(project: Project, item: FeedItem, visit: Visit): void {
  const message = item.kind === 'event' ? item.event : item.kind === 'output' ? item.output : undefined;
  if (!project.profiles || !message || !('bytes' in message)) return;
  for (const port of 'ports' in message ? message.ports : [message.port]) {
    const profile = profileOf(project, port);
    if (!profile) continue;
    const { type, bytes } = message;
    if (type === 'control') {
      const { path = '', value } = decodeControl(bytes) ?? {};
      const control = profile.control(path);
      if (control && typeof value === 'number') visit(port, control, value, 'screen');
    }
    const decoded = type !== profile.profile.protocol ? undefined : type === 'osc' ? decodeOsc(bytes) : bytes;
    if (!decoded) continue;
    if (item.kind === 'event')
      profile.decode(decoded, (control, value) => visit(port, control, value, 'device'));
    else profile.decodeSent(decoded, (control, value) => visit(port, control, value, 'rig'));
  }
}

/** A control that a screen or a script played, in the words for its device's own message. */
export function describePlayed(project: Project, event: RigEvent): string | undefined {
  const profile = event.type === 'control' ? profileOf(project, event.port) : undefined;
  const { path = '', value = 1 } = (profile && 'bytes' in event && decodeControl(event.bytes)) || {};
  const control = profile?.control(path);
  const message = control && profile?.play(control, Number(value));
  return message && profile?.describe(message);
}

/** Meters run all the time, and would bury everything else in a log. */
export function isMetering(project: Project, item: FeedItem): boolean {
  const sorts = new Set<string>();
  readControls(project, item, (_, { sort }) => sorts.add(sort));
  return sorts.size === 1 && sorts.has('meter');
}

/** Follows one port for one screen. It adds what links do not know: fingers, and what translators have lit. */
export class SurfaceWatch {
  private readonly seen = new Map<string, ControlState>();
  private profile: CompiledProfile | undefined;

  constructor(readonly port: string) {}

  /** Gives the control that was touched last, on any controller that has a drawing. */
  take(project: Project, items: readonly FeedItem[]): { port: string; path: string } | undefined {
    const profile = profileOf(project, this.port);
    if (profile?.profile.id !== this.profile?.profile.id) this.seen.clear();
    this.profile = profile;
    let touched;
    for (const item of items)
      readControls(project, item, (port, control, value, from) => {
        if (port === this.port && profile?.profile.size) this.note(control, value, from === 'rig');
        // A motor reports its own moves, so only its touch counts.
        const isTouch = from === 'device' && !control.touch && (value !== 0 || control.type === 'number');
        if (isTouch && profileOf(project, port)?.profile.size)
          touched = { port, path: (control.touches ?? control).path };
      });
    return touched;
  }

  state(runtime: Runtime): SurfaceState {
    const state = linkedState(runtime, this.port);
    for (const [path, { held, ...seen }] of this.seen) {
      const control = this.profile?.control(path);
      // Without a motor, a fader stays where the hand left it.
      const stays =
        control && playedBy(control) === 'position' && !control.writable && seen.value !== undefined;
      state[path] = { ...(state[path] ?? seen), ...(stays && { value: seen.value }), held };
    }
    return state;
  }

  private note(control: Control, value: ControlValue, isSent: boolean): void {
    const { path } = control.touches ?? control;
    const set = (changes: ControlState) => void this.seen.set(path, { ...this.seen.get(path), ...changes });
    if (!isSent && control.type === 'switch') set({ held: value !== 0 || undefined });
    else if (!isSent && playedBy(control) !== 'position') return;
    else if (control.type === 'text') set({ text: String(value) });
    else set({ value: toPosition(control, value), color: typeof value === 'string' ? value : undefined });
  }
}
