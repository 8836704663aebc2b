export { SettingsModule, SettingsStore } from './settings-store';
