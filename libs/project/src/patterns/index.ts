export { digitBytes, parseMidiPattern, type MidiToken } from './midi';
export { parseSerialPattern, type SerialToken } from './serial';
export { serialMatcher, type Captured, type SerialMatcher } from './serial-matcher';
export type { DigitsToken, Pattern } from './tokens';
export { losesZeros } from './tokens';
