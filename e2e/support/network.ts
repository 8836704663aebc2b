// Machines for tests: network namespaces, plugged into a bridge in a further one, with no way out.
import { readFileSync } from 'node:fs';
import { askEngine, connectBus } from '@rigwire/bus';
import type { CommandInput, CommandName, CommandResults, Connection, RigStatus } from '@rigwire/bus/contract';
import { readConnection } from '@rigwire/home';
import type { NatsConnection } from 'nats';
import { Namespace } from './namespace';
import {
  RIGWIRE,
  aliasArguments,
  prepareHome,
  projectFile,
  readyLine,
  spawnRigwire,
  tempFolder,
  type ProcessName,
  type RigOptions,
  type RunResult,
  type RunningCommand,
} from './rig';
import { lacksRoot, lacksTools } from './tiers';

/** Set aside for examples, and routed nowhere. */
const SUBNET = '192.0.2';

export function lacksNamespaces(): boolean {
  return lacksRoot() || lacksTools('ip', 'nft', 'unshare', 'nsenter', 'socat');
}

function serviceNameOf(pid: number): string | undefined {
  try {
    const words = readFileSync(`/proc/${pid}/cmdline`, 'utf8');
    return /^[^\0]*(nats-server)\0|\/(engine|\w+-gateway)\.js\0/.exec(words)?.slice(1).find(Boolean);
  } catch {
    return undefined;
  }
}

export type MachineOptions = Pick<RigOptions, 'aliases' | 'args' | 'env' | 'settings' | 'gateways'>;

/** One computer. Its home folder lasts through `stop` and `powerOff`. */
export class Machine {
  readonly home = tempFolder();
  /** The latest `start` or `join`. */
  process: RunningCommand | undefined;
  /** The share of its packets that are dropped, each way. */
  lossPercent = 0;
  /** The build that it runs. */
  rigwire = RIGWIRE;
  private boot: { args: string[]; env: NodeJS.ProcessEnv | undefined } | undefined;
  private earlierLogs = '';
  private bus: Promise<[NatsConnection, Connection]> | undefined;

  constructor(
    private readonly network: Network,
    readonly namespace: Namespace,
    readonly name: string,
    readonly address: string,
    /** Its port on the hub. */
    readonly socket: string,
  ) {}

  /** Starts a `rigwire` command here, with this machine's home. */
  spawn(args: readonly string[], env?: NodeJS.ProcessEnv): RunningCommand {
    const command = [...this.namespace.enter, process.execPath, this.rigwire];
    return spawnRigwire(['--home', this.home, ...args], { command, env });
  }

  run(...args: string[]): Promise<RunResult> {
    return this.spawn(args).ended;
  }

  /** `rigwire start`, open to the network. Resolves with the studio's address when it is ready. */
  start(options: MachineOptions & Pick<RigOptions, 'project'> = {}): Promise<string> {
    const project = projectFile(options.project);
    return this.launch(['start', ...(project ? [project] : []), '--listen', '0.0.0.0'], options);
  }

  async invite(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await this.run('invite', ...args);
    if (code !== 0) throw new Error(stderr);
    return stdout.trim();
  }

  /** `rigwire join`, with a code or at the invitation of a machine. Resolves when it is ready. */
  async join(by: string | Machine, options: MachineOptions & { standby?: boolean } = {}): Promise<string> {
    const code = typeof by === 'string' ? by : await by.invite(...(options.standby ? ['--standby'] : []));
    const ready = this.launch(['join', code, ...(options.standby ? ['--standby'] : [])], options);
    this.boot = { args: ['join'], env: options.env };
    return ready;
  }

  /** Plugs it in and runs the same `start` again, or a bare `join`. Resolves when it is ready. */
  async powerOn(): Promise<string> {
    await this.heal();
    return this.runBoot();
  }

  /** As Ctrl+C would. */
  async stop(): Promise<RunResult | undefined> {
    this.process?.child.kill();
    return this.process?.ended;
  }

  /** Pulls its cable and kills all its processes, so that no other machine sees a connection close. */
  async powerOff(): Promise<void> {
    this.freeze();
    await this.cut();
    await this.kill();
  }

  /** Kills all its processes. The others see its connections close. */
  kill(): Promise<void> {
    return this.namespace.killAll();
  }

  freeze(): void {
    this.namespace.signal('SIGSTOP');
  }

  thaw(): void {
    this.namespace.signal('SIGCONT');
  }

  /** Its packets vanish, and nothing tells it so. */
  async cut(): Promise<void> {
    await this.network.hub.exec('ip', 'link', 'set', this.socket, 'nomaster');
  }

  async heal(): Promise<void> {
    await this.network.hub.exec('ip', 'link', 'set', this.socket, 'master', 'hub');
  }

  /** 0 ends it. */
  async losePackets(percent: number): Promise<void> {
    this.lossPercent = percent;
    await this.network.applyLosses();
  }

  /** All that it has logged, in every run. */
  logs(): string {
    return this.earlierLogs + (this.process?.stderr ?? '');
  }

  /** Its processes now, by the names that `rigwire status` gives them. */
  pids(): Partial<Record<ProcessName, number>> {
    const named = this.namespace.pids().flatMap((pid) => {
      const name = pid === this.process?.child.pid ? 'supervisor' : serviceNameOf(pid);
      return name ? [[name, pid] as const] : [];
    });
    return Object.fromEntries(named);
  }

  /** Connects the test to the first of this machine's servers, from this machine and with its credentials. */
  async connect(): Promise<[NatsConnection, Connection]> {
    const connection = await readConnection(this.home);
    if (!connection) throw new Error(`${this.name} is not running.`);
    const servers = [`127.0.0.1:${await this.namespace.tunnel(connection.servers[0] ?? '')}`];
    // The cluster's other addresses mean nothing outside, and must not be dialled there.
    const options = { ignoreClusterUpdates: true, reconnect: false };
    return [await connectBus({ ...connection, servers }, 'test', options), connection];
  }

  /** For a machine that runs an engine. It starts no command, and rejects while no engine answers. */
  async ask<Name extends CommandName>(
    name: Name,
    input?: CommandInput<Name>,
    timeoutMs?: number,
  ): Promise<CommandResults[Name]> {
    const kept = await this.bus?.catch(() => undefined);
    const [bus, { rig }] = kept && !kept[0].isClosed() ? kept : await (this.bus = this.connect());
    return askEngine(bus, rig, name, input ?? ({} as CommandInput<Name>), timeoutMs);
  }

  status(timeoutMs?: number): Promise<RigStatus> {
    return this.ask('status', {}, timeoutMs);
  }

  private launch(words: string[], { aliases, args = [], env, ...files }: MachineOptions): Promise<string> {
    prepareHome({ ...files, home: this.home });
    this.boot = {
      args: [...words, '--name', this.name, '--no-open', ...aliasArguments(aliases), ...args],
      env,
    };
    return this.runBoot();
  }

  private runBoot(): Promise<string> {
    if (!this.boot) throw new Error(`${this.name} has never been started.`);
    this.earlierLogs = this.logs();
    this.process = this.spawn(this.boot.args, this.boot.env);
    return readyLine(this.process);
  }
}

export class Network {
  private readonly machines: Machine[] = [];
  private plugged = 0;

  constructor(readonly hub: Namespace) {}

  /** A new machine, plugged in, with nothing running. */
  async add(name: string): Promise<Machine> {
    const number = ++this.plugged;
    const [socket, address] = [`socket${number}`, `${SUBNET}.${number}`];
    const namespace = await Namespace.create();
    const machine = new Machine(this, namespace, name, address, socket);
    this.machines.push(machine);
    await this.hub.exec(
      'ip',
      'link',
      'add',
      socket,
      'up',
      'master',
      'hub',
      'type',
      'veth',
      'peer',
      'eth0',
      'netns',
      String(namespace.pid),
    );
    await namespace.exec('sh', '-c', `ip address add ${address}/24 dev eth0 && ip link set eth0 up`);
    return machine;
  }

  /** Packets are dropped as they arrive, because TCP is told of those that its own machine drops. */
  async applyLosses(): Promise<void> {
    const lossy = this.machines.filter(({ lossPercent }) => lossPercent > 0);
    await Promise.all(
      this.machines.map((machine) => {
        const rules = lossy.map((other) => {
          const from = other === machine ? '' : `ip saddr ${other.address}`;
          return `iifname eth0 ${from} numgen random mod 1000 <= ${Math.ceil(other.lossPercent * 10) - 1} drop;`;
        });
        const chain = `chain input { type filter hook input priority 0; ${rules.join(' ')} };`;
        return machine.namespace.exec('nft', `flush ruleset; table ip loss { ${chain} }`);
      }),
    );
  }

  /** Kills whatever still runs. The end of a test file does it too. */
  async close(): Promise<void> {
    await Promise.all(
      [this.hub, ...this.machines.map(({ namespace }) => namespace)].map((each) => each.close()),
    );
  }
}

export async function startNetwork(): Promise<Network> {
  const hub = await Namespace.create();
  await hub.exec('ip', 'link', 'add', 'hub', 'up', 'type', 'bridge');
  return new Network(hub);
}
