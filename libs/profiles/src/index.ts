export { COLOUR_NAMES, colourHex, type ColourName } from './colours';
export { ProfileError, compileProfile, readProfile, type CompiledProfile, type Strips } from './compile';
export {
  fromPosition,
  toPosition,
  valueText,
  type Control,
  type ControlValue,
  type DeviceMessage,
} from './control';
export { expandPath } from './ranges';
export type { ControlEntry, Profile, Role } from './schema';
export { SHIPPED_PROFILES, findProfile, recogniseProfile } from './shipped';
export { buildProfile, guessControl, type PlayedControl } from './build';
export { importProfile } from './import';
