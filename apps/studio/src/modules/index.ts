export { MODULE_BUTTON, ModuleButtons } from './buttons';
export { ModuleControlPicker } from './options';
export { useModulePorts } from './profile';
