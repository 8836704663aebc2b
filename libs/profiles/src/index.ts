export { COLOURS, COLOUR_NAMES, colourHex, nearestColour, type ColourName } from './colours';
export { ProfileError, compileProfile, readProfile, type CompiledProfile, type Strips } from './compile';
export {
  fromPosition,
  toPosition,
  valueText,
  type Control,
  type ControlValue,
  type DeviceMessage,
  type MessageKey,
  type OptionValues,
} from './control';
export { expandPath } from './ranges';
export { profileSchema, type ControlEntry, type ControlOption, type Profile, type Role } from './schema';
export { SHIPPED_PROFILES, findProfile, recogniseProfile } from './shipped';
export { buildProfile, guessControl, type PlayedControl } from './build';
export { importProfile } from './import';
