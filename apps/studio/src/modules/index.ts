export { MODULE_BUTTON, ModuleButtons } from './buttons';
export { ModuleControlPicker, ModuleOptions } from './options';
export { useModulePorts, useModuleProfile } from './profile';
