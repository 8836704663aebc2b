import { actionsOf, conditionsOf, parseMidiPattern } from '@rigwire/project';
import type { Action, ActionOf, Release, Translator, Trigger } from '@rigwire/project';
import { parseRules, variablesOf } from '@rigwire/rules';
import { decodeDmx, decodeOsc, encodeDmx, encodeOsc } from '@rigwire/venue';
import { variableMentions } from '../../check/variables';

type SendAs = NonNullable<ActionOf<'osc'>['sendAs']>;

/** What the action that is running says about its messages. */
export interface Hint {
  release: Release | undefined;
  sendAs: SendAs | undefined;
  /** Its trigger is a change of state, so a note that it sends to a controller is a lamp. */
  showsState: boolean;
  /** It passes on a message as it came, which then says itself which sort it is. */
  forwards: boolean;
  /** For a level whose message does not say which it is. */
  control: string | undefined;
  /** For `with-key` on a command: the one that ends it. */
  releaseBytes: Uint8Array | undefined;
}

const KNOB_TYPES = [
  'cc',
  'cc14',
  'nrpn',
  'nrpn14',
  'rpn',
  'rpn14',
  'pitch-bend',
  'poly-pressure',
  'channel-pressure',
];
const LAMP_TYPES = ['note-on', 'note-off', 'cc', 'cc14', 'pitch-bend', 'poly-pressure', 'channel-pressure'];
const STATE_KINDS: readonly Trigger['kind'][] = ['preset', 'project', 'port', 'processing'];
const CUE_WORD = /^(?:go|play|start|fire|recall|launch|trigger)$/i;
const PARAMETER_SELECTORS = [98, 99, 100, 101];

/** The same DMX or OSC message with its level or its last argument at 0. Undefined when that is not a number. */
export function atRest(type: string, bytes: Uint8Array): Uint8Array | undefined {
  const level = type === 'dmx' ? decodeDmx(bytes) : undefined;
  if (type !== 'osc') return level && encodeDmx({ ...level, value: 0 });
  const message = decodeOsc(bytes);
  const last = message?.args.at(-1);
  if (!message || !last || (last.type !== 'int' && last.type !== 'float' && last.type !== 'bool'))
    return undefined;
  const rest = last.type === 'bool' ? { ...last, value: false } : { ...last, value: 0 };
  return encodeOsc({ ...message, args: message.args.with(-1, rest) });
}

/** The variables that an action reads, in order and in lower case. */
export function namesReadBy(action: Action): string[] {
  return variableMentions({ incoming: { kind: 'none' }, rules: [], outgoing: action }).map(({ name }) =>
    name.toLowerCase(),
  );
}

function tokensOf(pattern: string) {
  const parsed = parseMidiPattern(pattern);
  return 'tokens' in parsed ? parsed.tokens : [];
}

/** Where a trigger puts the position of a knob, or the value of a variable. */
function valueStores(trigger: Trigger): (string | undefined)[] {
  switch (trigger.kind) {
    case 'midi': {
      if (!KNOB_TYPES.includes(trigger.type) || trigger.gesture || trigger.toggle) return [];
      // An encoder's steps add up, so none may replace another.
      if (trigger.encoder) return [trigger.encoder.position];
      return [
        trigger.takeover,
        ...[trigger.value, trigger.bend, trigger.pressure].map((field) => conditionsOf(field).store),
      ];
    }
    case 'raw-midi': {
      const [status, ...data] = tokensOf(trigger.bytes);
      const type = (status?.kind === 'byte' ? status.value : status?.kind === 'range' ? status.min : 0) >> 4;
      const values = type === 0xe ? data : [0xa, 0xb, 0xd].includes(type) ? data.slice(-1) : [];
      return values.map((token) => ('name' in token ? token.name : undefined));
    }
    case 'osc':
      return [trigger.toggle ? undefined : trigger.arguments?.at(-1)?.store];
    case 'dmx':
      return [trigger.toggle ? undefined : trigger.store];
    case 'variable':
      return [trigger.name, trigger.store];
    default:
      return [];
  }
}

/** The variables that follow the trigger's knob or variable, through the rules. */
export function valueNames({ incoming, rules }: Translator): Set<string> {
  const names = new Set(valueStores(incoming).flatMap((name) => name?.toLowerCase() ?? []));
  if (names.size === 0) return names;
  for (const rule of parseRules(rules).rules) {
    const uses = variablesOf(rule);
    if (!uses.some(({ name, access }) => access === 'read' && names.has(name.toLowerCase()))) continue;
    for (const { name, access } of uses) if (access === 'write') names.add(name.toLowerCase());
  }
  return names;
}

/** A variable counts as 0. */
const bytesOf = (pattern: string) =>
  tokensOf(pattern).map((token) => (token.kind === 'byte' ? token.value : 0));

/** One SysEx, and not one of show or machine control. */
function isPlainSysex(pattern: string): boolean {
  const [status, ...data] = bytesOf(pattern);
  return status === 0xf0 && data[0] !== 0x7f && data.slice(0, -1).every((byte) => byte < 0x80);
}

/** Channel messages other than programs and parameters. */
function isRawLamp(pattern: string): boolean {
  const bytes = bytesOf(pattern);
  return bytes.every(
    (byte, at) =>
      byte < 0xf0 &&
      byte >> 4 !== 0xc &&
      !(byte >> 4 === 0xb && PARAMETER_SELECTORS.includes(bytes[at + 1] ?? 0)),
  );
}

/** Which sort an action's messages are, where its trigger tells. When in doubt, it does not. */
function usualSort(
  { incoming, rules }: Translator,
  action: Action,
  values: ReadonlySet<string>,
): SendAs | undefined {
  const readsValue = (part: Action) => values.size > 0 && namesReadBy(part).some((name) => values.has(name));
  const watches = incoming.kind === 'variable';
  const resends = watches && incoming.resend !== false;
  const isLamp = () => resends && (rules.length > 0 || readsValue(action));
  const isCommand = (text: string) => {
    const words = text.replace(/%[^%]*%/g, ' ').match(/[a-z]+/gi) ?? [];
    return (watches ? words : words.slice(-1)).some((word) => CUE_WORD.test(word));
  };
  if (watches && incoming.resend && action.kind !== 'http') return 'lamp';
  switch (action.kind) {
    case 'midi':
      return LAMP_TYPES.includes(action.type) && isLamp() ? 'lamp' : undefined;
    case 'raw-midi':
      if (isPlainSysex(action.bytes)) return readsValue(action) ? (resends ? 'lamp' : 'level') : undefined;
      return isLamp() && isRawLamp(action.bytes) ? 'lamp' : undefined;
    case 'osc': {
      if (action.forward) return undefined;
      const last = action.arguments?.at(-1);
      if (!last || isCommand(action.address)) return undefined;
      const inAddress = readsValue({ ...action, arguments: [] });
      if (!inAddress && isLamp()) return 'lamp';
      const follows =
        readsValue({ ...action, address: '' }) || (last.type === 'float' && typeof last.value === 'string');
      const isStep = incoming.kind === 'midi' && incoming.encoder && !readsValue(action);
      return follows && !isStep ? 'level' : undefined;
    }
    case 'http':
      return readsValue(action) && !isCommand(action.path) ? 'level' : undefined;
    case 'serial':
      return readsValue(action) && !isCommand(action.data) ? 'level' : undefined;
    default:
      return undefined;
  }
}

/** An action with what its trigger implies filled in, so that a waiting run needs nothing else. */
export function withDefaults(action: Action, translator: Translator, values: ReadonlySet<string>): Action {
  const { incoming } = translator;
  switch (action.kind) {
    case 'forward':
      return incoming.kind === 'midi' && incoming.type === 'zone'
        ? { ...action, release: action.release ?? 'with-key' }
        : action;
    case 'midi':
    case 'raw-midi':
    case 'osc':
    case 'http':
    case 'serial': {
      const sendAs =
        action.sendAs ?? (action.release === 'with-key' ? undefined : usualSort(translator, action, values));
      return sendAs === action.sendAs ? action : { ...action, sendAs };
    }
    default:
      return action;
  }
}

/** Whether the action at this place runs at once for a change of state: a preset, a port, or a toggle. */
export function showsState(translator: Translator, index: number): boolean {
  const { incoming, delay } = translator;
  if (
    delay ||
    actionsOf(translator)
      .slice(0, index)
      .some(({ kind }) => kind === 'wait')
  )
    return false;
  return STATE_KINDS.includes(incoming.kind) || ('toggle' in incoming && incoming.toggle !== undefined);
}

/** Whether all that a translator does is to pass a knob's position on, so that it holds nothing. */
export function onlyLevels(translator: Translator, values: ReadonlySet<string>): boolean {
  if (values.size === 0 || translator.rules.some((rule) => /perform/i.test(rule))) return false;
  return actionsOf(translator).every((action) => {
    if (!namesReadBy(action).some((name) => values.has(name))) return false;
    if (action.kind === 'midi') return KNOB_TYPES.includes(action.type);
    if (action.kind === 'raw-midi')
      return bytesOf(action.bytes).every((byte, at) => byte >= 0xa0 || (at > 0 && byte < 0x80));
    return (
      action.kind === 'osc' || action.kind === 'dmx' || action.kind === 'http' || action.kind === 'serial'
    );
  });
}

/** The control of a level whose message names none: a SysEx, a command or a request. */
export function levelOf(type: string, bytes: Uint8Array, hint: Hint | undefined): string | undefined {
  return type === 'midi' && (bytes[0] ?? 0) < 0xf0 ? undefined : hint?.control;
}

export const endsWithKey = (action: Action): boolean => 'release' in action && action.release === 'with-key';
