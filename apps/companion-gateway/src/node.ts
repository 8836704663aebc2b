// The Node that modules run on, and what it lets each of them do.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Module } from '@rigwire/api';

export const NODE_VARIABLE = 'RIGWIRE_MODULE_NODE';
const MAX_HEAP_MB = 512;
/** Bitfocus's host package for API 2 needs it. Modules on API 1 mostly run on an older Node than they name. */
const API_2_NODE = 22;
/** A module sees no other variable, as any might hold a secret. */
const PASSED_ON = /^(PATH|HOME|USERPROFILE|SYSTEMROOT|TEMP|TMP|TMPDIR|TZ|LANG|NODE_EXTRA_CA_CERTS)$/i;

export interface Node {
  path: string;
  major: number;
  minor: number;
}

export async function findNode(): Promise<Node> {
  const path = process.env[NODE_VARIABLE];
  const version = path ? (await promisify(execFile)(path, ['--version'])).stdout : process.version;
  const [major = 0, minor = 0] = version.slice(1).split('.').map(Number);
  return { path: path || process.execPath, major, minor };
}

export function isTooOld({ api }: Module, { major }: Node): boolean {
  return !api.startsWith('1.') && major < API_2_NODE;
}

/** Undefined unless the module was written for a newer Node. */
export function newerNodeAdvice(module: Module, node: Node): string | undefined {
  const needed = Math.max(module.node, isTooOld(module, node) ? API_2_NODE : 0);
  if (needed <= node.major) return undefined;
  return (
    `${module.id} needs Node ${needed}, and this is Node ${node.major}. Get it from https://nodejs.org, ` +
    `and start Rigwire with it or set ${NODE_VARIABLE} to its path.`
  );
}

/** `readable` must be real paths, as Node compares them with real paths. */
export function nodeArguments({ permissions }: Module, { major, minor }: Node, readable: string[]): string[] {
  // As in Companion, since native code's loaders look round the system.
  const native = permissions.includes('native-addons');
  const anyFile = native || permissions.includes('filesystem');
  return [
    `--max-old-space-size=${MAX_HEAP_MB}`,
    '--max-semi-space-size=4',
    '--v8-pool-size=1',
    '--no-warnings',
    major * 100 + minor >= 2213 ? '--permission' : '--experimental-permission',
    ...(anyFile ? ['*'] : readable).map((path) => `--allow-fs-read=${path}`),
    anyFile && '--allow-fs-write=*',
    major >= 25 && '--allow-net',
    native && '--allow-addons',
    (native || permissions.includes('child-process')) && '--allow-child-process',
    permissions.includes('worker-threads') && '--allow-worker',
    permissions.includes('insecure-algorithms') && '--openssl-legacy-provider',
  ].filter((argument) => argument !== false);
}

export function moduleEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => PASSED_ON.test(name)));
}
