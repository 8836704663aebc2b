import { canHold, type Action, type ActionOf } from '@rigwire/project';
import type { Locals, VariableStore } from '@rigwire/rules';
import { CompileError } from '../compile-error';
import { MAX_BPM, MIN_BPM, MS } from '../limits';
import { namesReadBy, type Hint } from '../outputs/hints';
import type { Step } from '../translator';
import type { ActionSender, CompiledAction } from './context';
import { compileDesktopAction } from './desktop';
import { compileForward, compileMidiAction } from './midi';
import { compileDmxAction, compileHttpAction, compileOscAction } from './network';
import { compileRawAction } from './raw-midi';
import { compileSerialAction } from './serial';
import { compileMmcAction, compileMscAction, compileMtcAction } from './show-control';
import { compileDuration, compileNumber } from './values';

const IGNORE = () => undefined;
const NO_VALUES: readonly number[] = [];

export function compileStep(
  action: Action,
  store: VariableStore,
  values: ReadonlySet<string>,
  showsState = false,
): Step {
  const act = compileAction(action, store);
  const wait = action.kind === 'wait' ? compileDuration(action.ms, store) : undefined;
  const release = 'release' in action && canHold(action) ? action.release : undefined;
  const sendAs = 'sendAs' in action ? action.sendAs : undefined;
  const forwards = action.kind === 'osc' && action.forward === true;
  const isState = showsState && (action.kind === 'midi' || action.kind === 'raw-midi');
  if (!release && !sendAs && !forwards && !isState) return { action, act, wait, values };
  const hint: Hint = { release, sendAs, showsState, forwards, control: undefined, releaseBytes: undefined };
  const control = sendAs && sendAs !== 'cue' ? compileControl(action, store, values) : undefined;
  const releaseBytes = release === 'with-key' ? compileRelease(action, store) : undefined;
  const hinted: CompiledAction = (data, destination, context) => {
    context.moment.hint =
      (control ?? releaseBytes)
        ? {
            ...hint,
            control: control?.(data.locals),
            releaseBytes: releaseBytes?.(data, destination, context),
          }
        : hint;
    act(data, destination, context);
    context.moment.hint = undefined;
  };
  return { action, act: hinted, wait, values };
}

/** Names the level that a command sets: its text, with every variable in it but the value, which is the last if in doubt. */
function compileControl(
  action: Action,
  store: VariableStore,
  values: ReadonlySet<string>,
): ((locals: Locals) => string) | undefined {
  if (action.kind !== 'http' && action.kind !== 'serial' && action.kind !== 'raw-midi') return undefined;
  const text =
    action.kind === 'http'
      ? `${action.path} ${action.body ?? ''}`
      : action.kind === 'serial'
        ? action.data
        : action.bytes;
  const names = namesReadBy(action);
  const others = names.some((name) => values.has(name))
    ? names.filter((name) => !values.has(name))
    : names.slice(0, -1);
  const readers = others.map((name) => store.textReader({ name }));
  return (locals) => readers.reduce((whole, read) => `${whole} ${read(locals)}`, text);
}

/** For a command that ends with its key: gives the bytes of the command that ends it. */
function compileRelease(
  action: Action,
  store: VariableStore,
): ((...given: Parameters<CompiledAction>) => Uint8Array | undefined) | undefined {
  let act: CompiledAction;
  if (action.kind === 'serial') {
    if (!action.releaseData) throw new CompileError('Give the data that ends it when its key comes up.');
    act = compileSerialAction({ ...action, data: action.releaseData }, store);
  } else if (action.kind === 'http') {
    const { path, body, releasePath, releaseBody } = action;
    if (!releasePath && releaseBody === undefined)
      throw new CompileError('Give the path or the body that ends it when its key comes up.');
    act = compileHttpAction({ ...action, path: releasePath || path, body: releaseBody ?? body }, store);
  } else return undefined;
  return (data, destination, context) => {
    let bytes: Uint8Array | undefined;
    const device: ActionSender['device'] = (_type, _from, _port, sent) => void (bytes = sent);
    const sender = { device, midi: IGNORE, button: IGNORE, desktop: IGNORE, send: IGNORE, warn: IGNORE };
    act(data, destination, { ...context, sender });
    return bytes;
  };
}

function compileAction(action: Action, store: VariableStore): CompiledAction {
  switch (action.kind) {
    case 'none':
    case 'wait':
      return IGNORE;
    case 'midi':
      return compileMidiAction(action, store);
    case 'raw-midi':
      return compileRawAction(action, store);
    case 'forward':
      return compileForward(action, store);
    case 'clock':
      return compileClock(action, store);
    case 'msc':
      return compileMscAction(action, store);
    case 'mmc':
      return compileMmcAction(action, store);
    case 'mtc':
      return compileMtcAction(action, store);
    case 'osc':
      return compileOscAction(action, store);
    case 'dmx':
      return compileDmxAction(action, store);
    case 'http':
      return compileHttpAction(action, store);
    case 'serial':
      return compileSerialAction(action, store);
    case 'keys':
    case 'mouse':
    case 'execute':
    case 'applescript':
    case 'focus':
      return compileDesktopAction(action, store);
    case 'timer':
      return compileTimer(action, store);
    case 'perform': {
      const parameters = (action.parameters ?? []).map((parameter) => compileNumber(parameter, store));
      return ({ locals }, _destination, { host }) =>
        host.perform(
          action.name,
          parameters.map((read) => read(locals, host)),
        );
    }
    case 'preset':
      return compilePreset(action, store);
    case 'processing':
      return (_data, _destination, context) => context.setProcessing(action.do === 'enable');
    case 'port': {
      const { kind, ...change } = action;
      if (change.do === 'assign' && !change.device) throw new CompileError('Name the device to assign.');
      return (_data, { from }, { sender }) => sender.send({ type: kind, from, ...change });
    }
    case 'route':
      return (_data, { from }, context) => {
        if (context.changeRoute(action)) return;
        const message = `There is no route from "${action.from}" to "${action.to}" to ${action.do}.`;
        context.sender.warn(from, 'route', message);
      };
    case 'panic':
      return (_data, _destination, context) => context.panic();
    case 'storage':
      return ({ locals }, _destination, { storage }) => storage[action.do](action, locals);
    case 'unknown':
      throw new CompileError(`It is not understood: ${action.reason}`);
  }
}

function compileTimer(action: ActionOf<'timer'>, store: VariableStore): CompiledAction {
  const name = action.name.toLowerCase();
  if (action.do === 'kill') return (_data, _destination, { timers }) => timers.kill(name);
  const unit = MS / (action.divisor ?? 1);
  const times = typeof action.times === 'object' ? () => Infinity : compileNumber(action.times ?? 1, store);
  const readDelay = compileDuration(action.delayMs ?? 0, store, unit);
  const readEvery = action.everyMs === undefined ? undefined : compileDuration(action.everyMs, store, unit);
  const parameters = action.parameters?.map((parameter) => compileNumber(parameter, store));
  return ({ locals }, _destination, { host, timers }) => {
    const delay = readDelay(locals, host);
    timers.start(name, {
      times: times(locals, host),
      delay,
      every: readEvery?.(locals, host) ?? delay,
      values: parameters?.map((read) => read(locals, host)) ?? NO_VALUES,
    });
  };
}

function compileClock(action: ActionOf<'clock'>, store: VariableStore): CompiledAction {
  const name = (action.name ?? '').toLowerCase();
  if (action.do === 'tempo' && action.bpm === undefined) throw new CompileError('Give the tempo in BPM.');
  const read = action.bpm === undefined ? undefined : compileNumber(action.bpm, store);
  return ({ locals }, destination, { clocks, host, sender }) => {
    if (read) {
      const wanted = read(locals, host) / (action.divisor ?? 1);
      const bpm = Math.max(MIN_BPM, Math.min(MAX_BPM, wanted));
      if (bpm !== wanted) {
        const message = `${wanted} BPM is outside ${MIN_BPM} to ${MAX_BPM}, so ${bpm} is used.`;
        sender.warn(destination.from, 'bpm', message);
      }
      clocks.setTempo(name, bpm);
    }
    if (action.do === 'stop') clocks.stop(name, destination, action.transport);
    else if (action.do !== 'tempo') clocks.start(name, destination, action.do, action.transport ?? true);
  };
}

function compilePreset(action: ActionOf<'preset'>, store: VariableStore): CompiledAction {
  const { do: change, preset: target } = action;
  if (change === 'next' || change === 'previous') {
    return (_data, _destination, { presets }) => presets.step(change === 'next' ? 1 : -1);
  }
  if (!target) throw new CompileError(`Choose the preset to ${change === 'switch' ? 'switch to' : change}.`);
  const number = compileNumber('number' in target ? target.number : 0, store);
  return ({ locals }, { from }, { host, presets, sender }) => {
    const preset = 'name' in target ? presets.named(target.name) : number(locals, host);
    if (!presets.exists(preset)) {
      const wanted = 'name' in target ? `named "${target.name}"` : `number ${preset}`;
      sender.warn(from, 'preset', `There is no preset ${wanted}, so nothing changed.`);
    } else if (change === 'switch') presets.switchTo(preset);
    else presets.set(preset, change === 'toggle' ? !presets.active[preset] : change === 'activate');
  };
}
