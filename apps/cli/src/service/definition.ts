/** What to run with the machine. No text in it holds a control character. */
export interface Job {
  /** Removing a `login` job leaves the rig that it started running. */
  kind: 'service' | 'login';
  /** Letters, digits and hyphens. */
  name: string;
  program: string;
  args: string[];
  /** Relative paths in `args` start here. */
  folder: string;
  environment: Record<string, string>;
  /** Rigwire's home folder. */
  home: string;
  /** The macOS app whose permissions it has. */
  bundleId?: string | undefined;
}

/** Whose service it is. */
export interface Account {
  name: string;
  uid: number;
  home: string;
  env: NodeJS.ProcessEnv;
}

export interface SystemCall {
  command: [program: string, ...args: string[]];
  /** It may fail. A text that is not empty is then shown. */
  otherwise?: string;
}

/** How one system runs a job. */
export interface ServiceDefinition {
  path: string;
  text: string;
  encoding: 'utf8' | 'utf16le';
  /** After the file is written. */
  enable: SystemCall[];
  start: SystemCall[];
  /** Before the file is removed. */
  disable: SystemCall[];
  starts: 'with this machine' | 'when you log in';
  /** What the user must still do. */
  advice?: string;
}

export function xmlText(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
