import { ACTION_KINDS, isWait, type Trigger } from '@rigwire/kinds';
import { actionsOf, same, type Translator } from '@rigwire/project';
import { Decoder, READ, decodeRecord, type Read } from './decoder';
import { originalAsComments } from './original';
import { KEPT, readTranslator, type TranslatorRecords } from './read-translator';
import { writeAction, writeTrigger } from './records/kinds';
import { writeDelay, writeFlags, writeRuleList } from './records/options';
import { writeComment, writeRule } from './records/rules';
import { CannotHold, MAX_HEX4, lacks, type Warn } from './records/writer';

/** A rule that cannot be written shows as a comment. The whole of it is in the original. */
const MAX_SHOWN_RULE = 500;
const MAX_LISTED_OBSTACLES = 5;
const QUIET = { error() {}, warn() {} };

/** The record as it came from MT Pro, while it still says what the translator says. */
function keptRecord<T extends object>(
  record: string | undefined,
  current: T,
  read: Read<T>,
): string | undefined {
  const result = record === undefined ? undefined : decodeRecord(record, read);
  return result && 'value' in result && same(result.value, current) ? record : undefined;
}

/** Drops `fromZero`, which a decoded record never has, so that the two can be compared. */
function withoutFromZero(trigger: Trigger): Trigger {
  if (trigger.kind !== 'midi' || typeof trigger.channel !== 'object') return trigger;
  const { fromZero, ...channel } = trigger.channel;
  return { ...trigger, channel };
}

/** Says each cause once, after the parts that it stops. */
function describeObstacles(obstacles: ReadonlyMap<string, string[]>): string {
  const listed = (items: string[], rest: (count: number) => string): string[] =>
    items.length > MAX_LISTED_OBSTACLES
      ? [...items.slice(0, MAX_LISTED_OBSTACLES), rest(items.length - MAX_LISTED_OBSTACLES)]
      : items;
  const causes = [...obstacles].map(
    ([cause, parts]) => `${listed(parts, (count) => `and ${count} more`).join(', ')}: ${cause}`,
  );
  return listed(causes, (count) => `There are ${count} more`).join('. ');
}

/** The records of the parts that MT Pro can hold, and why it cannot hold the others. */
function writeParts(translator: Translator) {
  const { name, incoming, outgoing, mtpro = {} } = translator;
  const obstacles = new Map<string, string[]>();
  const warnings = new Set<string>();
  const collect: Warn = (message) => warnings.add(message);
  function attempt<T>(part: string, write: () => T, instead: T): T {
    try {
      return write();
    } catch (error) {
      if (!(error instanceof CannotHold)) throw error;
      const parts = obstacles.get(error.message) ?? [];
      parts.push(part);
      obstacles.set(error.message, parts);
      return instead;
    }
  }

  const none = 'None';
  const writeList = () => {
    for (const [index, action] of actionsOf(translator).entries()) {
      if (!isWait(action) || ACTION_KINDS[action.kind].mtProLacks)
        attempt(`Action ${index + 1}`, () => writeAction(action, collect), none);
    }
    return attempt('Outgoing', () => lacks('lists of actions'), none);
  };
  if ((translator.whileRunning ?? 'overlap') !== 'overlap') {
    attempt('Outgoing', () => lacks(`way to ${translator.whileRunning} while actions wait`), none);
  }
  if (translator.when)
    attempt('Condition', () => lacks('translators that are active only while a condition holds'), none);
  const records = {
    name,
    incoming:
      keptRecord(mtpro[KEPT.incoming], withoutFromZero(incoming), READ.incoming) ??
      attempt('Incoming', () => writeTrigger(incoming, collect), none),
    outgoing: Array.isArray(outgoing)
      ? writeList()
      : (keptRecord(mtpro[KEPT.outgoing], outgoing, READ.outgoing) ??
        attempt('Outgoing', () => writeAction(outgoing, collect), none)),
  };
  const delay = attempt('Delay', () => writeDelay(translator.delay), '');
  const rules = translator.rules.flatMap((line, index) => {
    const stored = attempt(`Rule ${index + 1}`, () => writeRule(line, collect), undefined);
    return (
      stored ??
      writeComment(
        `// ${line
          .slice(0, MAX_SHOWN_RULE)
          .replace(/[^ -~]/g, '?')
          .trim()}`,
      )
    );
  });
  const ruleList = attempt('Rules', () => writeRuleList(rules, mtpro[KEPT.rulesTag]), '');
  return { records, delay, rules, ruleList, obstacles, warnings };
}

export function canWrite(translator: Translator): boolean {
  return writeParts(translator).obstacles.size === 0;
}

/**
 * A translator's records. If MT Pro cannot hold some part of it, the translator is written switched off, with
 * the parts that fit and with its `original` in comments, and `warn` says why.
 */
export function writeTranslator(
  translator: Translator,
  warn: Warn,
  original = translator,
): TranslatorRecords {
  const { unknownOptions } = translator;
  const { records, delay, rules, ruleList, obstacles, warnings } = writeParts(translator);
  if (obstacles.size === 0) {
    warnings.forEach((message) => warn(message));
    if (unknownOptions && translator.rules.length > 0)
      warn('Its rules were left out, because its unread options record is written as it came.');
    return { ...records, options: unknownOptions?.record ?? writeFlags(translator) + delay + ruleList };
  }

  warn(
    `${describeObstacles(obstacles)}. Exported switched off, with the original in a comment that Rigwire reads back.`,
  );
  const head = writeFlags({ ...translator, active: false }) + delay;
  const shown = rules.length < MAX_HEX4 / 2 ? rules : [];
  const standIn = readTranslator({ ...records, options: head + writeRuleList(shown) }, new Decoder(), QUIET);
  const comments = originalAsComments(original, standIn).map(writeComment);
  return { ...records, options: head + writeRuleList([...shown, ...comments]) };
}
