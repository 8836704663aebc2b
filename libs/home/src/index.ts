export { errorMessage, hasCode, onFile, unlessMissing } from './errors';
export { readStored, writePrivateFile, writeStored } from './files';
export { checkHomeFolder, homeProblemOf } from './home-check';
export {
  MODULE_PROFILE,
  callModuleStore,
  keepModuleProfile,
  moduleProfilePath,
  type StoreRequest,
} from './modules';
export { withPortsPassword, withStoredPassword, withoutPasswords } from './passwords';
export { homeFolder, homePaths } from './paths';
export { isPermitted, setPermitted } from './permissions';
export {
  isProjectFile,
  readProjectFile,
  readSettingsFile,
  readTextFile,
  writeProjectFile,
  writeSettingsFile,
  writeTextFile,
} from './project-files';
export { newSecret, readConnection, studioToken } from './secrets';
export { callSupervisor, reachSocket, supervisorSockets } from './supervisor-socket';
export { appendWhole, moveFile, writePrivateFiles, writeWholeFile } from './whole-file';
