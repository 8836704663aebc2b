import { lostAfterMs, type Timing } from '@rigwire/bus';

/** No cut can come between processes on one machine, so they may beat less often. Both fit in `lostAfterMs`. */
const SAME_MACHINE_BEAT_MS = 280;
const REMOTE_BEAT_MS = 125;
/** For a gateway beside the engine with nothing open, and so nothing to release. Beats are most of an idle rig's work. */
const RESTING_BEAT_MS = 1500;
/** With a standby, gateways must notice a dead bus server well within the cut window. */
const STANDBY_BEATS_PER_WINDOW = 5;

interface LinkFacts {
  windowMs: number;
  sameMachine: boolean;
  standby: boolean;
  /** Whether the project needs something of the gateway, once that is known. */
  inUse: boolean | undefined;
}

export function linkTiming({ windowMs, sameMachine, standby, inUse }: LinkFacts): Timing {
  if (sameMachine && inUse === false && !standby) return { windowMs, beatMs: RESTING_BEAT_MS };
  const usual = sameMachine ? SAME_MACHINE_BEAT_MS : REMOTE_BEAT_MS;
  const beatMs = standby && inUse ? Math.min(usual, windowMs / STANDBY_BEATS_PER_WINDOW) : usual;
  return { windowMs, beatMs: Math.min(beatMs, lostAfterMs({ windowMs, beatMs: 0 }) / 3) };
}
