import {
  MIDI_FIELD_NAMES,
  actionsOf,
  conditionsOf,
  parseMidiPattern,
  parseSerialPattern,
} from '@rigwire/project';
import type { Action, MidiToken, SerialToken, Translator, Trigger, Value } from '@rigwire/project';
import {
  parseRules,
  parseTemplate,
  readsOf,
  templateUses,
  variablesOf,
  type VariableUse,
} from '@rigwire/rules';
import { expressionsIn } from './values';

export type Part = 'incoming' | 'rules' | 'outgoing';

/** A use of a name within one translator. `line` counts from 1. */
export interface Mention extends VariableUse {
  part: Part;
  line: number | undefined;
}

type Access = VariableUse['access'];

/** Every variable that a translator reads or writes, in the order in which it does. */
export function variableMentions(
  translator: Pick<Translator, 'incoming' | 'rules' | 'outgoing' | 'delay'>,
): Mention[] {
  const { incoming, rules } = translator;
  const inRules = parseRules(rules).rules.flatMap((rule, index) =>
    mentions(variablesOf(rule), 'rules', index + 1),
  );
  const inAction = [
    ...expressionsIn(translator).flatMap(readsOf),
    ...actionsOf(translator).flatMap(actionUses),
  ];
  return mentions([...triggerUses(incoming), ...optionUses(incoming)], 'incoming').concat(
    inRules,
    mentions(inAction, 'outgoing'),
  );
}

/** Drops the repeats within one part or line. */
function mentions(uses: VariableUse[], part: Part, line?: number): Mention[] {
  const seen = new Set<string>();
  return uses
    .filter(({ name, access, array }) => {
      const key = `${access} ${array} ${name}`;
      return !seen.has(key) && seen.add(key);
    })
    .map(({ name, access, array }) => ({ name, access, array, part, line }));
}

function named(access: Access, ...values: (Value | object | undefined)[]): VariableUse[] {
  return values.flatMap((name) =>
    typeof name === 'string' ? { name: name.toLowerCase(), access, array: false } : [],
  );
}

function inText(text: string | undefined): VariableUse[] {
  return text ? templateUses(parseTemplate(text)) : [];
}

function inPattern(access: Access, pattern: { tokens: (MidiToken | SerialToken)[] } | { error: string }) {
  if ('error' in pattern) return [];
  return pattern.tokens.flatMap((token): VariableUse[] => {
    if (token.kind === 'template') return inText(token.text);
    if (!('index' in token) || token.index === undefined)
      return named(access, 'name' in token ? token.name : undefined);
    return [...named('read', token.index), { name: token.name, access, array: true }];
  });
}

function optionUses(trigger: Trigger): VariableUse[] {
  const toggle = 'toggle' in trigger ? trigger.toggle : undefined;
  return [
    ...named('read', toggle),
    ...named('write', toggle, 'tempo' in trigger ? trigger.tempo?.store : undefined),
  ];
}

function triggerUses(trigger: Trigger): VariableUse[] {
  switch (trigger.kind) {
    case 'midi': {
      const { encoder, takeover } = trigger;
      const fields = MIDI_FIELD_NAMES.flatMap((field) =>
        trigger[field] ? conditionsOf(trigger[field]) : [],
      );
      return [
        ...fields.flatMap(({ is, min, max }) => named('read', is, min, max)),
        ...named('read', encoder?.min, encoder?.max, encoder?.position, takeover),
        ...named('write', ...fields.map(({ store }) => store), encoder?.position, takeover),
      ];
    }
    case 'raw-midi':
      return inPattern('write', parseMidiPattern(trigger.bytes));
    case 'serial':
      return inPattern('write', parseSerialPattern(trigger.format, trigger.data, 'input'));
    case 'osc':
      return [
        ...parseTemplate(trigger.address).flatMap((part) =>
          typeof part === 'string' ? [] : inPattern('write', { tokens: [{ kind: 'digits', ...part }] }),
        ),
        ...named('write', ...(trigger.arguments ?? []).map(({ store }) => store)),
      ];
    case 'dmx':
      return named('write', trigger.storeChannel, trigger.store);
    case 'http':
      return named('write', trigger.store, trigger.storeBody);
    case 'msc':
    case 'mmc':
    case 'mtc':
      return named('write', ...Object.values(trigger.store ?? {}));
    case 'perform':
      return named('write', ...(trigger.parameters ?? []));
    case 'timer':
      return named('write', ...(trigger.parameters ?? []), trigger.counter);
    case 'variable':
      return [...named('read', trigger.name), ...named('write', trigger.store, trigger.storeIndex)];
    case 'preset': {
      const { preset, store } = trigger;
      const number = typeof preset === 'object' && 'number' in preset ? preset.number : undefined;
      return [...named('read', number), ...named('write', store)];
    }
    case 'none':
    case 'keys':
    case 'project':
    case 'processing':
    case 'port':
    case 'focus':
    case 'unknown':
      return [];
  }
}

/** The uses outside an action's number fields. */
function actionUses(action: Action): VariableUse[] {
  switch (action.kind) {
    case 'raw-midi':
      return inPattern('read', parseMidiPattern(action.bytes));
    case 'serial':
      return [action.data, action.releaseData ?? ''].flatMap((data) =>
        inPattern('read', parseSerialPattern(action.format, data, 'output')),
      );
    case 'keys':
      return action.mode === 'text' ? inText(action.keys) : [];
    case 'applescript':
      return named('read', ...(action.parameters ?? []));
    case 'execute':
      return [...inText(action.file), ...inText(action.arguments)];
    case 'osc':
      return [
        action.address,
        ...(action.arguments ?? []).map(({ type, value }) => (type === 'string' ? String(value) : '')),
      ].flatMap(inText);
    case 'http':
      return [
        action.path,
        action.body,
        action.releasePath,
        action.releaseBody,
        ...Object.values(action.headers ?? {}),
      ].flatMap(inText);
    case 'msc':
      return [action.cue, action.list, action.path, action.fade].flatMap(inText);
    case 'mmc':
    case 'mtc':
      return inText(action.time);
    case 'storage':
      return named(action.do === 'save' ? 'read' : 'write', action.variable);
    default:
      return [];
  }
}
