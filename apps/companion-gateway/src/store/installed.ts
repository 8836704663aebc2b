// The list of a machine's modules. An update is unpacked beside the version that runs, and the list switches to it.
import { dirname, join } from 'node:path';
import { moduleSchema } from '@rigwire/api';
import { homePaths, readStored, writeStored } from '@rigwire/home';
import { z } from 'zod';

const LIST_VERSION = 1;
/** It becomes part of a file's name and of an address. */
export const moduleIdSchema = z
  .string()
  .regex(/^[a-z0-9][\w-]{0,99}$/i, 'must be up to 100 letters, digits, hyphens or underscores');

const installedSchema = moduleSchema.extend({
  id: moduleIdSchema,
  /** In the modules folder. */
  folder: z.string().regex(/^[\w-]+$/),
  /** In `folder`. */
  entry: z.string(),
});
export type InstalledModule = z.infer<typeof installedSchema>;

const listSchema = z.object({ version: z.literal(LIST_VERSION), modules: z.array(installedSchema) });

export function modulesFolder(home: string): string {
  return dirname(listPath(home));
}

export function listPath(home: string): string {
  return homePaths(home).moduleList;
}

/** What `ModuleMemory` keeps. It outlives an update, but not a removal. */
export function memoryPath(home: string, id: string): string {
  return join(homePaths(home).state, 'modules', `${id}.json`);
}

export async function readInstalled(home: string): Promise<InstalledModule[]> {
  return (await readStored(listPath(home), listSchema))?.modules ?? [];
}

export function writeInstalled(home: string, modules: InstalledModule[]): Promise<void> {
  const sorted = modules.toSorted((a, b) => a.id.localeCompare(b.id));
  return writeStored(listPath(home), listSchema.parse({ version: LIST_VERSION, modules: sorted }));
}
