import {
  MAX_DEVICES_PER_GATEWAY,
  defaultSchemes,
  type GatewayAction,
  type GatewayConfig,
  type GatewayProblem,
  type WantedDevice,
} from '@rigwire/bus/contract';
import { within } from '@rigwire/bus';
import type { Driver, DriverHost } from '@rigwire/gateway';
import { SIDES, reasonOf, type Backend, type BackendLoader } from './backend';
import { Device, nameOf, type Destinations } from './device';
import { DeviceList, VirtualPairs, isVirtual } from './device-list';

export const POLL_MS = 250;
/** While there is no MIDI driver. */
const ABSENT_POLL_MS = 2000;
/** On stopping, outputs get this long for what is queued, and as long again for the releases among it. */
const STOP_FLUSH_MS = 1000;
/** A configuration waits this long for its ports. One that is slower is reported by a later poll. */
const OPEN_WAIT_MS = 5000;
/** A shorter stall is a busy machine, not a sleep. */
const SHORTEST_SLEEP_MS = 5000;
const FLUSH_CHECK_MS = 5;

/** Keeps the wanted MIDI ports open as devices come and go. */
export class MidiDriver implements Driver {
  readonly schemes = defaultSchemes('midi');
  private backend: Backend | undefined;
  private problem: GatewayProblem | undefined;
  private readonly present = new DeviceList();
  private readonly pairs = new VirtualPairs();
  private readonly devices = new Map<string, Device>();
  private wanted: readonly WantedDevice[] = [];
  /** Scans run one after another, since opening a port may have to wait. */
  private scans = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;
  private slept = false;
  private discovering = false;
  private rescanning = false;

  constructor(
    private readonly host: DriverHost,
    private readonly loadBackend: BackendLoader,
  ) {}

  start(): Promise<void> {
    return this.rescan();
  }

  configure(config: GatewayConfig): Promise<void> {
    return this.scanAfter(() => {
      this.wanted = config.open;
      this.discovering = config.discover ?? false;
      this.pairs.want(config.open.map(({ id }) => id));
    });
  }

  rescan(): Promise<void> {
    return this.scanAfter(() => {
      this.rescanning = true;
      this.devices.forEach((device) => device.retryNow());
    });
  }

  resumed(stalledMs: number): void {
    if (stalledMs < SHORTEST_SLEEP_MS || !this.backend?.reopensAfterSleep) return;
    void this.scanAfter(() => (this.slept = true));
  }

  perform(action: GatewayAction): void {
    if (action.type !== 'midi') return;
    const queue = this.devices.get(action.device)?.queue;
    if (queue) queue.send(action.bytes, action.role);
    else this.host.dropped('undeliverable');
  }

  release(): void {
    for (const device of this.devices.values()) device.queue?.keepReleases();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await this.scans;
    await this.flush();
    this.release();
    await this.flush();
    const devices = [...this.devices.values()];
    await Promise.all(devices.flatMap((device) => SIDES.map((side) => device.close(side))));
    await this.backend?.close();
    this.backend = undefined;
  }

  private async flush(): Promise<void> {
    const deadline = performance.now() + STOP_FLUSH_MS;
    while ([...this.devices.keys()].some((id) => this.isSending(id)) && performance.now() < deadline) {
      await new Promise((resolve) => setTimeout(resolve, FLUSH_CHECK_MS));
    }
  }

  isSending(id: string): boolean {
    return this.devices.get(id)?.queue?.isIdle() === false;
  }

  /** With no `change` it is a poll, which reports only if it finds something new. */
  private scanAfter(change?: () => void): Promise<void> {
    this.scans = this.scans.then(async () => {
      if (this.stopped) return;
      change?.();
      try {
        await this.scan(change !== undefined);
      } catch (error) {
        this.host.log('error', `Could not look for MIDI devices: ${reasonOf(error)}`);
      }
      this.pollLater();
    });
    return this.scans;
  }

  private pollLater(): void {
    clearTimeout(this.timer);
    if (this.stopped) return;
    this.timer = setTimeout(() => void this.scanAfter(), this.backend ? POLL_MS : ABSENT_POLL_MS);
  }

  private async scan(asked: boolean): Promise<void> {
    let changed = (await this.findPorts()) || asked;
    if (changed) this.markWanted();
    this.pairs.expire((id) => this.isSending(id));
    await this.closeLostAndUnwanted();

    const { backend } = this;
    const devices = [...this.devices.values()];
    const attempts = backend
      ? devices.flatMap((device) => device.beginOpening(backend, this.toOpen(device)))
      : [];
    if (attempts.length > 0) await within(asked ? OPEN_WAIT_MS : POLL_MS, Promise.all(attempts));
    // There is no wait from here to the report, so it is ahead of an input's first message.
    for (const device of devices) changed = device.finishOpening() || changed;
    if (changed) this.report();
  }

  private async closeLostAndUnwanted(): Promise<void> {
    const { slept } = this;
    this.slept = false;
    const devices = [...this.devices.values()];
    const closings = devices
      .map((device) => device.closeLost(this.destinations(device.id), slept && !isVirtual(device.id)))
      .filter((closing) => closing !== undefined);
    // Even when it is back already: a replugged device needs its port-opened translators again.
    if (closings.length > 0) this.report();
    const unpaired = devices.filter(({ id }) => !this.pairs.get(id));
    await Promise.all([...closings, ...unpaired.map((device) => device.closeUnwanted())]);
    for (const device of devices) if (device.isUnused) this.devices.delete(device.id);
  }

  /** Tells whether anything changed. */
  private async findPorts(): Promise<boolean> {
    const before = this.problem?.message;
    if (!this.backend) {
      const loaded = this.loadBackend();
      if ('problem' in loaded) this.problem = loaded.problem;
      else this.backend = loaded;
    }
    const isMissing = ({ id }: WantedDevice) => !isVirtual(id) && !this.present.resolve(id, 'input');
    const effort = this.rescanning
      ? 'afresh'
      : this.discovering || this.wanted.some(isMissing)
        ? 'seek'
        : 'poll';
    this.rescanning = false;
    const moved = this.backend ? this.present.update(await this.backend.list(effort)) : false;
    if (this.backend) this.problem = this.backend.limitation;
    return moved || before !== this.problem?.message;
  }

  private markWanted(): void {
    for (const device of this.devices.values()) device.wanted = { input: false, output: false };
    for (const wanted of this.wanted) {
      for (const side of SIDES.filter((each) => wanted[each])) {
        const id = this.present.resolve(wanted.id, side) ?? wanted.id;
        const device = this.devices.get(id) ?? new Device(id, this.host);
        this.devices.set(id, device);
        device.wanted[side] = true;
      }
    }
  }

  private destinations(id: string): Destinations {
    if (!isVirtual(id))
      return { input: this.present.get(id, 'input'), output: this.present.get(id, 'output') };
    const pair = this.backend?.noVirtualPorts === undefined ? this.pairs.get(id) : undefined;
    return { input: pair, output: pair };
  }

  /** Both sides of a virtual pair exist when either is wanted: other programs expect to find the two. */
  private toOpen({ id, wanted }: Device): Destinations {
    const { input, output } = this.destinations(id);
    if (isVirtual(id)) return { input, output };
    return { input: wanted.input ? input : undefined, output: wanted.output ? output : undefined };
  }

  private report(): void {
    const reports = this.present.describe();
    const impossible = this.backend?.noVirtualPorts;
    for (const device of this.devices.values()) {
      const { id, wanted } = device;
      if (!wanted.input && !wanted.output) continue;
      const known = reports.get(id) ?? { id, name: nameOf(id) };
      const states = device.states(this.destinations(id));
      if (!isVirtual(id)) reports.set(id, { ...known, ...states });
      else if (impossible === undefined)
        reports.set(id, { ...known, input: 'closed', output: 'closed', ...states });
      else reports.set(id, { ...known, input: 'failed', output: 'failed', problem: impossible });
    }
    this.host.report({
      devices: [...reports.values()].slice(0, MAX_DEVICES_PER_GATEWAY),
      problems: this.problem ? [this.problem] : [],
    });
  }
}
