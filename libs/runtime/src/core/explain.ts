import {
  SIGNAL_KINDS,
  TRIGGER_KINDS,
  cached,
  conditionWords,
  differs,
  hearsMidi,
  type Deferral,
  type Difference,
  type EventData,
  type Gesture,
  type Presets,
  type Signal,
  type Trigger,
  type Verdict,
} from '@rigwire/kinds';
import { describeMidi } from '@rigwire/midi';
import { describeTrigger, type Translator } from '@rigwire/project';
import type { Locals, VariableStore } from '@rigwire/rules';
import type { Explanation } from '../contract';
import { SCRATCH, compileTrigger, translatorErrors } from './compile';
import type { CompiledProject } from './compiled-project';
import { hearsPort } from './dispatch-index';
import type { Layers, LayerView } from './state/layers';
import { switchesProcessing, type LoadedTranslator } from './translator';

export const FIRED = 0;
/** `FIRED`, the line of the rule that skipped the actions, or why the trigger held the event back. */
export type RunResult = number | Deferral;

interface Parts {
  compiled: CompiledProject;
  store: VariableStore;
  layers: Layers;
  presets: Presets;
}

/** The dispatcher's steps for one event. */
interface Walker {
  readonly bypassed: boolean;
  listens(preset: number, signal: Signal, version: number, view?: LayerView): boolean;
  hasWorkLeft(): boolean;
  run(loaded: LoadedTranslator, signal: Signal, data: EventData): RunResult;
}

type Finding = [outcome: Verdict['outcome'], reason: string, near?: Pick<Verdict, 'miss' | 'distance'>];

const GESTURES: Record<Gesture, string> = {
  short: 'Short press',
  long: 'Long press',
  double: 'Double press',
  repeat: 'Repeat',
};

export function describeSignal(signal: Signal): string {
  switch (signal.kind) {
    case 'midi':
      return `${describeMidi(signal.bytes)} from "${signal.input.name}"`;
    case 'gesture':
      return `${GESTURES[signal.timing.gesture]}: ${describeSignal(signal.source)}`;
    case 'lone-msb':
      return `A high half with no low half: ${describeSignal(signal.source)}`;
    default:
      return SIGNAL_KINDS[signal.kind].words(signal);
  }
}

function listensFor(trigger: Trigger, signal: Signal): boolean {
  if (signal.kind === 'lone-msb')
    return trigger.kind === 'midi' && trigger.loneMsb === true && !trigger.lsbFirst;
  if (signal.kind === 'gesture')
    return 'gesture' in trigger && trigger.gesture !== undefined && trigger.kind === signal.source.kind;
  return (hearsMidi(trigger) ? 'midi' : trigger.kind) === signal.kind;
}

/** An inactive translator's trigger is tested all the same, so that it ranks as near as it would if it were on. */
function whyNotCompiled(translator: Translator, preset: number, signal: Signal): Finding {
  const [error] = translatorErrors(translator);
  if (translator.active) return ['invalid', `it has an error: ${error?.message}`];
  if (error) return ['translator-off', 'translator off'];
  const trigger = compileTrigger(translator, SCRATCH);
  const locals = SCRATCH.newLocals();
  const owner = { from: '', preset, swallow: false, memory: undefined, state: undefined };
  const fits = trigger.matches(signal, locals, owner);
  const near = fits ? { distance: 0 } : missOf(translator.incoming, signal, locals, SCRATCH);
  return ['translator-off', 'translator off', near];
}

function wrongPort(loaded: LoadedTranslator, signal: Signal): Finding | undefined {
  if ('source' in signal) return wrongPort(loaded, signal.source);
  const { incoming } = loaded.translator;
  let wanted: readonly string[] | undefined;
  if (signal.kind === 'midi' && !hearsPort(loaded, signal.input)) wanted = loaded.inputs;
  if (
    signal.kind !== 'port' &&
    'names' in signal &&
    'port' in incoming &&
    !signal.names.includes(incoming.port)
  ) {
    wanted = [incoming.port];
  }
  return wanted && ['wrong-port', `wrong port: it listens to "${wanted.join('", "')}"`];
}

const valueDiffers = cached((trigger: Trigger): Finding => [
  'value-differs',
  `value differs: it listens for ${describeTrigger(trigger)}`,
]);

function findingOf(result: RunResult, loaded: LoadedTranslator, signal: Signal): Finding {
  if (result === FIRED) return ['fired', 'fired'];
  if (typeof result === 'object') return [result.outcome, result.reason];
  const unswallowed = signal.kind === 'midi' && loaded.swallow ? ', so it did not swallow the message' : '';
  return ['skipped', `rule ${result} skipped it${unswallowed}`];
}

/**
 * Does what `Dispatcher.walk` does, but past every translator, and says what became of each.
 * A trigger that does not match is named ahead of other causes, so that the near misses stand out.
 */
export function explainWalk(
  signal: Signal,
  data: EventData,
  { compiled, store, layers, presets }: Parts,
  walker: Walker,
  view: LayerView | undefined,
): { explanation: Explanation; swallowed: boolean } {
  const { bypassed } = walker;
  const { version } = presets;
  const byPosition = new Map(compiled.translators.map((loaded) => [loaded.from, loaded]));
  const verdicts: Verdict[] = signal.kind === 'control' ? [...(signal.links ?? [])] : [];
  let swallowed = false;
  let stopped: Finding | undefined;

  const visit = (loaded: LoadedTranslator, listening: boolean): Finding => {
    const elsewhere = wrongPort(loaded, signal);
    // The other triggers test the port themselves, so their values are tested as if it were right.
    const { incoming } = loaded.translator;
    const tested =
      elsewhere && 'names' in signal && 'port' in incoming ? { ...signal, names: [incoming.port] } : signal;
    const testable = !elsewhere || signal.kind !== 'serial';
    if (testable && !loaded.trigger.matches(tested, data.locals, loaded)) {
      const [outcome, reason] = valueDiffers(incoming);
      const near = missOf(incoming, signal, data.locals, store);
      return [outcome, reason, near && { ...near, distance: near.distance + (elsewhere ? 1 : 0) }];
    }
    if (elsewhere) return elsewhere;
    const { when, active } = compiled.presets[loaded.preset] ?? {};
    if (!listening && presets.active[loaded.preset])
      return ['preset-off', 'this event has only just chosen its preset'];
    if (!listening)
      return ['preset-off', when && active ? `its preset is on only ${conditionWords(when)}` : 'preset off'];
    if (view && !layers.passes(view, loaded)) return layers.whyNot(view, loaded);
    if (bypassed && !switchesProcessing(loaded)) return ['processing-off', 'processing is disabled'];
    if (!stopped && !walker.hasWorkLeft())
      stopped = ['stopped', 'stopped by the limit on work for one event'];
    if (stopped) return stopped;
    const result = walker.run(loaded, signal, data);
    if (loaded.swallow && (typeof result === 'object' ? result.swallows : result === FIRED)) swallowed = true;
    if (result === FIRED && loaded.stop) stopped = ['stopped', `stopped by ${loaded.from}`];
    return findingOf(result, loaded, signal);
  };

  compiled.presets.forEach((preset, number) => {
    const listening = walker.listens(number, signal, version, view);
    preset.translators.forEach((translator, position) => {
      if (!listensFor(translator.incoming, signal)) return;
      const from = `${number}.${position}`;
      const loaded = byPosition.get(from);
      const [outcome, reason, near] = loaded
        ? visit(loaded, listening)
        : whyNotCompiled(translator, number, signal);
      verdicts.push({ from, outcome, reason, ...near });
    });
  });
  return { explanation: { event: describeSignal(signal), verdicts }, swallowed };
}

const MAX_NAMED_DIFFERENCES = 3;

function differences(trigger: Trigger, signal: Signal, locals: Locals, store: VariableStore): Difference[] {
  if (signal.kind === 'gesture' && 'gesture' in trigger && trigger.gesture) {
    const { gesture } = signal.timing;
    const inPress = differences(trigger, signal.source, locals, store);
    const comparable = signal.source.kind === 'midi' || inPress.length > 0;
    return gesture === trigger.gesture || !comparable
      ? inPress
      : [differs('gesture', gesture, trigger.gesture), ...inPress];
  }
  return TRIGGER_KINDS[trigger.kind].misses?.(trigger, signal, locals, store) ?? [];
}

/** How a trigger without errors misses an event; see `Verdict`. Undefined when it is for another kind of message. */
function missOf(
  trigger: Trigger,
  signal: Signal,
  locals: Locals,
  store: VariableStore,
): { miss: string; distance: number } | undefined {
  const found = differences(trigger, signal, locals, store);
  if (found.length === 0) return undefined;
  const named = found.slice(0, MAX_NAMED_DIFFERENCES).map(({ text }) => text);
  const more = found.length > named.length ? [`${found.length - named.length} more differ`] : [];
  return {
    miss: [...named, ...more].join(', and '),
    distance: found.reduce((sum, { weight }) => sum + weight, 0),
  };
}
