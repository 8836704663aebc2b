import type { Action, ActionOf } from '@rigwire/project';
import { escapeNamedVariables } from '@rigwire/rules';
import {
  readPerformAction,
  readStorage,
  readTimerAction,
  writePerform,
  writeStorage,
  writeTimerAction,
} from './internal';
import { readPackedKeys, readXmlKeys, writeKeysAction } from './keys';
import { readMouseMotion, readPackedMouse, readXmlMouse, writeMouse } from './mouse';
import { readPresetAction, writePresetAction } from './presets';
import { readRawMidi, writeRawMidi } from './raw-midi';
import type { RecordReader } from './reader';
import { readSerialAction, writeSerialAction } from './serial';
import { showControlAsRaw } from './show-control';
import { DIRECTIONS } from './triggers';
import { readMidiAction, writeMidiAction } from './typed-midi';
import { codeOf, lacks, string, template, unconfirmed, unknownForm, type Warn } from './writer';
import { element, readXmlAction, textElement } from './xml';

const PROCESSING = { '00': 'disable', '01': 'enable' } as const;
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

const READERS: Record<string, (reader: RecordReader) => Action> = {
  None: () => ({ kind: 'none' }),
  MID1: (reader) => readRawMidi(reader, false),
  MID2: (reader) => readRawMidi(reader, true),
  MID3: readMidiAction,
  KAM1: (reader) => readPackedKeys(reader, false),
  KAM2: (reader) => readPackedKeys(reader, true),
  KAM3: readXmlKeys,
  Tim0: readTimerAction,
  Pres: readPresetAction,
  EnDi: (reader) => ({ kind: 'processing', do: reader.choose(PROCESSING, '"00" or "01"') }),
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
  return reader.choose(READERS, 'a known kind of action')(reader);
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
    case 'forward':
    case 'clock':
    case 'panic':
    case 'wait':
      return lacks(`${action.kind} action`);
    case 'osc':
    case 'dmx':
    case 'http':
      return lacks(action.kind.toUpperCase());
    case 'msc':
    case 'mmc':
      return writeRawMidi(showControlAsRaw(action), warn);
    case 'mtc':
      return lacks('time code generator');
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
      return `EnDi${codeOf(PROCESSING, action.do)}`;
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
  }
}
