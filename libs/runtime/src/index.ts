export type { Output, PulseStream, Remembered, RigEvent, Verdict } from '@rigwire/kinds';
export type {
  Explanation,
  OutputSink,
  ProjectResources,
  Runtime,
  RuntimeOptions,
  RuntimeState,
  Switches,
  TranslatorError,
  Watchers,
} from './contract';
export { createRuntime, projectResources, translatorErrors } from './core';
export type { GatewayPorts, LocalSlice, Placement } from './local/contract';
export { Paths } from './local/paths';
export { placeTranslators } from './local/placements';
export { pickSlice } from './local/slice';
export { WARM_UP_MESSAGES, WARM_UP_PORT, warmUpProject } from './local/warm-up';
