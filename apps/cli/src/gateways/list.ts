// The gateways beyond the first three: Rigwire's own, and those that this machine's owner has listed.
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { GATEWAY_KINDS } from '@rigwire/bus/contract';
import { homePaths, readStored, writeStored } from '@rigwire/home';
import { z } from 'zod';
import { servicePath } from '../supervisor/service';

const LIST_VERSION = 1;
export const MAX_LISTED_GATEWAYS = 16;
/** Rigwire's own gateways that run only on demand. */
const OWN_ON_DEMAND = ['net'];
export const OWN_GATEWAYS: readonly string[] = [...GATEWAY_KINDS, ...OWN_ON_DEMAND];

export const gatewayNameSchema = z
  .string()
  .regex(
    /^[a-z][a-z0-9-]{0,31}$/,
    "A gateway's name is up to 32 small letters, digits or hyphens, and starts with a letter.",
  )
  .refine(
    (name) => !OWN_GATEWAYS.includes(name),
    `These names are taken by Rigwire's own gateways: ${OWN_GATEWAYS.join(', ')}.`,
  );

const entrySchema = z.object({
  name: gatewayNameSchema,
  /** A JavaScript file that calls `runGateway`. */
  path: z.string().refine(isAbsolute, 'Give the full path of the file.'),
});
export type GatewayEntry = z.infer<typeof entrySchema>;

const listSchema = z.object({
  version: z.literal(LIST_VERSION),
  gateways: z
    .array(entrySchema)
    .max(MAX_LISTED_GATEWAYS)
    .refine(
      (entries) => new Set(entries.map(({ name }) => name)).size === entries.length,
      'Two gateways have one name.',
    ),
});

export function gatewayListPath(home: string): string {
  return join(home, 'gateways.json');
}

/** A damaged file throws, naming the place. */
export async function readGatewayList(home: string): Promise<GatewayEntry[]> {
  return (await readStored(gatewayListPath(home), listSchema))?.gateways ?? [];
}

/** For the command line alone: the list names code to run, so nothing from a project, the bus or the API may lead here. */
export function writeGatewayList(home: string, gateways: GatewayEntry[]): Promise<void> {
  return writeStored(gatewayListPath(home), listSchema.parse({ version: LIST_VERSION, gateways }));
}

/** The Companion gateway is among them once a module has been installed. A listed gateway may take its name. */
export function ownOnDemandGateways(home: string): GatewayEntry[] {
  const names = existsSync(homePaths(home).moduleList) ? [...OWN_ON_DEMAND, 'companion'] : OWN_ON_DEMAND;
  return names
    .map((name) => ({ name, path: servicePath(`${name}-gateway`) }))
    .filter(({ path }) => existsSync(path));
}
