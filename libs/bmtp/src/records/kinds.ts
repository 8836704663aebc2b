import {
  ACTION_KINDS,
  TRIGGER_KINDS,
  type Action,
  type ActionOf,
  type PresetRef,
  type Trigger,
  type TriggerOf,
  type Value,
} from '@rigwire/kinds';
import { toHex } from '@rigwire/midi';
import { escapeNamedVariables } from '@rigwire/rules';
import { readKeysTrigger, readPackedKeys, readXmlKeys, writeKeysAction, writeKeysTrigger } from './keys';
import { readMouseMotion, readPackedMouse, readXmlMouse, writeMouse } from './mouse';
import { readRawMidi, writeRawMidi } from './raw-midi';
import { NotUnderstood, toValue, toVariable, type RecordReader } from './reader';
import { readSerialAction, writeSerialAction } from './serial';
import { readMidiAction, readMidiTrigger, writeMidiAction, writeMidiTrigger } from './typed-midi';
import {
  CannotHold,
  codeOf,
  lacks,
  string,
  template,
  unconfirmed,
  unknownForm,
  value,
  variable,
  type Warn,
} from './writer';
import { element, meaningOf, readXmlAction, textElement, type Side } from './xml';

const DIRECTIONS = { i: 'input', o: 'output' } as const;
const PORT_CHANGES = {
  '00': 'plugged',
  '01': 'unplugged',
  '02': 'opened',
  '03': 'closed',
  '04': 'failed',
} as const;
const FOCUS_CHANGES = { A: 'gained', D: 'lost' } as const;
const TRIGGER_PROCESSING = { '00': 'disabled', '01': 'enabled' } as const;
const PROJECT_EVENTS = { '02': 'opened', '03': 'closing', '04': 'initialised' } as const;

const readPerformTrigger = (reader: RecordReader) => readPerform(reader, 'Incoming', toVariable);
const readPerformAction = (reader: RecordReader) => readPerform(reader, 'Outgoing', toValue);

const TRIGGER_READERS: Record<string, (reader: RecordReader) => Trigger> = {
  None: () => ({ kind: 'none' }),
  MID1: (reader) => readRawMidi(reader, false),
  MID2: (reader) => readRawMidi(reader, true),
  MID3: readMidiTrigger,
  KAM1: (reader) => readKeysTrigger(reader, false),
  KAM2: (reader) => readKeysTrigger(reader, true),
  Tim0TimT: (reader) => ({ kind: 'timer', name: reader.string() }),
  Pres: readPresetTrigger,
  Prfm: readPerformTrigger,
  EnDi(reader) {
    const event = reader.choose({ ...TRIGGER_PROCESSING, ...PROJECT_EVENTS }, 'a known project event');
    return event === 'disabled' || event === 'enabled'
      ? { kind: 'processing', event }
      : { kind: 'project', event };
  },
  AcAp: (reader) => ({
    kind: 'focus',
    change: reader.choose(FOCUS_CHANGES, '"A" or "D"'),
    application: reader.string(),
  }),
  MIPo: (reader) => ({
    kind: 'port',
    change: reader.choose(PORT_CHANGES, 'a known port event'),
    direction: reader.choose(DIRECTIONS, '"i" or "o"'),
    port: reader.string(),
  }),
};

export function readTrigger(reader: RecordReader): Trigger {
  return reader.choose(TRIGGER_READERS, 'a known kind of trigger')(reader);
}

/** Throws CannotHold for what an MT Pro file has no known form for. */
export function writeTrigger(trigger: Trigger, warn: Warn): string {
  if ('host' in trigger && trigger.host) lacks('triggers from another machine');
  if ('gesture' in trigger && trigger.gesture) lacks('gestures');
  if ('toggle' in trigger && trigger.toggle) lacks('toggles');
  if ('tempo' in trigger && trigger.tempo) lacks('incoming tempo or tap tempo');
  switch (trigger.kind) {
    case 'none':
      return 'None';
    case 'midi':
      return writeMidiTrigger(trigger, warn);
    case 'raw-midi':
      return writeRawMidi(trigger, warn);
    case 'keys':
      return writeKeysTrigger(trigger);
    case 'serial':
      return unknownForm('a serial trigger');
    case 'timer':
      if (trigger.parameters?.length || trigger.counter) unknownForm("a timer's parameters or counter");
      return `Tim0TimT${string(trigger.name)}`;
    case 'perform':
      return writePerform(trigger, 'Incoming');
    case 'preset':
      return writePresetTrigger(trigger, warn);
    case 'project':
      if (trigger.event !== 'opened') warn(unconfirmed(`"project ${trigger.event}"`));
      return `EnDi${codeOf(PROJECT_EVENTS, trigger.event)}`;
    case 'processing':
      if (trigger.event === 'disabled') warn(unconfirmed('"processing disabled"'));
      return `EnDi${codeOf(TRIGGER_PROCESSING, trigger.event)}`;
    case 'port':
      return `MIPo${codeOf(PORT_CHANGES, trigger.change)}${codeOf(DIRECTIONS, trigger.direction)}${string(trigger.port)}`;
    case 'focus':
      return `AcAp${codeOf(FOCUS_CHANGES, trigger.change)}${string(trigger.application)}`;
    case 'unknown':
      return trigger.record;
    default:
      return lacks(TRIGGER_KINDS[trigger.kind].mtProLacks ?? `${trigger.kind.toUpperCase()} triggers`);
  }
}

const ACTION_PROCESSING = { '00': 'disable', '01': 'enable' } as const;
/** `03` is not MT Pro's: Rigwire once exported "close" so. */
const PORT_OPERATIONS = { '02': 'restart', '03': 'close' } as const;

function readExecute(reader: RecordReader): Action {
  const file = escapeNamedVariables(reader.string());
  const parameters = escapeNamedVariables(reader.string());
  return { kind: 'execute', file, ...(parameters && { arguments: parameters }) };
}

function readAppleScript(reader: RecordReader): Action {
  return readXmlAction(reader, 'Outgoing', 'AppleScript', (root) => {
    const description = root.child('Description')?.text;
    return { kind: 'applescript', script: root.required('Script').text, ...(description && { description }) };
  });
}

const ACTION_READERS: Record<string, (reader: RecordReader) => Action> = {
  None: () => ({ kind: 'none' }),
  MID1: (reader) => readRawMidi(reader, false),
  MID2: (reader) => readRawMidi(reader, true),
  MID3: readMidiAction,
  KAM1: (reader) => readPackedKeys(reader, false),
  KAM2: (reader) => readPackedKeys(reader, true),
  KAM3: readXmlKeys,
  Tim0: readTimerAction,
  Pres: readPresetAction,
  EnDi: (reader) => ({ kind: 'processing', do: reader.choose(ACTION_PROCESSING, '"00" or "01"') }),
  Prfm: readPerformAction,
  Mse1: readPackedMouse,
  Mse2: readMouseMotion,
  Mse3: readXmlMouse,
  ExF1: readExecute,
  ApSc: readAppleScript,
  AcApA: (reader) => ({ kind: 'focus', application: reader.string() }),
  MIPo: (reader) => ({
    kind: 'port',
    do: reader.choose(PORT_OPERATIONS, 'a known port operation'),
    direction: reader.choose(DIRECTIONS, '"i" or "o"'),
    port: reader.string(),
  }),
  SerP: readSerialAction,
  VrSt: readStorage,
};

export function readAction(reader: RecordReader): Action {
  return reader.choose(ACTION_READERS, 'a known kind of action')(reader);
}

function writeAppleScript({ script, description, parameters, handler }: ActionOf<'applescript'>): string {
  if (parameters?.length || handler) unknownForm("an AppleScript's parameters or handler name");
  const inner = [textElement('Script', script), textElement('Description', description || undefined)];
  return `ApSc${element('Outgoing', { Action: 'AppleScript' }, ...inner)}`;
}

function writePortAction(action: ActionOf<'port'>): string {
  if (action.do === 'assign') return unknownForm('assigning a port');
  if (action.do !== 'restart') lacks(`action to ${action.do} a port, only one to restart it`);
  return `MIPo${codeOf(PORT_OPERATIONS, action.do)}${codeOf(DIRECTIONS, action.direction)}${string(action.port)}`;
}

/** Throws CannotHold for what an MT Pro file has no known form for. */
export function writeAction(action: Action, warn: Warn): string {
  if ('host' in action && action.host) lacks('actions on another machine');
  if ('release' in action && action.release === 'with-key') lacks('"ends with its key"');
  if ('sendAs' in action && action.sendAs)
    warn(`MT Pro cannot be told that a message is a ${action.sendAs}.`);
  switch (action.kind) {
    case 'none':
      return 'None';
    case 'midi':
      return writeMidiAction(action, warn);
    case 'raw-midi':
      return writeRawMidi(action, warn);
    case 'keys':
      return writeKeysAction(action, warn);
    case 'mouse':
      return writeMouse(action, warn);
    case 'serial':
      return writeSerialAction(action);
    case 'timer':
      return writeTimerAction(action);
    case 'perform':
      return writePerform(action, 'Outgoing');
    case 'preset':
      return writePresetAction(action, warn);
    case 'processing':
      if (action.do === 'disable') warn(unconfirmed('"disable processing"'));
      return `EnDi${codeOf(ACTION_PROCESSING, action.do)}`;
    case 'port':
      return writePortAction(action);
    case 'route':
      return unknownForm('the router action');
    case 'execute':
      return `ExF1${string(template(action.file))}${string(template(action.arguments ?? ''))}`;
    case 'applescript':
      return writeAppleScript(action);
    case 'focus':
      return `AcApA${string(action.application)}`;
    case 'storage':
      return writeStorage(action, warn);
    case 'unknown':
      return action.record;
    default: {
      const kind = ACTION_KINDS[action.kind];
      const bytes = kind.fixedMidi?.(action) ?? lacks(kind.mtProLacks ?? `${action.kind} action`);
      return writeRawMidi(
        { kind: 'raw-midi', bytes: toHex(bytes), ports: 'ports' in action ? action.ports : undefined },
        warn,
      );
    }
  }
}

/** In a file, a count of 0 means without end. */
const ENDLESS = 0;

function readTimerAction(reader: RecordReader): ActionOf<'timer'> {
  const operation = reader.choose({ TimS: 'start', TimK: 'kill' } as const, '"TimS" or "TimK"');
  const name = reader.string();
  if (operation === 'kill') return { kind: 'timer', do: 'kill', name };
  const count = reader.value();
  reader.expect(':');
  const delayMs = reader.value();
  reader.expect(':');
  const everyMs = reader.value();
  const timer = { kind: 'timer', do: 'start', name, delayMs } as const;
  if (count === 1) return everyMs === 1 ? timer : { ...timer, everyMs };
  return { ...timer, times: count === ENDLESS ? { forever: true } : count, everyMs };
}

function writeTimerAction(action: ActionOf<'timer'>): string {
  const { name, times = 1, delayMs = 0, everyMs = times === 1 ? 1 : delayMs } = action;
  if (action.do === 'kill') return `Tim0TimK${string(name)}`;
  if (action.parameters?.length) unknownForm("a timer's parameters");
  if ((action.divisor ?? 1) !== 1) lacks('times with a fraction');
  if (times === ENDLESS) lacks('timer that fires 0 times');
  const count = typeof times === 'object' ? ENDLESS : times;
  return `Tim0TimS${string(name)}${[count, delayMs, everyMs].map(value).join(':')}`;
}

function readPerform<T>(reader: RecordReader, side: Side, readParameter: (text: string) => T) {
  return readXmlAction(reader, side, 'Perform', (root) => {
    const list = root.child('Params')?.text.trim();
    const parameters = list ? { parameters: list.split(',').map(readParameter) } : {};
    return { kind: 'perform' as const, name: root.required('Name').text, ...parameters };
  });
}

function writePerform({ name, parameters = [] }: { name: string; parameters?: Value[] }, side: Side): string {
  const list = parameters.map(value).join(',') || undefined;
  return `Prfm${element(side, { Action: 'Perform' }, textElement('Name', name), textElement('Params', list))}`;
}

function readStorage(reader: RecordReader): ActionOf<'storage'> {
  reader.keep = true;
  return readXmlAction(reader, 'Outgoing', 'VarStorage', (root) => {
    const operations = { Load: 'load', LoadAll: 'load', Save: 'save', SaveAll: 'save' } as const;
    const operation = root.attribute('Op');
    const target = root.attribute('Var');
    const file = root.attribute('File');
    const name = root.child('Name')?.text;
    const storage = {
      kind: 'storage',
      do: meaningOf(operations, operation, 'operation'),
      ...(file && { file }),
    } as const;
    if (operation?.endsWith('All')) return storage;
    if (!target) throw new NotUnderstood('it names no variable');
    return { ...storage, variable: toVariable(target), ...(name && { name }) };
  });
}

function writeStorage(action: ActionOf<'storage'>, warn: Warn): string {
  warn(unconfirmed('variable storage'));
  const Op = (action.do === 'load' ? 'Load' : 'Save') + (action.variable ? '' : 'All');
  const attributes = {
    Action: 'VarStorage',
    File: action.file,
    Op,
    Var: action.variable && variable(action.variable),
  };
  return `VrSt${element('Outgoing', attributes, textElement('Name', action.name))}`;
}

const STEPS = { '00': 'next', '01': 'previous' } as const;
const BY_NAME = { '02': 'switch', '04': 'activate', '06': 'deactivate' } as const;
const BY_NUMBER = { '03': 'switch', '05': 'activate', '07': 'deactivate' } as const;
const HEARD_BY_NAME = { '04': 'activated', '06': 'deactivated' } as const;
const HEARD_BY_NUMBER = { '05': 'activated', '07': 'deactivated' } as const;
const HEARD_HERE = { '08': 'activated', '09': 'deactivated' } as const;

function accept<T>(reader: RecordReader, meanings: Record<string, T>): T | undefined {
  return Object.entries(meanings).find(([code]) => reader.accept(code))?.[1];
}

function readPresetTrigger(reader: RecordReader): TriggerOf<'preset'> {
  const named = accept(reader, HEARD_BY_NAME);
  if (named) return { kind: 'preset', change: named, preset: { name: reader.string() } };
  const numbered = accept(reader, HEARD_BY_NUMBER);
  if (numbered) return { kind: 'preset', change: numbered, preset: { number: reader.value() } };
  const change = reader.choose(HEARD_HERE, 'a known preset change');
  reader.keep = reader.string() !== '';
  return { kind: 'preset', change, preset: 'this' };
}

function readPresetAction(reader: RecordReader): ActionOf<'preset'> {
  const named = accept(reader, BY_NAME);
  if (named) return { kind: 'preset', do: named, preset: { name: reader.string() } };
  const numbered = accept(reader, BY_NUMBER);
  if (numbered) return { kind: 'preset', do: numbered, preset: { number: reader.value() } };
  const step = reader.choose(STEPS, 'a known preset change');
  reader.keep = !reader.done && reader.string() !== '';
  return { kind: 'preset', do: step };
}

function writeRef<T>(
  ref: PresetRef,
  meaning: T,
  byName: Record<string, T>,
  byNumber: Record<string, T>,
): string {
  return 'name' in ref
    ? `Pres${codeOf(byName, meaning)}${string(ref.name)}`
    : `Pres${codeOf(byNumber, meaning)}${value(ref.number)}`;
}

function writePresetTrigger({ change, preset, store }: TriggerOf<'preset'>, warn: Warn): string {
  if (preset === 'any' || store)
    return unknownForm("a trigger for any preset, or one that stores the preset's number");
  if (change === 'deactivated' || (preset !== 'this' && 'number' in preset))
    warn(unconfirmed('this preset trigger'));
  if (preset === 'this') return `Pres${codeOf(HEARD_HERE, change)}0000`;
  return writeRef(preset, change, HEARD_BY_NAME, HEARD_BY_NUMBER);
}

function writePresetAction({ do: change, preset }: ActionOf<'preset'>, warn: Warn): string {
  if (change === 'toggle') return unknownForm('toggling a preset');
  if (change === 'previous' || (change === 'activate' && preset && 'number' in preset))
    warn(unconfirmed('this preset change'));
  if (change === 'next' || change === 'previous') return `Pres${codeOf(STEPS, change)}0000`;
  if (!preset) throw new CannotHold('it names no preset');
  return writeRef(preset, change, BY_NAME, BY_NUMBER);
}
