import { join, resolve } from 'node:path';
import envPaths from 'env-paths';

/** `--home`, else RIGWIRE_HOME, else the platform's folder for application data. */
export function homeFolder(option?: string): string {
  return resolve(option ?? (process.env['RIGWIRE_HOME'] || envPaths('rigwire', { suffix: '' }).data));
}

/** The files in a home folder. */
export function homePaths(home: string) {
  return {
    settings: join(home, 'settings.json'),
    connection: join(home, 'connection.json'),
    studioToken: join(home, 'studio-token'),
    /** What this machine's owner lets projects do on it. */
    permissions: join(home, 'permissions.json'),
    /** The Companion modules that are installed. Their files are beside it. */
    moduleList: join(home, 'modules', 'installed.json'),
    log: join(home, 'rigwire.log'),
    /** Running state, persistent variables and unsaved edits. */
    state: join(home, 'state'),
  };
}
