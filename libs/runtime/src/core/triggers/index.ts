import {
  MIDI_TRIGGER_TYPES,
  actionsOf,
  type Translator,
  type Trigger,
  type TriggerOf,
} from '@rigwire/project';
import { isLocal, type VariableStore } from '@rigwire/rules';
import { CompileError } from '../compile-error';
import { checkFields } from '../fields';
import { indexKey, programName } from '../index-keys';
import { endsWithKey } from '../outputs/hints';
import type { Signal, SignalOf } from '../signal';
import { stateOf } from '../state/translator-state';
import { asButton, asNetworkButton, withIgnoring, withToggle } from './buttons';
import { captureWriter } from './captures';
import type { CompiledTrigger } from './context';
import { withGesture } from './gestures';
import { compileKeyTrigger } from './keys';
import { withEncoder, withTakeover } from './knobs';
import { SimpleTrigger } from './midi';
import { compileDmxTrigger, compileHttpTrigger, compileOscTrigger } from './network';
import { compileRawTrigger } from './raw-midi';
import { compileSerialTrigger } from './serial';
import { compileMmcTrigger, compileMscTrigger, compileMtcTrigger } from './show-control';
import { withTempo } from './tempo';
import { withValueParts } from './value-parts';
import { compileZone } from './zone';

const NEVER: CompiledTrigger = { kind: 'project', matches: () => false };

function listen<Kind extends Signal['kind']>(
  kind: Kind,
  indexKeys: CompiledTrigger['indexKeys'],
  matches: CompiledTrigger<SignalOf<Kind>>['matches'],
  accept?: CompiledTrigger<SignalOf<Kind>>['accept'],
): CompiledTrigger {
  return { kind, indexKeys, matches, accept };
}

/** Each option wraps the test before it, so a trigger pays only for the options that it has. */
export function compileTrigger(
  { incoming: trigger, outgoing, whileRunning }: Translator,
  store: VariableStore,
): CompiledTrigger {
  let compiled = compileKind(trigger, store);
  const tempo = 'tempo' in trigger ? trigger.tempo : undefined;
  const toggle = 'toggle' in trigger ? trigger.toggle : undefined;
  if (tempo) compiled = withTempo(compiled, tempo, store);
  if (toggle !== undefined) compiled = withToggle(compiled, toggle, store);
  if (tempo ?? toggle) compiled = asButton(compiled, trigger);
  else if (
    (trigger.kind === 'osc' || trigger.kind === 'dmx') &&
    (trigger.pressOnly || actionsOf({ outgoing }).some(endsWithKey))
  )
    compiled = asNetworkButton(compiled, trigger);
  if (whileRunning === 'ignore') compiled = withIgnoring(compiled);
  if ('gesture' in trigger && trigger.gesture) return withGesture(compiled, trigger, trigger.gesture);
  const hasParts = trigger.kind === 'midi' && (trigger.swallowParts || trigger.loneMsb || trigger.lsbFirst);
  return hasParts ? withValueParts(compiled, trigger, store) : compiled;
}

function compileKind(trigger: Trigger, store: VariableStore): CompiledTrigger {
  switch (trigger.kind) {
    case 'none':
      return NEVER;
    case 'midi':
      return compileMidiTrigger(trigger, store);
    case 'raw-midi':
      return compileRawTrigger(trigger, store);
    case 'keys':
      return compileKeyTrigger(trigger);
    case 'serial':
      return compileSerialTrigger(trigger, store);
    case 'msc':
      return compileMscTrigger(trigger, store);
    case 'mmc':
      return compileMmcTrigger(trigger, store);
    case 'mtc':
      return compileMtcTrigger(trigger, store);
    case 'osc':
      return compileOscTrigger(trigger, store);
    case 'dmx':
      return compileDmxTrigger(trigger, store);
    case 'http':
      return compileHttpTrigger(trigger, store);
    case 'timer':
    case 'perform':
      return compileCall(trigger, store);
    case 'variable':
      return compileVariable(trigger, store);
    case 'preset':
      return compilePreset(trigger, store);
    case 'project':
    case 'processing':
      return listen(trigger.kind, [trigger.kind], (signal) => signal.event === trigger.event);
    case 'port':
      return listen(
        'port',
        [indexKey.port(trigger.port)],
        ({ change, direction, names }) =>
          change === trigger.change &&
          direction === trigger.direction &&
          (trigger.port === '' || names.includes(trigger.port)),
      );
    case 'focus':
      return compileFocus(trigger);
    case 'unknown':
      throw new CompileError(`It is not understood: ${trigger.reason}`);
  }
}

function compileMidiTrigger(trigger: TriggerOf<'midi'>, store: VariableStore): CompiledTrigger {
  checkFields(trigger, MIDI_TRIGGER_TYPES[trigger.type]);
  const { type, controls, encoder, takeover } = trigger;
  if (controls && type !== 'zone') throw new CompileError('Only a keyboard zone has controls.');
  const base = type === 'zone' ? compileZone(trigger, store) : new SimpleTrigger(trigger, store);
  if (encoder && takeover !== undefined) throw new CompileError('An endless encoder needs no soft takeover.');
  if (encoder) return withEncoder(base, trigger, encoder, store);
  return takeover === undefined ? base : withTakeover(base, trigger, takeover, store);
}

/** A timer or a Perform: a name that comes with parameters. */
function compileCall(trigger: TriggerOf<'timer' | 'perform'>, store: VariableStore): CompiledTrigger {
  const name = trigger.name.toLowerCase();
  const writers = (trigger.parameters ?? []).map((parameter) => store.writer(parameter));
  const counter = trigger.kind === 'timer' && trigger.counter ? store.writer(trigger.counter) : undefined;
  const accept: CompiledTrigger<SignalOf<'timer' | 'perform'>>['accept'] = (signal, { locals }) => {
    writers.forEach((write, index) => write(locals, signal.values[index] ?? 0));
    if (signal.kind === 'timer') counter?.(locals, signal.count);
    return undefined;
  };
  return listen(
    trigger.kind,
    [indexKey[trigger.kind](name)],
    (signal) => signal.name === name,
    writers.length > 0 || counter ? accept : undefined,
  );
}

function compileVariable(trigger: TriggerOf<'variable'>, store: VariableStore): CompiledTrigger {
  const name = trigger.name.toLowerCase();
  if (isLocal(name)) throw new CompileError(`${name} is a local, which lasts for one event. Watch a global.`);
  const write = trigger.store === undefined ? undefined : captureWriter({ name: trigger.store }, store);
  const writeIndex = trigger.storeIndex === undefined ? undefined : store.writer(trigger.storeIndex);
  return listen(
    'variable',
    [indexKey.variable(name)],
    (signal) => signal.name === name,
    ({ value, index = 0 }, data, owner) => {
      write?.(data, value);
      writeIndex?.(data.locals, index);
      stateOf(owner).fired = true;
      return undefined;
    },
  );
}

function compilePreset(
  { change, preset, store: target }: TriggerOf<'preset'>,
  store: VariableStore,
): CompiledTrigger {
  const write = target === undefined ? undefined : store.writer(target);
  const hearing = (
    indexKeys: CompiledTrigger['indexKeys'],
    isWanted: CompiledTrigger<SignalOf<'preset'>>['matches'],
  ) =>
    listen(
      'preset',
      indexKeys,
      (signal, locals, owner) =>
        signal.active === (change === 'activated') && isWanted(signal, locals, owner),
      (signal, { locals }) => {
        write?.(locals, signal.preset);
        return undefined;
      },
    );
  if (preset === 'any') return hearing([indexKey.preset('any')], () => true);
  if (preset === 'this') {
    return hearing(
      (own) => [indexKey.preset(own)],
      (signal, _locals, owner) => signal.preset === owner.preset,
    );
  }
  if ('name' in preset)
    return hearing([indexKey.presetNamed(preset.name)], ({ name }) => name === preset.name);
  const number = store.reader(preset.number);
  return hearing(
    [indexKey.preset(typeof preset.number === 'number' ? preset.number : 'any')],
    (signal, locals) => signal.preset === number(locals),
  );
}

function compileFocus(trigger: TriggerOf<'focus'>): CompiledTrigger {
  const wanted = programName(trigger.application);
  return listen(
    'focus',
    [indexKey.focus(trigger.application)],
    ({ change, application, host }) =>
      change === trigger.change &&
      (!trigger.host || host === trigger.host) &&
      (wanted === '' || programName(application) === wanted),
  );
}
