import { envelopeOf, warmUpLink } from '@rigwire/bus';
import type { Output } from '@rigwire/kinds';
import { WARM_UP_MESSAGES, WARM_UP_PORT, createRuntime, warmUpProject } from '@rigwire/runtime';

/**
 * Has V8 compile a note's path through the engine. It plays through a link and a runtime of its own, so no gateway
 * and no project sees any of it: what they play goes to `sink`.
 */
export function warmUp(sink: (output: Output) => void = () => undefined): Promise<void> {
  const runtime = createRuntime(warmUpProject(), sink, { live: true });
  runtime.open(performance.now());
  return warmUpLink((send) => ({
    play: () =>
      WARM_UP_MESSAGES.forEach((bytes) => send(envelopeOf({ type: 'midi', device: WARM_UP_PORT, bytes }))),
    deliver: ({ bytes }) =>
      runtime.handle({ type: 'midi', port: WARM_UP_PORT, also: undefined, bytes }, performance.now()),
  }));
}
