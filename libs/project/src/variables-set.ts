import { parseRules, parseTemplate, variablesOf } from '@rigwire/rules';
import { parseMidiPattern, parseSerialPattern, type Pattern } from './patterns';
import { actionsOf } from './schema/action-list';
import { MIDI_FIELD_NAMES } from './schema/midi-types';
import type { Translator } from './schema/project';
import { conditionsOf, type Trigger } from './schema/triggers';

type Names = (string | undefined)[];

function namesIn(pattern: Pattern<{ kind: string; name?: string }>): Names {
  return 'tokens' in pattern ? pattern.tokens.map((token) => token.name) : [];
}

function capturedBy(trigger: Trigger): Names {
  switch (trigger.kind) {
    case 'midi':
      return [
        ...MIDI_FIELD_NAMES.map((field) => conditionsOf(trigger[field]).store),
        trigger.encoder?.position,
        trigger.takeover,
      ];
    case 'raw-midi':
      return namesIn(parseMidiPattern(trigger.bytes));
    case 'serial':
      return namesIn(parseSerialPattern(trigger.format, trigger.data, 'input'));
    case 'timer':
      return [...(trigger.parameters ?? []), trigger.counter];
    case 'perform':
      return trigger.parameters ?? [];
    case 'osc':
      return [
        ...parseTemplate(trigger.address).map((part) => (typeof part === 'string' ? undefined : part.name)),
        ...(trigger.arguments ?? []).map(({ store }) => store),
      ];
    case 'dmx':
      return [trigger.storeChannel, trigger.store];
    case 'msc':
    case 'mmc':
    case 'mtc':
      return Object.values(trigger.store ?? {});
    case 'http':
      return [trigger.store, trigger.storeBody];
    case 'variable':
      return [trigger.store, trigger.storeIndex];
    case 'preset':
      return [trigger.store];
    default:
      return [];
  }
}

const known = new WeakMap<Translator, string[]>();

/** The variables, in lower case, that a translator's trigger, rules or actions can set. */
export function variablesSetBy(translator: Translator): string[] {
  const cached = known.get(translator);
  if (cached) return cached;
  const { incoming } = translator;
  const names = [
    ...capturedBy(incoming),
    'toggle' in incoming ? incoming.toggle : undefined,
    'tempo' in incoming ? incoming.tempo?.store : undefined,
    ...parseRules(translator.rules)
      .rules.flatMap(variablesOf)
      .map(({ name, access }) => (access === 'write' ? name : undefined)),
    ...actionsOf(translator).map((action) =>
      action.kind === 'storage' && action.do === 'load' ? action.variable : undefined,
    ),
  ].flatMap((name) => name?.toLowerCase() ?? []);
  known.set(translator, names);
  return names;
}
