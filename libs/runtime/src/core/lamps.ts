import { ALL_PORTS } from '@rigwire/project';
import type { RuleHost, VariableStore } from '@rigwire/rules';
import type { ActionContext } from './actions/context';
import { NO_BYTES } from './bytes';
import type { CompiledProject } from './compiled-project';
import type { Presets } from './state/presets';
import { captureWriter } from './triggers/captures';
import type { LoadedStep, LoadedTranslator } from './translator';

interface Parts {
  readonly store: VariableStore;
  readonly presets: Presets;
  readonly compiled: CompiledProject;
  readonly actionContext: ActionContext;
  readonly dispatcher: { readonly bypassed: boolean };
}

/** The MIDI, serial, OSC and DMX steps, each aimed only at the device that has these names. */
function stepsFor({ steps }: LoadedTranslator, names: readonly string[] | undefined): LoadedStep[] {
  return steps.flatMap((step) => {
    const { action, outputs } = step;
    if (action.kind === 'serial' || action.kind === 'osc' || action.kind === 'dmx')
      return !names || names.includes(action.port) ? step : [];
    if (action.kind !== 'midi' && action.kind !== 'raw-midi') return [];
    if (!names) return step;
    const port = names.find((name) => outputs.includes(name) || outputs.includes(ALL_PORTS));
    return port === undefined ? [] : { ...step, outputs: [port] };
  });
}

/**
 * Sends again what variable triggers have sent: to the device with these port names, or to all. Their rules run,
 * to give the actions their values, but perform nothing, log nothing and leave every variable as it was.
 */
export function resendLamps(parts: Parts, names?: readonly string[]): void {
  const { store, presets, compiled, actionContext } = parts;
  if (compiled.watching.length === 0 || parts.dispatcher.bypassed) return;
  const now = () => actionContext.host.now();
  const host: RuleHost = { log() {}, warn() {}, perform() {}, now, rest: () => NO_BYTES };
  const context = { ...actionContext, host };
  const variables = store.snapshot();
  for (const loaded of compiled.watching) {
    const { incoming } = loaded.translator;
    if (incoming.kind !== 'variable' || incoming.resend === false || !presets.active[loaded.preset]) continue;
    const value = store.get(incoming.name) ?? 0;
    const steps = stepsFor(loaded, names);
    if (
      steps.length === 0 ||
      (!value && !loaded.state?.fired) ||
      store.elementsOf(incoming.name.toLowerCase()).length > 0
    )
      continue;
    const data = { locals: store.newLocals(), message: NO_BYTES, rest: NO_BYTES };
    if (incoming.store !== undefined) captureWriter({ name: incoming.store }, store)(data, value);
    if (loaded.rules?.(data.locals, host)) continue;
    for (const step of steps) step.act(data, step, context);
  }
  store.restore(variables);
}
