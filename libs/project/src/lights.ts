import { ALL_PORTS, conditionsOf, type Trigger } from '@rigwire/kinds';
import { createTranslator, type Preset, type Project, type Translator } from './schema/project';

export const LIGHT_DEFAULTS = { on: 127, off: 0 } as const;

/** Whether a trigger is a toggle on one note or controller, which is what a light needs. */
export function canLight(trigger: Trigger): boolean {
  if (trigger.kind !== 'midi' || !trigger.toggle) return false;
  const { type, note, controller } = trigger;
  return (type === 'note-on' || type === 'cc') && conditionsOf(note ?? controller).is !== undefined;
}

const known = new WeakMap<Translator, { inputs: string[]; light: Translator }>();

/**
 * The translator that a toggle's `light` stands for: it sends the toggle's state back to the control that flips
 * it. Undefined while the trigger hears every input, since it then has no device of its own.
 */
export function lightOf(translator: Translator, preset: Preset, project: Project): Translator | undefined {
  const { incoming, name, active, when } = translator;
  if (incoming.kind !== 'midi' || !incoming.light || !incoming.toggle || !canLight(incoming))
    return undefined;
  const inputs = [incoming.ports, preset.inputs, project.inputs].find((list) => list?.length);
  if (!inputs || inputs.includes(ALL_PORTS)) return undefined;
  const cached = known.get(translator);
  if (cached?.inputs === inputs) return cached.light;

  const { on = LIGHT_DEFAULTS.on, off = LIGHT_DEFAULTS.off } = incoming.light;
  const level = off === 0 ? `pp * ${on}` : `${off} + pp * ${on - off}`;
  const number = conditionsOf(incoming.note ?? incoming.controller).is;
  const { is: channel = 1, fromZero } = conditionsOf(incoming.channel);
  const light = createTranslator({
    name: `${name || incoming.toggle} light`,
    active,
    ...(when && { when }),
    incoming: { kind: 'variable', name: incoming.toggle, store: 'pp' },
    rules: ['if pp!=0 then pp=1'],
    outgoing: {
      kind: 'midi',
      channel: fromZero && typeof channel === 'string' ? `${channel} + 1` : channel,
      ...(incoming.type === 'cc'
        ? { type: 'cc', controller: number, value: level }
        : { type: 'note-on', note: number, velocity: level }),
      release: 'stays',
      ports: inputs,
    },
  });
  known.set(translator, { inputs, light });
  return light;
}
