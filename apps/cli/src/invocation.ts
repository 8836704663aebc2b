import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { homeFolder } from '@rigwire/home';
import type { Command } from 'commander';
import { findProgram, thisArchive } from './programs';
import { shellWord } from './terminal';

/** The options that every command takes, resolved. */
export interface Invocation {
  home: string;
  json: boolean;
  /** A command line that this user can paste to reach the same rig. */
  suggest(words: string): string;
}

/** A download's own `rigwire` file. Its user may have no Node, and nothing on PATH. */
function archiveCommand(folder: string): string {
  const windows = process.platform === 'win32';
  const path = join(folder, windows ? 'rigwire.cmd' : 'rigwire');
  const onPath = findProgram(windows ? 'rigwire.cmd' : 'rigwire');
  if (onPath && realpathSync(onPath) === path) return 'rigwire';
  if (relative('.', folder) === '') return windows ? '.\\rigwire' : './rigwire';
  // PowerShell would take a path in quotes for text.
  return windows && /^[\w:\\.-]+$/.test(path) ? path : shellWord(path);
}

/** `rigwire` once it is installed; in a checkout, the way to run this file. */
function commandName(): string {
  const archive = thisArchive()?.folder;
  if (archive) return archiveCommand(archive);
  const script = process.argv[1];
  if (!script || (findProgram('rigwire') && !process.env['npm_lifecycle_event'])) return 'rigwire';
  const path = realpathSync(script);
  const near = relative(process.env['INIT_CWD'] ?? '.', path);
  return `node ${shellWord(near.startsWith('..') ? path : near)}`;
}

export function invocationOf(command: Command): Invocation {
  const options = command.optsWithGlobals<{ home?: string; json?: boolean }>();
  const home = homeFolder(options.home);
  const homeOption = options.home === undefined ? '' : ` --home ${shellWord(home)}`;
  return { home, json: options.json ?? false, suggest: (words) => `${commandName()} ${words}${homeOption}` };
}

/** The text that ends a command's help. */
export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  rigwire ${line}`).join('\n')}`;
}
