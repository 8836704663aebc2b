import { keyInfo } from '../keys/names';

export interface PlatformLimits {
  name: string;
  appleScript: boolean;
  mouseToWindow: boolean;
  sixthButton: boolean;
  /** Whether it can send, and whether it can hear, a key with this canonical name. */
  sends(key: string): boolean;
  hears(key: string): boolean;
}

/** macOS sends these as system events, which have no key code. */
const MAC_MEDIA_KEYS = ['PlayPause', 'NextTrack', 'PreviousTrack'];
const isNamed = (key: string) => keyInfo(key) !== undefined;
const isOnMac = (key: string) => keyInfo(key)?.macCode !== undefined || MAC_MEDIA_KEYS.includes(key);

const WINDOWS: PlatformLimits = {
  name: 'Windows',
  appleScript: false,
  mouseToWindow: true,
  sixthButton: false,
  sends: () => true,
  hears: (key) => !key.startsWith('Scan'),
};
const MACOS: PlatformLimits = {
  name: 'macOS',
  appleScript: true,
  mouseToWindow: false,
  sixthButton: true,
  sends: isOnMac,
  hears: isOnMac,
};
const LINUX: PlatformLimits = {
  name: 'Linux',
  appleScript: false,
  mouseToWindow: true,
  sixthButton: true,
  sends: isNamed,
  hears: isNamed,
};

export function limitsOf(platform: string): PlatformLimits {
  return platform === 'win32' ? WINDOWS : platform === 'darwin' ? MACOS : LINUX;
}
