export { actionsOf, canHold, outgoingOf } from './schema/action-list';
export {
  actionSchema,
  displaySchema,
  mouseButtonSchema,
  mouseDoSchema,
  releaseSchema,
  type Action,
  type ActionOf,
  type MouseButton,
  type Release,
} from './schema/actions';
export {
  ALL_PORTS,
  MAX_EXPRESSION_LENGTH,
  MAX_NAME_LENGTH,
  MAX_PERFORM_PARAMETERS,
  MAX_PORTS_PER_LIST,
  computedSchema,
  directionSchema,
  durationSchema,
  expressionSchema,
  hostSchema,
  isVariableName,
  nameSchema,
  noteNameSchema,
  portsSchema,
  presetRefSchema,
  serialFormatSchema,
  unknownRecordSchema,
  valueSchema,
  variableSchema,
  type Direction,
  type PresetRef,
  type Problem,
  type SerialFormat,
  type Value,
} from './schema/common';
export {
  MIDI_FIELD_NAMES,
  MIDI_TRIGGER_TYPES,
  MIDI_TYPES,
  forEachMidiField,
  type MidiFieldName,
  type MidiTriggerType,
  type MidiType,
  type MidiTypeInfo,
  type Range,
} from './schema/midi-types';
export { desktopActionSchema, keyStepSchema, type DesktopAction, type KeyStep } from './schema/output';
export {
  MAX_ACTIONS,
  MAX_ARRAY_SIZE,
  MAX_ECHO_GUARDS,
  PROJECT_VERSION,
  createPreset,
  createProject,
  createTranslator,
  echoGuardSchema,
  lineSettingsSchema,
  presetSchema,
  projectSchema,
  routeSchema,
  translatorSchema,
  variableDeclarationSchema,
  type EchoGuard,
  type LineSettings,
  type Preset,
  type Project,
  type Route,
  type Translator,
  type VariableDeclaration,
} from './schema/project';
export {
  MAX_VIRTUAL_PORTS,
  SETTINGS_VERSION,
  aliasSchema,
  createSettings,
  deviceSchema,
  settingsSchema,
  virtualDevice,
  virtualDeviceFor,
  type Alias,
  type Settings,
} from './schema/settings';
export {
  DEFAULT_ZONE_CONTROLS,
  GESTURE_DEFAULTS,
  MAX_GESTURE_MS,
  conditionsOf,
  gestureSchema,
  matchSchema,
  portChangeSchema,
  triggerSchema,
  zoneControlSchema,
  type Gesture,
  type Match,
  type MatchConditions,
  type PortChange,
  type Trigger,
  type TriggerOf,
  type ZoneControl,
} from './schema/triggers';
export { LIGHT_DEFAULTS, canLight, lightOf } from './lights';
export * from './identity';
export { resolveNoteNames } from './note-names';
export { variablesSetBy } from './variables-set';
export {
  OTHER_KEY,
  isModifier,
  keyFromScanCode,
  keyFromVirtualCode,
  keyInfo,
  keyNamed,
  keySatisfies,
  scanCodeOf,
  usCharacter,
  virtualCodeOf,
} from './keys/names';
export { parseKeys, printKeys } from './keys/notation';
export { actionLimit, triggerLimit } from './keys/platforms';
export { KEYS, type KeyInfo } from './keys/table';
export { addPresets } from './files/add-presets';
export { plus, upgradeTranslator } from './files/migrations';
export {
  FileError,
  MAX_FILE_BYTES,
  MAX_PRESETS,
  MAX_TRANSLATORS,
  NewerFormatError,
  checkCount,
  checkFileSize,
} from './files/limits';
export { projectJsonSchema, readNativeProject, writeNativeProject } from './files/native-project';
export { readNativeSettings, writeNativeSettings } from './files/native-settings';
export { decodeFile, decodeText, type DecodedFile } from './files/text';
export {
  digitBytes,
  parseMidiPattern,
  parseSerialPattern,
  losesZeros,
  serialMatcher,
  type Captured,
  type DigitsToken,
  type MidiToken,
  type Pattern,
  type SerialMatcher,
  type SerialToken,
} from './patterns';
export {
  describeAction,
  describeActions,
  describeTranslator,
  describeTrigger,
  presetAsText,
  projectAsText,
} from './words';
export {
  MAX_HTTP_HEADERS,
  MAX_OSC_ADDRESS_LENGTH,
  MAX_OSC_ARGUMENTS_IN_PROJECT,
  type OscArgumentMatch,
  type OscValue,
} from './schema/network';
export {
  MAX_SHOW_CONTROLS,
  MAX_SHOW_PAGES,
  SHOW_COLORS,
  showControlSchema,
  showSchema,
  type Show,
  type ShowControl,
  type ShowPage,
} from './schema/show';
