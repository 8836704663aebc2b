import {
  MIDI_TRIGGER_TYPES,
  TRIGGER_KINDS,
  conditionsOf,
  patternTokens,
  watchedBy,
  type MidiTypeInfo,
  type Trigger,
  type TriggerOf,
} from '@rigwire/kinds';
import { actionsOf, type Project, type ShowControl, type Translator } from '@rigwire/project';

const SEVEN_BITS = { min: 0, max: 127 };
const MAX_LABEL_LENGTH = 80;

export type ShowTarget = { preset: number; translator?: number } | { variable: string };

/** A name is shown as it is, so its percent signs are doubled. */
const labelOf = (name: string): string => name.replaceAll('%', '%%').slice(0, MAX_LABEL_LENGTH);

function forPreset({ presets }: Project, preset: number): ShowControl {
  const name = presets[preset]?.name ?? '';
  // A name survives a move of the preset, but only a number tells namesakes apart.
  const unique = name !== '' && presets.filter((other) => other.name === name).length === 1;
  return { kind: 'preset', label: labelOf(name || `Preset ${preset}`), preset: unique ? name : preset };
}

function isFlipped({ presets }: Project, variable: string): boolean {
  return presets.some(({ translators }) =>
    translators.some(
      ({ incoming }) => 'toggle' in incoming && incoming.toggle?.toLowerCase() === variable.toLowerCase(),
    ),
  );
}

type Travel = { min: number; max: number } | undefined;

function midiTravel(trigger: TriggerOf<'midi'>): Travel {
  const constant = (bound: unknown, usual: number) => (typeof bound === 'number' ? bound : usual);
  const { encoder, gesture } = trigger;
  if (encoder?.position) return { min: constant(encoder.min, 0), max: constant(encoder.max, 127) };
  const { fields }: MidiTypeInfo = MIDI_TRIGGER_TYPES[trigger.type];
  const field = (['value', 'bend', 'pressure'] as const).find((name) => fields[name]);
  const range = field && fields[field];
  if (!range || encoder || gesture) return undefined;
  const { is, min, max, store } = conditionsOf(trigger[field]);
  // A bound on a value that is not kept only tells a press from a release.
  if (is !== undefined || (store === undefined && (min ?? max) !== undefined)) return undefined;
  return { min: constant(min, range[0]), max: constant(max, range[1]) };
}

function rawTravel({ bytes }: TriggerOf<'raw-midi'>): Travel {
  const [status, ...data] = patternTokens(bytes);
  const isKnob = status?.kind === 'byte' && [0xa, 0xb, 0xd, 0xe, 0xf].includes(status.value >> 4);
  const last = data.at(status?.kind === 'byte' && status.value === 0xf0 ? -2 : -1);
  return isKnob && last?.kind === 'variable' ? SEVEN_BITS : undefined;
}

/** The range of a trigger that is a knob or a fader. Undefined for one that is pressed. */
export function travelOf(trigger: Trigger): Travel {
  if (('toggle' in trigger && trigger.toggle) || ('tempo' in trigger && trigger.tempo)) return undefined;
  if (trigger.kind === 'midi') return midiTravel(trigger);
  if (trigger.kind === 'raw-midi') return rawTravel(trigger);
  return TRIGGER_KINDS[trigger.kind].travel?.(trigger);
}

function forTranslator(project: Project, translator: Translator, label: string): ShowControl {
  const { id, incoming } = translator;
  const watched = watchedBy(incoming);
  if (watched) {
    const variable = watched.name;
    const words = JSON.stringify([translator.rules, actionsOf(translator)])
      .toLowerCase()
      .split(/[^\p{L}\d_]+/u);
    const usesValue = watched.store !== undefined || words.includes(variable.toLowerCase());
    return usesValue && !isFlipped(project, variable)
      ? { kind: 'fader', label, variable, ...SEVEN_BITS }
      : { kind: 'toggle', label, variable };
  }
  const travel = travelOf(incoming);
  return travel
    ? { kind: 'fader', label, translator: id, ...travel }
    : { kind: 'button', label, translator: id };
}

/** The control that stands for something in the project. A variable is a readout unless a trigger flips it. */
export function controlFor(project: Project, target: ShowTarget): ShowControl | undefined {
  if ('variable' in target) {
    const { variable } = target;
    return { kind: isFlipped(project, variable) ? 'toggle' : 'readout', label: labelOf(variable), variable };
  }
  if (target.translator === undefined) return forPreset(project, target.preset);
  const translator = project.presets[target.preset]?.translators[target.translator];
  const label = labelOf(translator?.name || `Translator ${target.preset}.${target.translator}`);
  return translator && forTranslator(project, translator, label);
}
