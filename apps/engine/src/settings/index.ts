export { SettingsStore, sameJson } from './settings-store';
export { SettingsModule } from './settings.module';
