export type { Control, Role } from '@rigwire/kinds';
export { controlOf, isResent, releaseOf, sortOf } from './classify';
export type { DeviceMessage, HostAction, Sort } from './contract';
export { desktopMoves } from './desktop';
export { expressionMove, isPedal, mayBeStep, midiControl, midiRelease, midiSort } from './midi';
export { Holder, OutputRecord, type RecordEntry, type RecordStore } from './record';
