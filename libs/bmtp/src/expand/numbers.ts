import {
  MIDI_FIELD_NAMES,
  MIDI_TYPES,
  conditionsOf,
  isVariableName,
  type Action,
  type MidiTypeInfo,
} from '@rigwire/kinds';
import { actionsOf, mapActions, plus, type Project, type Translator } from '@rigwire/project';
import { isLocal } from '@rigwire/rules';
import { wordsIn, wordsOf } from './names';

// MT Pro counts a channel in a variable from 0, and sends the low bits of a value that is out of range.

/** An expression that ends within a range of its own choosing. */
const BOUNDED = /^(?:clamp|scale|curve)\(/;

function actionFor(action: Action, countedFromZero: string | undefined): Action {
  if (action.kind !== 'midi' && action.kind !== 'forward') return action;
  const { channel } = action;
  const counted =
    typeof channel === 'string' && channel !== countedFromZero
      ? { ...action, channel: plus(channel, -1) }
      : action;
  if (counted.kind !== 'midi') return counted;
  const { lowBits, ...message } = counted;
  if (lowBits) return message;
  const { fields }: MidiTypeInfo = MIDI_TYPES[message.type];
  for (const name of MIDI_FIELD_NAMES) {
    const [value, range] = [message[name], fields[name]];
    if (name === 'channel' || name === 'note' || typeof value !== 'string' || !range) continue;
    if (!isVariableName(value) && !BOUNDED.test(value))
      message[name] = `clamp(${value}, ${Math.min(0, range[0])}, ${range[1]})`;
  }
  return message;
}

/** Whether the local that captures the channel is used only as the channel of the translator's own actions. */
function onlyPassesOn(translator: Translator, name: string, borrowed: ReadonlySet<string>): boolean {
  const uses = wordsOf(translator).filter((word) => word === name.toLowerCase()).length;
  const channels = actionsOf(translator).filter(
    (action) => (action.kind === 'midi' || action.kind === 'forward') && action.channel === name,
  );
  return isLocal(name) && !borrowed.has(name.toLowerCase()) && uses === channels.length + 1;
}

function translatorFor(translator: Translator, borrowed: () => ReadonlySet<string>): Translator {
  const { incoming } = translator;
  let { rules } = translator;
  let countedFromZero: string | undefined;
  if (incoming.kind === 'midi') {
    const { store, fromZero } = conditionsOf(incoming.channel);
    if (store !== undefined && !fromZero) {
      if (onlyPassesOn(translator, store, borrowed())) countedFromZero = store;
      else rules = [`${store}=${store}+1`, ...rules];
    }
  }
  return mapActions({ ...translator, rules }, (action) => actionFor(action, countedFromZero));
}

/** The project as it must be written for MT Pro to work out the same numbers. */
export function withMtProNumbers(project: Project): Project {
  let known: Set<string> | undefined;
  /** The words that some translator uses without its trigger storing them: an earlier translator may set them. */
  const borrowed = () =>
    (known ??= new Set(
      project.presets.flatMap(({ translators }) =>
        translators.flatMap((one) => {
          const own = new Set(wordsIn(one.incoming));
          return wordsOf(one).filter((word) => !own.has(word));
        }),
      ),
    ));
  const presets = project.presets.map((preset) => ({
    ...preset,
    translators: preset.translators.map((one) => translatorFor(one, borrowed)),
  }));
  return { ...project, presets };
}
