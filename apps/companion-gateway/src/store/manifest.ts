import { posix } from 'node:path';
import { MODULE_PERMISSIONS, type ModulePermission } from '@rigwire/api';
import { errorMessage } from '@rigwire/home';
import { z } from 'zod';
import { moduleIdSchema, type InstalledModule } from './installed';

export const MANIFEST = 'companion/manifest.json';
/** A module that has not been packaged leaves its API's version to this file. */
export const API_PACKAGE = 'node_modules/@companion-module/base/package.json';

const text = z.string().max(256);
const manifestSchema = z.object({
  id: moduleIdSchema,
  type: z.literal('connection', 'must be "connection": modules for surfaces do not run here').optional(),
  name: text,
  shortname: text.optional(),
  manufacturer: text.optional(),
  products: z.array(z.string()).optional(),
  version: text,
  runtime: z.object({
    type: z.string().regex(/^node\d\d$/, 'must name a Node, such as node22'),
    apiVersion: text,
    entrypoint: z.string(),
    permissions: z.record(z.string(), z.unknown()).default({}),
  }),
});

export type Manifest = Omit<InstalledModule, 'folder'>;

/** `files` has the text of a module's `MANIFEST` and `API_PACKAGE`. Throws with the cause if it cannot run here. */
export function readManifest(files: (path: string) => string | undefined): Manifest {
  const parse = <T>(path: string, schema: z.ZodType<T>): T => {
    const content = files(path);
    if (content === undefined) throw new Error(`It has no ${path}. Use the module's package, a .tgz file.`);
    try {
      return schema.parse(JSON.parse(content));
    } catch (error) {
      const cause = error instanceof z.ZodError ? z.prettifyError(error) : errorMessage(error);
      throw new Error(`Its ${path} cannot be used: ${cause}`, { cause: error });
    }
  };
  const {
    id,
    name,
    shortname = name,
    manufacturer,
    products = [],
    version,
    runtime,
  } = parse(MANIFEST, manifestSchema);
  const api =
    runtime.apiVersion === '0.0.0'
      ? parse(API_PACKAGE, z.object({ version: text })).version
      : runtime.apiVersion;
  if (!/^[12]\./.test(api))
    throw new Error(`${id} is built on version ${api} of Companion's API. Rigwire runs versions 1 and 2.`);
  const entry = posix.join('companion', runtime.entrypoint.replaceAll('\\', '/'));
  if (entry.startsWith('../')) throw new Error(`The entry point of ${id} is outside its folder.`);
  const permissions = Object.keys(MODULE_PERMISSIONS) as ModulePermission[];
  return {
    ...{ id, version, api, entry },
    // `name` is usually the id again.
    name: manufacturer
      ? `${manufacturer} ${products.length === 1 ? products[0] : shortname}`.slice(0, 256)
      : name,
    node: Number(runtime.type.slice('node'.length)),
    permissions: permissions.filter((permission) => runtime.permissions[permission] === true),
  };
}
