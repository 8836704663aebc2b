import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { tempFolder } from '@rigwire/testing';
import type { OscPorts } from './osc-ports';
import type { Stage } from './port-rig';
import { LOOPBACK } from './udp';

/** A folder in which `node-red` and `node-red-contrib-osc` have been installed. */
export const NODE_RED = process.env['NODE_RED'];

/** For `Case.lacks`. Node-RED's UDP node listens on every network. */
export function lacksIsolation(): string | undefined {
  const isOnline = Object.values(networkInterfaces()).some((addresses) =>
    addresses?.some(({ internal }) => !internal),
  );
  return NODE_RED && isOnline ? 'a network namespace with only loopback, to run Node-RED in' : undefined;
}

/** Runs a flow with one rule, which rewrites `/ch/` as `/out/`. Gives its process id. */
export async function startNodeRed(stage: Stage, installedIn: string, ports: OscPorts): Promise<number> {
  const rule = { t: 'change', p: 'topic', pt: 'msg', from: '/ch/', fromt: 'str', to: '/out/', tot: 'str' };
  const nodes = [
    { type: 'udp in', port: ports.input, ipv: 'udp4', multicast: 'false', datatype: 'buffer' },
    { type: 'osc', path: '', metadata: false },
    { type: 'change', rules: [rule] },
    { type: 'osc', path: '', metadata: false },
    { type: 'udp out', addr: LOOPBACK, port: ports.output, ipv: 'udp4', multicast: 'false' },
  ].map((node, place, all) => ({
    ...node,
    id: `node${place}`,
    z: 'flow',
    wires: place + 1 < all.length ? [[`node${place + 1}`]] : [],
  }));
  const [folder, modules] = [tempFolder(), join(installedIn, 'node_modules')];
  const settings = {
    flowFile: 'flows.json',
    nodesDir: join(modules, 'node-red-contrib-osc'),
    httpAdminRoot: false,
    httpNodeRoot: false,
    telemetry: { enabled: false },
  };
  writeFileSync(join(folder, 'flows.json'), JSON.stringify([{ id: 'flow', type: 'tab' }, ...nodes]));
  writeFileSync(join(folder, 'settings.js'), `module.exports = ${JSON.stringify(settings)};`);
  const child = spawn(process.execPath, [join(modules, 'node-red', 'red.js'), '--userDir', folder], {
    stdio: 'ignore',
  });
  stage.onEnd(() => child.kill('SIGKILL'));
  await ports.answers();
  return child.pid ?? NaN;
}
