// The profiles that come with Rigwire. A test checks them, so none is parsed at run time.
import { stablePortName } from '@rigwire/midi';
import type { Profile } from './schema';
import behringerX32 from './shipped/behringer-x32.json';
import mackieControl from './shipped/mackie-control.json';

export const SHIPPED_PROFILES = [mackieControl, behringerX32] as unknown as readonly Profile[];

/** The profile with an id. A project's own come before those that are shipped. */
export function findProfile(id: string, own: readonly Profile[] = []): Profile | undefined {
  return own.find((profile) => profile.id === id) ?? SHIPPED_PROFILES.find((profile) => profile.id === id);
}

/** The profile to offer for a device's name or address: the one that recognises the longest part of it. */
export function recogniseProfile(device: string, own: readonly Profile[] = []): Profile | undefined {
  const name = stablePortName(device).toLowerCase();
  let best: Profile | undefined;
  let longest = 0;
  for (const profile of [...own, ...SHIPPED_PROFILES]) {
    for (const part of profile.recognise ?? []) {
      if (part.length > longest && name.includes(part.toLowerCase()))
        [best, longest] = [profile, part.length];
    }
  }
  return best;
}
