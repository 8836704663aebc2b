// Programs that we did not write, run inside a test machine's network namespace. They end when it does.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { REPOSITORY, runNpm, tempFolder, type Machine } from '@rigwire/testing';
import { extract } from 'tar';
import { expect, vi } from 'vitest';

export const AVAHI_TOOLS = ['dbus-daemon', 'avahi-daemon', 'avahi-browse', 'avahi-publish', 'mount'];
export const TSHARK_TOOLS = ['dumpcap', 'tshark'];

/** Unlike `expect.poll`, it works in a hook. */
function expectText(read: () => string | Promise<string>, text: string): Promise<void> {
  return vi.waitFor(async () => expect(await read()).toContain(text), { timeout: 30_000, interval: 200 });
}

function start([program, ...args]: string[], env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const running = {
    child,
    stdout: '',
    stderr: '',
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      if (child.kill(signal)) await once(child, 'exit');
    },
  };
  child.stdout.on('data', (text) => (running.stdout += text));
  child.stderr.on('data', (text) => (running.stderr += text));
  return running;
}

export function startOn(machine: Machine, command: string[], env = {}) {
  return start([...machine.namespace.enter, ...command], env);
}

/** It is not a dependency, because one of its own optional dependencies is not on npm. */
export async function fetchRtpmidi(): Promise<string> {
  const folder = tempFolder();
  await runNpm(folder, 'pack', 'rtpmidi@1.0.0');
  await extract({ file: join(folder, 'rtpmidi-1.0.0.tgz'), cwd: folder });
  return join(folder, 'package');
}

const RTPMIDI_PEER = `
  const [folder, port, address, remotePort] = process.argv.slice(1);
  const Session = require(folder + '/src/Session');
  const session = new Session(Number(port), 'npm', 'npm', 0x11223344, false);
  session.on('message', (_, bytes) => console.log('midi ' + bytes.toString('hex')));
  session.on('ready', () => address && session.connect({ address, port: Number(remotePort) }));
  session.start();
  // It sends nothing until it has measured the latency.
  const timer = setInterval(() => {
    if (session.streams.some(({ latency }) => latency !== null)) console.log('synchronised'), clearInterval(timer);
  }, 50);
  require('node:readline').createInterface(process.stdin).on('line', (hex) =>
    session.sendMessage(session.startTime + session.now(), [...Buffer.from(hex, 'hex')]));`;

/** A session of the npm package `rtpmidi`. It invites `remote` if one is given. */
export function rtpmidiPeer(machine: Machine, folder: string, port: number, remote: string[] = []) {
  const command = [
    process.execPath,
    '--input-type=commonjs',
    '-e',
    RTPMIDI_PEER,
    folder,
    String(port),
    ...remote,
  ];
  const peer = startOn(machine, command, { NODE_PATH: join(REPOSITORY, 'node_modules') });
  return Object.assign(peer, {
    synchronised: () => expectText(() => peer.stdout + peer.stderr, 'synchronised'),
    send: (hex: string) => peer.child.stdin.write(`${hex.replaceAll(' ', '')}\n`),
    heard: () => [...peer.stdout.matchAll(/^midi (\w+)/gm)].map(([, hex]) => hex),
  });
}

/** Records a machine's UDP packets. `decode` ends that, and gives tshark's reading of those that match. */
export async function capture(machine: Machine) {
  const file = join(tempFolder(), 'capture.pcapng');
  const dumpcap = startOn(machine, ['sh', '-c', 'exec dumpcap -i eth0 -f udp -w - >"$0"', file]);
  await expectText(() => dumpcap.stderr, 'File:');
  return {
    async decode(filter: string): Promise<string> {
      await dumpcap.stop();
      return (
        await promisify(execFile)('tshark', ['-n', '-r', file, '-Y', filter, '-O', 'rtpmidi,applemidi'])
      ).stdout;
    },
  };
}

/** Avahi, with a D-Bus and a /run of its own. */
export async function startAvahi(machine: Machine) {
  const config = join(tempFolder(), 'avahi.conf');
  writeFileSync(config, '[server]\nhost-name=peer\nuse-ipv6=no\nallow-interfaces=eth0\n');
  const script =
    'mount -t tmpfs none /run && mkdir /run/dbus && exec dbus-daemon --system --nofork --nopidfile --print-address';
  const bus = startOn(machine, ['unshare', '--mount', 'sh', '-c', script]);
  await expectText(() => bus.stdout + bus.stderr, 'unix:');
  const beside = (...command: string[]) =>
    start(['nsenter', '-t', String(bus.child.pid), '-m', '-n', ...command]);
  const daemon = beside('avahi-daemon', '-f', config, '--no-chroot', '--no-rlimits');
  await expectText(() => daemon.stderr, 'Server startup complete');
  return {
    browse: (type: string) => beside('avahi-browse', '--resolve', '--parsable', '--no-db-lookup', type),
    async publish(name: string, port: number, type = '_apple-midi._udp') {
      const publisher = beside('avahi-publish', '-s', name, type, String(port));
      await expectText(() => publisher.stderr, 'Established');
      return publisher;
    },
  };
}

export const OLA_TOOLS = ['olad', 'ola_patch', 'ola_set_dmx', 'setpriv', 'curl'];
const OTHER_OLA_PLUGINS =
  `dummy espnet ftdidmx gpio karate kinet milinst opendmx openpixelcontrol osc pathport renard
  sandnet shownet spi spidmx stageprofi uartdmx usbdmx usbserial nanoleaf dmx4linux`.split(/\s+/);
const OLA_DEVICES = { artnet: '1', sacn: '2' };

/** The Open Lighting Architecture, with Art-Net and sACN alone. It refuses to run as root. */
export async function startOla(machine: Machine) {
  const { namespace } = machine;
  const script = [
    'mount -t tmpfs none /run && mkdir /run/ola',
    ...OTHER_OLA_PLUGINS.map((name) => `echo 'enabled = false' >/run/ola/ola-${name}.conf`),
    'chown -R olad /run/ola',
    'exec setpriv --reuid olad --regid nogroup --clear-groups olad -c /run/ola --no-register-with-dns-sd',
  ];
  // OLA polls for Art-Net nodes at the interface's broadcast address, which a test machine lacks.
  const address = `${machine.address}/24 dev eth0`;
  await namespace.exec('sh', '-c', `ip address del ${address} && ip address add ${address} broadcast +`);
  await namespace.exec('ip', 'route', 'add', '224.0.0.0/4', 'dev', 'eth0');
  startOn(machine, ['unshare', '--mount', 'sh', '-c', script.join(' && ')]);
  const get = (path: string) =>
    namespace.exec('curl', '--silent', '--noproxy', '*', `http://127.0.0.1:9090/${path}`);
  await expectText(() => get('json/get_ports'), 'E1.31');
  return {
    patch: (protocol: 'artnet' | 'sacn', does: 'receives' | 'sends', universe: number) =>
      namespace.exec(
        ...['ola_patch', '-d', OLA_DEVICES[protocol], '-p', '0', '-u', String(universe)],
        ...(does === 'receives' ? ['-i'] : []),
      ),
    set: (universe: number, levels: number[]) =>
      namespace.exec('ola_set_dmx', '-u', String(universe), '-d', levels.join()),
    levels: async (universe: number): Promise<number[]> => JSON.parse(await get(`get_dmx?u=${universe}`)).dmx,
  };
}
