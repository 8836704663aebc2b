export {
  Coalescer,
  EnvelopeCoalescer,
  coalesce,
  repeatable,
  withoutOldLevels,
  worthKeeping,
} from './coalescer';
export { slotOf } from './slots';
export {
  MAX_ENGINE_JSON_BYTES,
  hasBytes,
  envelopeOf,
  readDownMessage,
  readUpMessage,
  type Envelope,
  type PlayedBy,
} from './envelope';
export { FrameFlag, decodeFrame, type Frame } from './frame';
export { Link, emptyCounters, helloRequestFrame } from './link';
export { Outbox } from './outbox';
export { Deadline, STALL_MS, lostAfterMs, staleAfterMs } from './timing';
export { warmUpLink } from './warm-up';
