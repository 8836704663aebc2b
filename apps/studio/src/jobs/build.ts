import { sendsMidi, type Action, type Trigger, type TriggerOf } from '@rigwire/kinds';
import { createTranslator, outgoingOf, type Translator } from '@rigwire/project';
import { rangeOfVariable, withUsualRelease } from '../forms/defaults';
import { printScaling, type Scaling } from '../forms/scaling';
import { patched } from '../forms/values';

type MidiTrigger = TriggerOf<'midi'>;

export function translator(
  name: string,
  incoming: Trigger,
  actions: readonly Action[],
  port: string,
): Translator {
  const addressed = actions.map((action) => (sendsMidi(action) ? { ...action, ports: [port] } : action));
  return createTranslator({ name, incoming, outgoing: outgoingOf(addressed) });
}

/** A button's release is a Control Change too, and must not start the actions again. */
export function onlyPress(press: MidiTrigger): MidiTrigger {
  return press.type === 'cc' ? { ...press, value: { min: 1 } } : press;
}

export interface Zone {
  port: string;
  channel: number;
  transpose?: number;
}

/** `played` is any note of the keyboard. The note `at` is the lowest of the upper zone. */
export function splitTranslators(played: MidiTrigger, at: number, lower: Zone, upper: Zone): Translator[] {
  const zone = (name: string, note: MidiTrigger['note'], { port, channel, transpose }: Zone) =>
    translator(
      name,
      patched<MidiTrigger>(
        { kind: 'midi', type: 'zone', note },
        { channel: played.channel, ports: played.ports },
      ),
      [{ kind: 'forward', channel, ...(transpose && { transpose }) }],
      port,
    );
  return [
    zone('Lower zone', { min: 0, max: at - 1 }, lower),
    zone('Upper zone', { min: at, max: 127 }, upper),
  ];
}

export function toggleTranslators(
  name: string,
  press: MidiTrigger,
  action: Action,
  port: string,
  light: boolean,
) {
  return [translator(name, light ? { ...press, light: {} } : press, [withUsualRelease(action, press)], port)];
}

export function pressTranslators(
  press: MidiTrigger,
  short: Action,
  long: Action,
  port: string,
  holdMs?: number,
) {
  return [
    translator('Short press', { ...press, gesture: 'short' }, [short], port),
    translator('Long press', patched(press, { gesture: 'long', holdMs }), [long], port),
  ];
}

export function sequenceTranslators(
  press: MidiTrigger,
  actions: readonly Action[],
  port: string,
): Translator[] {
  return [translator('Sequence', onlyPress(press), actions, port)];
}

export interface Knob {
  /** It stores the knob's position in `scaling.variable`. */
  trigger: MidiTrigger;
  controller: number;
}

/** Without a channel, each knob keeps its own. */
export function knobTranslators(
  knobs: Knob[],
  scaling: Scaling,
  port: string,
  channel?: number,
): Translator[] {
  return knobs.map(({ trigger, controller }, at) => {
    const value = printScaling({ ...scaling, from: rangeOfVariable(trigger, scaling.variable) });
    const own = typeof trigger.channel === 'number' ? trigger.channel : 1;
    const action: Action = { kind: 'midi', type: 'cc', channel: channel ?? own, controller, value };
    return translator(`Knob ${at + 1}`, trigger, [action], port);
  });
}
