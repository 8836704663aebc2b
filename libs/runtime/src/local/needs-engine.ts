import type { Action, Translator, Trigger } from '@rigwire/project';
import { callsOf, functionsOf, isLocal, parseRules } from '@rigwire/rules';
import type { PlacedTranslator } from '../check/facts';
import { expressionsIn } from '../check/values';
import { compileTrigger } from '../core/triggers';
import { SCRATCH } from '../core/compile';
import type { PortKind } from './contract';

const DESKTOP = 'It works the keyboard, the mouse or a program.';

/** For each kind of action, why a gateway cannot run it. */
const ACTION_REASONS: Record<Action['kind'], string | undefined> = {
  none: undefined,
  midi: undefined,
  'raw-midi': undefined,
  forward: undefined,
  msc: undefined,
  mmc: undefined,
  wait: 'It waits between its actions.',
  clock: 'It controls a clock.',
  mtc: 'It controls time code.',
  timer: 'It starts or stops a timer.',
  perform: 'It starts other translators with Perform.',
  preset: 'It switches presets.',
  storage: 'It saves or loads variables.',
  processing: 'It turns processing on or off.',
  port: 'It opens, closes or changes a port.',
  route: 'It changes a route.',
  panic: 'It sends a panic.',
  osc: undefined,
  dmx: undefined,
  http: undefined,
  serial: undefined,
  keys: DESKTOP,
  mouse: DESKTOP,
  execute: DESKTOP,
  applescript: DESKTOP,
  focus: DESKTOP,
  unknown: 'It has an action that Rigwire cannot read.',
};

const SEVERAL_MESSAGES = 'Its trigger is made of several messages.';
const SEVERAL_MESSAGE_TYPES = ['cc14', 'bank-program', 'nrpn', 'nrpn14', 'rpn', 'rpn14'];
const known = new WeakMap<Translator, string | undefined>();

const MIDI_PARTS: readonly string[] = ['midi', 'raw-midi', 'forward', 'clock', 'msc', 'mmc', 'mtc'];
const OTHER_KINDS = ['serial', 'osc', 'dmx', 'http'] as const;

/** The kind of port that a trigger hears or an action sends to, if any. */
export function portKindOf({ kind }: Trigger | Action): PortKind | undefined {
  return MIDI_PARTS.includes(kind) ? 'midi' : OTHER_KINDS.find((some) => some === kind);
}

function triggerReason(translator: Translator): string | undefined {
  const { incoming } = translator;
  if (incoming.kind === 'mtc') return SEVERAL_MESSAGES;
  if (incoming.kind === 'http') return 'It hears the answers to requests.';
  if ('tempo' in incoming && incoming.tempo) return 'It measures a tempo.';
  if (incoming.kind === 'raw-midi')
    return compileTrigger(translator, SCRATCH).depth ? SEVERAL_MESSAGES : undefined;
  if (incoming.kind !== 'midi') return undefined;
  if (incoming.gesture) return 'It tells short, long, double or held presses apart.';
  if (incoming.takeover !== undefined) return 'It uses soft takeover.';
  return SEVERAL_MESSAGE_TYPES.includes(incoming.type) ? SEVERAL_MESSAGES : undefined;
}

function findReason({ translator, actions, facts }: PlacedTranslator): string | undefined {
  const action = actions.map(({ kind }) => ACTION_REASONS[kind]).find(Boolean);
  if (action) return action;
  if (translator.delay) return 'It has a delay.';
  if (facts.calls.length > 0) return ACTION_REASONS.perform;
  const global = facts.variables.find(({ name }) => !isLocal(name));
  if (global) return `It uses the global variable ${global.name}.`;
  const changing = [
    ...parseRules(translator.rules).rules.flatMap(functionsOf),
    ...expressionsIn(translator).flatMap(callsOf),
  ].find((name) => name === 'random' || name === 'now');
  return changing ? `It uses ${changing}().` : triggerReason(translator);
}

/**
 * Why a valid translator that hears a device needs the engine wherever its ports are. Undefined when it sends only
 * to devices, at once, and what it sends depends on the message alone.
 */
export function reasonToNeedEngine(placed: PlacedTranslator): string | undefined {
  if (!known.has(placed.translator)) known.set(placed.translator, findReason(placed));
  return known.get(placed.translator);
}
