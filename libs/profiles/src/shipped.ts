// The profiles that come with Rigwire. A test checks them, so none is parsed at run time.
import { stablePortName } from '@rigwire/midi';
import type { Profile } from './schema';
import akaiApcMini from './shipped/akai-apc-mini.json';
import akaiApcMiniMk2 from './shipped/akai-apc-mini-mk2.json';
import behringerXAir from './shipped/behringer-x-air.json';
import behringerXTouchMini from './shipped/behringer-x-touch-mini.json';
import behringerX32 from './shipped/behringer-x32.json';
import etcEos from './shipped/etc-eos.json';
import generalMidi from './shipped/general-midi.json';
import korgNanokontrol2 from './shipped/korg-nanokontrol2.json';
import mackieControl from './shipped/mackie-control.json';
import mackieControlExtender from './shipped/mackie-control-extender.json';
import midiFighterTwister from './shipped/midi-fighter-twister.json';
import novationLaunchControlXl from './shipped/novation-launch-control-xl.json';
import novationLaunchpadMiniMk3 from './shipped/novation-launchpad-mini-mk3.json';
import novationLaunchpadX from './shipped/novation-launchpad-x.json';
import qlab from './shipped/qlab.json';

export const SHIPPED_PROFILES = [
  mackieControl,
  mackieControlExtender,
  behringerXTouchMini,
  akaiApcMini,
  akaiApcMiniMk2,
  novationLaunchpadMiniMk3,
  novationLaunchpadX,
  novationLaunchControlXl,
  korgNanokontrol2,
  midiFighterTwister,
  behringerX32,
  behringerXAir,
  qlab,
  etcEos,
  generalMidi,
] as unknown as readonly Profile[];

/** The shipped profile with an id. */
export function findProfile(id: string): Profile | undefined {
  return SHIPPED_PROFILES.find((profile) => profile.id === id);
}

/** The profile to offer for a device's name or address: the one that recognises the longest part of it. */
export function recogniseProfile(device: string): Profile | undefined {
  const name = stablePortName(device).toLowerCase();
  let best: Profile | undefined;
  let longest = 0;
  for (const profile of SHIPPED_PROFILES) {
    for (const part of profile.recognise ?? []) {
      if (part.length > longest && name.includes(part.toLowerCase()))
        [best, longest] = [profile, part.length];
    }
  }
  return best;
}
