import { ACTION_KINDS, TRIGGER_KINDS, conditionsOf, isWait, type Action, type Trigger } from '@rigwire/kinds';
import { actionsOf, outgoingOf, type Translator } from '@rigwire/project';
import { lacks } from '../records/writer';
import { wordsIn, type SpareNames } from './names';

const RELEASE = '"ends with its key" for this trigger and action';

export function endsWithKey(action: Action): boolean {
  return 'release' in action && action.release === 'with-key';
}

function releaseTrigger(trigger: Trigger, velocity: string): Trigger {
  if (trigger.kind !== 'midi') return TRIGGER_KINDS[trigger.kind].releaseOf?.(trigger) ?? lacks(RELEASE);
  if (trigger.type === 'cc' && conditionsOf(trigger.value).is) return { ...trigger, value: 0 };
  const everyPress = trigger.type === 'note-on' && conditionsOf(trigger.velocity).is === undefined;
  return everyPress ? { ...trigger, type: 'note-off', velocity: { store: velocity } } : lacks(RELEASE);
}

function releaseAction(action: Action, velocity: string | number): Action {
  if (action.kind !== 'midi') return ACTION_KINDS[action.kind].asRelease?.(action) ?? lacks(RELEASE);
  const plain = { ...action, release: undefined };
  return action.type === 'cc' ? { ...plain, value: 0 } : { ...plain, type: 'note-off', velocity };
}

/**
 * Rewrites "ends with its key" as a second translator for the release. That one knows only what the release
 * itself says, so the press must use no rules, no waits, and no variable but its own channel and note.
 */
export function expandReleases(translator: Translator, names: SpareNames): Translator[] {
  const actions = actionsOf(translator);
  const held = actions.filter(endsWithKey);
  if (held.length === 0) return [translator];
  const { incoming, rules, delay } = translator;
  if (rules.length > 0 || delay || actions.some(isWait)) lacks(RELEASE);
  const isNote = incoming.kind === 'midi' && incoming.type === 'note-on';
  const velocity = names.scratch(0);
  const releases = held.map((action) => releaseAction(action, isNote ? velocity : 0));
  const fields =
    incoming.kind === 'midi' ? [incoming.channel, incoming.note, incoming.controller].map(conditionsOf) : [];
  const known = new Set(wordsIn(fields.map(({ store }) => store)));
  const read = wordsIn(
    held.map((action) => action.kind === 'midi' && [action.channel, action.note, action.controller]),
  );
  if (fields.some(({ is }) => typeof is === 'string') || read.some((word) => !known.has(word)))
    lacks(RELEASE);
  const pressed = actions.map((action) => (endsWithKey(action) ? { ...action, release: undefined } : action));
  return [
    { ...translator, outgoing: outgoingOf(pressed) },
    {
      ...translator,
      name: `${translator.name} (release)`.trim(),
      // A release goes on to other translators and to the router.
      stop: false,
      swallow: false,
      incoming: releaseTrigger(incoming, velocity),
      outgoing: outgoingOf(releases),
    },
  ];
}
