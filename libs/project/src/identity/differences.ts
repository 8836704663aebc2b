import { isRecord } from '../files/json';
import type { Project, Translator } from '../schema/project';
import { describeActions, describeTrigger } from '../words/describe';
import { describeTranslator } from '../words/text';
import { PROJECT_LISTS, itemsAt, itemsOf, type FoundItem, type ItemList } from './ids';
import { same, unmoved, valueAt, withValue } from './values';

const MAX_VALUE_LENGTH = 120;
const NOUNS: Record<string, string> = {
  presets: 'Preset',
  translators: 'Translator',
  links: 'Link',
  banks: 'Bank',
  routes: 'Route',
  serialPorts: 'Serial port',
  variables: 'Variable',
  echoGuards: 'Echo guard',
  pages: 'Show page',
  controls: 'Show control',
};

function shown(value: unknown): string {
  const text = typeof value === 'string' ? `“${value}”` : (JSON.stringify(value) ?? 'nothing');
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text;
}

function titleOf({ item, list }: FoundItem): string {
  const noun = NOUNS[list.path.at(-1) ?? ''] ?? 'Item';
  const name = ['name', 'label', 'from', 'to', 'output', 'input'].flatMap(
    (field) => valueAt(item, [field]) || [],
  );
  const unnamed = noun === 'Translator' ? describeTranslator(item as Translator) : '';
  return `${noun} ${shown(name.join(' to ') || unnamed)}`;
}

function fieldLines(path: string[], before: unknown, after: unknown): string[] {
  if (same(before, after)) return [];
  if (isRecord(before ?? {}) && isRecord(after ?? {}))
    return Object.keys({ ...(before as object), ...(after as object) }).flatMap((key) =>
      fieldLines([...path, key], valueAt(before, [key]), valueAt(after, [key])),
    );
  return [`${path.join('.')} ${shown(before)} becomes ${shown(after)}`];
}

function translatorLines(before: Translator, after: Translator): string[] {
  const inWords = (field: 'incoming' | 'outgoing', describe: (translator: Translator) => string) =>
    describe(before) === describe(after)
      ? fieldLines([field], before[field], after[field])
      : [`${field} ${shown(describe(before))} becomes ${shown(describe(after))}`];
  const only = (a: Translator, b: Translator) => a.rules.filter((rule) => !b.rules.includes(rule));
  const rules = [
    ...only(before, after).map((rule) => `loses the rule ${shown(rule)}`),
    ...only(after, before).map((rule) => `gains the rule ${shown(rule)}`),
  ];
  const rest = ({ incoming, outgoing, rules, ...fields }: Translator) => fields;
  return [
    ...fieldLines([], rest(before), rest(after)),
    ...inWords('incoming', ({ incoming }) => describeTrigger(incoming)),
    ...(rules.length > 0 || same(before.rules, after.rules) ? rules : ['its rules change places']),
    ...inWords('outgoing', describeActions),
  ];
}

/** A line for each item that is added, deleted or moved, and each field that changes. Both projects need their ids. */
export function describeDifferences(from: Project, to: Project): string[] {
  const [had, has] = [itemsOf(from), itemsOf(to)];
  const bare = (owner: unknown, lists: ItemList[]) =>
    lists.reduce((rest, { path }) => withValue(rest, path, undefined), owner);

  const inLists = (before: unknown, after: unknown, lists: ItemList[]): string[] =>
    lists.flatMap((list) => {
      const [old = [], now = []] = [before, after].map((owner) =>
        itemsAt(owner, list).map(({ id = '' }) => id),
      );
      const stayed = unmoved(old, now);
      return [...old.filter((id) => !has.has(id)), ...now].flatMap((id) => {
        const [was, is] = [had.get(id), has.get(id)];
        if (!was || !is)
          return [was, is].flatMap((one) => (one ? `${titleOf(one)} is ${was ? 'deleted' : 'added'}` : []));
        const moved = stayed.has(id) ? [] : [`${titleOf(was)} is moved`];
        if (was.item === is.item) return moved;
        const fields =
          list.path[0] === 'translators'
            ? translatorLines(was.item as Translator, is.item as Translator)
            : fieldLines([], bare(was.item, list.lists), bare(is.item, list.lists));
        return [
          ...moved,
          ...fields.map((line) => `${titleOf(was)}: ${line}`),
          ...inLists(was.item, is.item, list.lists),
        ];
      });
    });

  const own = fieldLines([], bare(from, PROJECT_LISTS), bare(to, PROJECT_LISTS));
  return [...own.map((line) => `Project: ${line}`), ...inLists(from, to, PROJECT_LISTS)];
}
