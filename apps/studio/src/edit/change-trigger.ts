import { conditionsOf, watchedBy, type Trigger } from '@rigwire/kinds';
import { actionsOf, canLight, outgoingOf, renameIn, same, type Translator } from '@rigwire/project';
import { followTrigger, toggleOf } from '../forms/defaults';
import { patched } from '../forms/values';

/** A translator with a new trigger. Its actions follow, and its rules too when the toggle's variable is renamed. */
export function withTrigger(translator: Translator, to: Trigger): Translator {
  const [was, is] = [toggleOf(translator.incoming), toggleOf(to)];
  const renamed = was && is && was !== is ? renameIn(translator, 'variable', was, is) : translator;
  const actions = actionsOf(renamed).map((action) => followTrigger(action, renamed.incoming, to));
  return { ...renamed, incoming: to, outgoing: outgoingOf(actions) };
}

/** The fields of the message that a toggle's own control would be lit with. */
function controlOf(trigger: Trigger) {
  if (trigger.kind !== 'midi' || !canLight(trigger)) return undefined;
  const { type, channel, note, controller, ports } = trigger;
  const is = (match: typeof note) => conditionsOf(match).is;
  return { type, channel: is(channel) ?? 1, note: is(note), controller: is(controller), ports };
}

/** If a translator of its own lights a toggle's control, aims that at the control which the toggle has moved to. */
export function withLampMoved(lamp: Translator, from: Trigger, to: Trigger): Translator {
  const { incoming, outgoing } = lamp;
  if (!toggleOf(from) || watchedBy(incoming)?.name !== toggleOf(from)) return lamp;
  const [was, is] = [controlOf(from), controlOf(to)];
  if (!was || !is || Array.isArray(outgoing) || outgoing.kind !== 'midi') return lamp;
  const { velocity, value, ...message } = outgoing;
  const level = velocity ?? value;
  const aimed = (control: object) => patched(message, control);
  if (!same(aimed(was), message)) return lamp;
  return { ...lamp, outgoing: { ...aimed(is), [is.type === 'cc' ? 'value' : 'velocity']: level } };
}
