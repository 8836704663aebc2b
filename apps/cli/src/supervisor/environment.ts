/** The variables that say how to reach an existing NATS server. The last four are the `nats` tool's own. */
export const NATS_VARIABLES = {
  url: 'RIGWIRE_NATS',
  user: 'NATS_USER',
  pass: 'NATS_PASSWORD',
  token: 'NATS_TOKEN',
  creds: 'NATS_CREDS',
} as const;

/** When set, a supervisor stops as soon as the IPC channel to its parent closes. */
export const TIED_VARIABLE = 'RIGWIRE_TIED';

/** What a tied supervisor tells its parent. A killed process can have any exit code on Windows, even 0. */
export type TiedMessage = 'supervising' | 'quitting';

/** Ours, less the credentials: a project can start programs, and they would inherit them. */
export function childEnvironment(): NodeJS.ProcessEnv {
  const secret: string[] = Object.values(NATS_VARIABLES);
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !secret.includes(name)));
}
