import {
  keyFromScanCode,
  keyFromVirtualCode,
  parseKeys,
  printKeys,
  scanCodeOf,
  virtualCodeOf,
  type ActionOf,
  type KeyStep,
  type TriggerOf,
} from '@rigwire/kinds';
import { NotUnderstood, type RecordReader } from './reader';
import {
  codeOf,
  faultless,
  fromLiteral,
  hex,
  hex4,
  lacks,
  literal,
  unconfirmed,
  unknownForm,
  type Warn,
} from './writer';
import { element, meaningOf, readXmlAction, textElement, type Element } from './xml';

type Keys = ActionOf<'keys'>;
type Press = Extract<KeyStep, { key: string }>;
type PackedMode = 'physical' | 'down' | 'up';

const PACKED_MODES = { '0': 'physical', '1': 'down', '2': 'up' } as const;
const XML_MODES = { Text: 'text', Shortcut: 'shortcut', Physical: 'physical' } as const;
const EXTENDED = 0x100;
const RELEASE = 0x200;
const SCAN_CODE = 0x400;
const USUAL_REPEAT = { delayMs: 500, everyMs: 33 };
const MAX_REPEAT = { delayMs: 60_000, everyMs: 255 };

function readEvent(reader: RecordReader): Press {
  const event = parseInt(reader.match(/[0-7][0-9A-Fa-f]{2}/y) ?? reader.fail('a key'), 16);
  if (event & SCAN_CODE) reader.keep = true;
  const keyFrom = event & SCAN_CODE ? keyFromScanCode : keyFromVirtualCode;
  return { key: keyFrom(event & 0xff, Boolean(event & EXTENDED)), down: !(event & RELEASE) };
}

/** KAM1, or KAM2, which adds the speed and delay of the repeat. */
export function readPackedKeys(reader: RecordReader, timed: boolean): Keys & { mode: PackedMode } {
  const mode = reader.choose(PACKED_MODES, 'a key mode');
  const repeats = reader.choose({ '0': false, '1': true }, '0 or 1');
  const speed = parseInt(
    reader.match(timed ? /[0-9A-Fa-f]{2}/y : /00/y) ?? reader.fail('a repeat speed'),
    16,
  );
  const repeat = timed ? { delayMs: reader.hex4(), everyMs: Math.max(speed, 1) } : USUAL_REPEAT;
  reader.keep = timed;
  reader.expect('KSQ1');
  const steps = Array.from({ length: reader.hex4() }, () => readEvent(reader));
  if (mode === 'down' && steps.some((step) => !step.down))
    throw new NotUnderstood('a Key Down holds a release');
  const keys = mode === 'physical' ? printKeys(steps) : steps.map((step) => step.key).join(' ');
  return { kind: 'keys', mode, keys, ...(mode === 'down' && repeats && { repeat }) };
}

export function readKeysTrigger(reader: RecordReader, timed: boolean): TriggerOf<'keys'> {
  const { mode, keys } = readPackedKeys(reader, timed);
  return { kind: 'keys', mode, keys };
}

function readXmlStep(key: Element): KeyStep {
  const text = key.attribute('Char');
  if (text !== undefined) return { text };
  const code = key.attribute('VK') ?? '';
  if (!/^\d+$/.test(code) || Number(code) > 0xff)
    throw new NotUnderstood('a <Key> has no character or key code');
  const isSet = (name: string) =>
    meaningOf({ Y: true, N: false }, key.attribute(name) ?? 'N', `${name} value`);
  return { key: keyFromVirtualCode(Number(code), isSet('Ext')), down: !isSet('Release') };
}

export function readXmlKeys(reader: RecordReader): Keys {
  return readXmlAction(reader, 'Outgoing', 'KeyStrokes', (root) => {
    const type = meaningOf(XML_MODES, root.required('Type').text, 'keystroke type');
    const portable = meaningOf(
      { 0: false, 1: true },
      root.attribute('SwapWinForCtrl') ?? '0',
      'swap setting',
    );
    const steps: KeyStep[] = [];
    for (const step of root.required('Keys').children('Key').map(readXmlStep)) {
      const last = steps.at(-1);
      if (last && 'text' in last && 'text' in step) last.text += step.text;
      else steps.push(step);
    }
    const common = { kind: 'keys', ...(portable && { portable }) } as const;
    if (type === 'text' && steps.every((step) => 'text' in step)) {
      return { ...common, mode: 'text', keys: fromLiteral(steps[0]?.text ?? '') };
    }
    reader.keep = type !== 'shortcut';
    return { ...common, mode: type === 'text' ? 'shortcut' : type, keys: printKeys(steps) };
  });
}

const stepsOf = (keys: string) => faultless(parseKeys(keys), 'its keys have').steps;

function writeEvent({ key, down }: Press, mode: PackedMode): string {
  const virtual = virtualCodeOf(key);
  const { code, extended } = virtual ?? scanCodeOf(key) ?? unknownForm(`the key ${key}`);
  const release = mode === 'physical' && !down;
  return hex(code | (extended ? EXTENDED : 0) | (release ? RELEASE : 0) | (virtual ? 0 : SCAN_CODE), 3);
}

function writeSequence(steps: KeyStep[], mode: PackedMode): string {
  const events = steps
    .map((step) => ('text' in step ? unknownForm('text among these keys') : step))
    .filter((step) => mode === 'physical' || step.down === (mode === 'down'))
    .map((step) => writeEvent(step, mode));
  return `KSQ1${hex4(events.length)}${events.join('')}`;
}

export function writeKeysTrigger({ mode, keys, block }: TriggerOf<'keys'>): string {
  if (block) return lacks('way to keep a key from other programs');
  if (mode === 'text') return unknownForm('a trigger on typed text');
  return `KAM1${codeOf(PACKED_MODES, mode)}000${writeSequence(stepsOf(keys), mode)}`;
}

function packedHead(mode: PackedMode, repeat: Keys['repeat'], warn: Warn): string {
  // MT Pro sets the repeat flag on presses and releases too, where it does nothing.
  if (mode !== 'down') return `KAM1${codeOf(PACKED_MODES, mode)}100`;
  if (!repeat) return 'KAM11000';
  const { delayMs, everyMs } = repeat;
  if (delayMs === USUAL_REPEAT.delayMs && everyMs === USUAL_REPEAT.everyMs) return 'KAM11100';
  if (delayMs > MAX_REPEAT.delayMs || everyMs > MAX_REPEAT.everyMs) unknownForm('a key repeat this slow');
  warn(unconfirmed('the speed of the key repeat'));
  return `KAM211${hex(everyMs, 2)}${hex4(delayMs)}`;
}

function writeXmlStep(step: KeyStep): string {
  if ('text' in step) return Array.from(step.text, (Char) => element('Key', { Char })).join('');
  const { code, extended } = virtualCodeOf(step.key) ?? unknownForm(`the key ${step.key} in a shortcut`);
  return element('Key', {
    Ext: extended ? 'Y' : undefined,
    Release: step.down ? undefined : 'Y',
    VK: String(code),
  });
}

export function writeKeysAction(action: Keys, warn: Warn): string {
  const { mode, keys, portable } = action;
  if (action.window) unknownForm('keys sent to a window');
  if (action.pauseMs) unknownForm('a pause between keys');
  const steps = mode === 'text' ? [{ text: literal(keys, 'typed text') }] : stepsOf(keys);
  const isHalf = mode === 'down' || mode === 'up';
  if (isHalf && portable) unknownForm('swapping Ctrl and Command for a held key');
  if (isHalf || (mode === 'physical' && !portable && steps.every((step) => 'key' in step))) {
    return packedHead(mode, action.repeat, warn) + writeSequence(steps, mode);
  }
  if (mode === 'physical') warn(unconfirmed('these physical keys'));
  return `KAM3${element(
    'Outgoing',
    { Action: 'KeyStrokes', SwapWinForCtrl: portable ? '1' : undefined },
    textElement('Type', codeOf(XML_MODES, mode)),
    element('Keys', {}, steps.map(writeXmlStep).join('')),
  )}`;
}
