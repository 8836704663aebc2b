export { SettingsModule, SettingsStore, sameJson } from './settings-store';
