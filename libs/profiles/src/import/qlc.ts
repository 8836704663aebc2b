// QLC+ input profiles (.qxi).
import type { XmlElement } from '@rgrove/parse-xml';
import { arrange, slug, type Wiring } from '../build';
import { ProfileError } from '../compile';
import type { Profile } from '../schema';
import { child, children, leftOut, numberOf, textOf } from './xml';

const PRESSURE = 512;
const BEND = 513;

/**
 * QLC+ numbers a MIDI input with the channel in bits 12 to 15. Below those come 128 each of controllers,
 * notes, aftertouch and programs, then channel pressure and pitch bend.
 */
function midiWiring(number: number, sort: Wiring['sort']): Wiring | undefined {
  const [channel, input] = [(number >> 12) + 1, number & 0xfff];
  if (input === PRESSURE || input === BEND)
    return { sort, in: `${input === BEND ? 'bend' : 'pressure'} ${channel}` };
  if (input > BEND) return undefined;
  const word = ['cc', 'note', 'aftertouch'][input >> 7];
  if (!word) return { sort: 'button', type: 'none', in: `{${0xbf + channel}} {${input & 0x7f}}` };
  const message = `${word} ${channel} ${input & 0x7f}`;
  return sort === 'button' ? { sort, message } : { sort, in: message };
}

export function importQlc(root: XmlElement): Profile {
  const type = textOf(root, 'Type');
  if (type !== 'MIDI') {
    throw new ProfileError(
      [],
      `This QLC+ profile is for ${type || 'an unknown sort of'} input. Only MIDI profiles can be imported.`,
    );
  }
  const skipped: string[] = [];
  const controls = children(root, 'Channel').flatMap((channel) => {
    const number = numberOf(channel, 'Number', 0xffff);
    const label = textOf(channel, 'Name') || `Input ${channel.attributes['Number'] ?? ''}`;
    const kind = textOf(channel, 'Type');
    // What QLC+ calls an encoder sends positions, as a knob does.
    const sort = kind === 'Slider' ? 'fader' : kind === 'Knob' || kind === 'Encoder' ? 'knob' : 'button';
    const wiring = number === undefined ? undefined : midiWiring(number, sort);
    if (!wiring) {
      skipped.push(label);
      return [];
    }
    // Feedback runs from 0 to 255, and is halved for MIDI.
    const on = (numberOf(child(channel, 'Feedbacks'), 'UpperValue', 255) ?? 0) >> 1;
    return [{ label, ...wiring, ...(on > 0 && wiring.message ? { on } : {}) }];
  });
  if (controls.length === 0) throw new ProfileError([], 'This QLC+ profile has no MIDI controls.');
  const model = textOf(root, 'Model');
  const name = `${textOf(root, 'Manufacturer')} ${model}`.trim() || 'Controller';
  return {
    id: slug(name, 'controller'),
    name,
    protocol: 'midi',
    device: 'controller',
    help: `Imported from QLC+. Where its profile names no MIDI channel, the device must use channel 1. ${leftOut(skipped)}`.trim(),
    ...(model.length >= 4 ? { recognise: [model] } : {}),
    ...arrange(controls),
  };
}
