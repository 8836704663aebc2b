// Keeps unused code out of the bundles: V8 holds a bundle's whole text, and parses all of it at each start.
// A module is replaced whole, by its exact path, so the build fails if a package moves it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const { resolve } = createRequire(import.meta.url);
const standIn = (/** @type {string} */ name) => fileURLToPath(new URL(`stand-ins/${name}`, import.meta.url));

/** Modules that their packages' indexes load, and that Rigwire never calls. */
const EMPTIED = new Set(
  [
    // Nest's clients, and its servers but for NATS and gRPC, whose class it tests for.
    ...['kafka', 'mqtt', 'redis', 'rmq', 'tcp'].map((name) => `@nestjs/microservices/server/server-${name}`),
    ...['kafka', 'mqtt', 'redis', 'rmq', 'tcp', 'grpc', 'nats'].map(
      (name) => `@nestjs/microservices/client/client-${name}`,
    ),
    'multer',
    // East Asian encodings.
    'iconv-lite/encodings/dbcs-data',
    'iconv-lite/encodings/dbcs-codec',
  ].map((name) => resolve(name)),
);

/** The endings of the files that the engine serves. Any other is sent as plain bytes. */
const SERVED = 'html css js json svg png jpg gif webp ico woff woff2 txt webmanifest'.split(' ');

function servedTypes(/** @type {string} */ path) {
  /** @type {Record<string, { extensions?: string[] }>} */
  const types = JSON.parse(readFileSync(path, 'utf8'));
  return Object.entries(types).filter(([, type]) =>
    type.extensions?.some((ending) => SERVED.includes(ending)),
  );
}

const RXJS_MODULES = join(dirname(resolve('rxjs/package.json')), 'dist/esm/index.js');

export const INJECTED = [standIn('date-format.js')];

/** @type {import('esbuild').Plugin} */
export const standIns = {
  name: 'stand-ins',
  setup(bundler) {
    bundler.onLoad({ filter: /@nestjs|multer|iconv-lite/ }, ({ path }) =>
      EMPTIED.has(path) ? { contents: 'module.exports = {};' } : undefined,
    );
    bundler.onLoad({ filter: /mime-db[\\/]db\.json$/ }, ({ path }) => ({
      contents: JSON.stringify(Object.fromEntries(servedTypes(path))),
      loader: 'json',
    }));
    bundler.onResolve({ filter: /^rxjs(\/operators)?$/ }, ({ kind }) =>
      kind === 'require-call' ? { path: standIn('rxjs.js') } : { path: RXJS_MODULES, sideEffects: false },
    );
    // Zod's `z` is an object, which keeps all of Zod. Imported as a namespace, only what is used stays.
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace("import { z } from 'zod';", "import * as z from 'zod';"),
      loader: 'ts',
    }));
  },
};
