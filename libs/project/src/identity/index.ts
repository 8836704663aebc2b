export { describeDifferences } from './differences';
export {
  PROJECT_LISTS,
  findItem,
  findTranslator,
  itemsAt,
  itemsOf,
  newId,
  withIds,
  withIdsFrom,
  withNewIds,
  withoutIds,
  type ItemList,
  type Item,
} from './ids';
export { mergeProjects, type Clash } from './merge';
export { portKindProblems } from './port-kinds';
export { followPresets } from './references';
export { NAME_KINDS, RenameError, namesIn, removePort, rename, renameIn, type NameKind } from './rename';
export { same, unmoved, valueAt, withValue, type Path } from './values';
