import {
  defaultSchemes,
  type DeviceReport,
  type GatewayAction,
  type GatewayConfig,
  type GatewayProblem,
  type WantedDevice,
} from '@rigwire/bus/contract';
import type { Driver, DriverHost } from '@rigwire/gateway';
import { Device, SERIAL, SERIAL_MIDI, type DeviceContext } from './device';
import { PortList } from './port-list';
import { listingProblem, nativeModuleProblem } from './problems';
import type { SerialSystem } from './system';
import { within } from '@rigwire/bus';

/** How often each wanted device is checked: one `stat` apiece. */
const CHECK_INTERVAL_MS = 250;
/** With no device wanted, only the list of ports is kept up to date. */
const IDLE_INTERVAL_MS = 2000;
/** A port that hangs in opening or closing, as Bluetooth ones do, is left to finish in the background. */
const WAIT_LIMIT_MS = 2000;

/** Serial ports, as byte streams (`serial:`) and as MIDI devices (`serial-midi:`). */
export class SerialDriver implements Driver {
  readonly schemes = defaultSchemes('serial');
  private readonly list: PortList;
  private readonly context: DeviceContext;
  private readonly devices = new Map<string, Device>();
  private readonly closings = new Set<Promise<void>>();
  private wanted: WantedDevice[] = [];
  private unavailable: GatewayProblem | undefined;
  private timer: NodeJS.Timeout | undefined;
  private interval = 0;
  private lastReport = '';

  constructor(
    private readonly host: DriverHost,
    private readonly system: SerialSystem,
  ) {
    this.list = new PortList(system);
    this.context = {
      host,
      system,
      list: this.list,
      claims: new Map(),
      isSought: (usb) => [...this.devices.values()].some(({ locator }) => locator.usb === usb),
      changed: () => this.report(),
    };
  }

  async start(): Promise<void> {
    try {
      await this.system.load();
      this.schedule();
    } catch (error) {
      this.unavailable = nativeModuleProblem(error);
    }
    await this.rescan();
  }

  async configure({ open }: GatewayConfig): Promise<void> {
    this.wanted = open.filter(({ id }) => id.startsWith(SERIAL) || id.startsWith(SERIAL_MIDI));
    if (this.unavailable) return this.report();
    const wanted = new Map(this.wanted.map((device) => [device.id, device]));
    for (const [id, device] of this.devices) {
      const next = wanted.get(id);
      if (!next || !device.update(next)) this.retire(id, device);
    }
    for (const [id, device] of wanted) {
      if (!this.devices.has(id)) this.devices.set(id, new Device(device, this.context));
    }
    this.schedule();
    const opened = this.list.current ? this.check('now') : this.relist();
    await within(WAIT_LIMIT_MS, Promise.all([opened, ...this.closings]));
    this.report();
  }

  perform(action: GatewayAction): void {
    if (!('bytes' in action)) return;
    const device = this.devices.get(action.device);
    if (device) device.send(action);
    else this.host.dropped('undeliverable');
  }

  isSending(device: string): boolean {
    return this.devices.get(device)?.isSending === true;
  }

  release(): void {
    for (const device of this.devices.values()) device.release();
  }

  async rescan(): Promise<void> {
    if (!this.unavailable) await within(WAIT_LIMIT_MS, this.relist());
    this.lastReport = '';
    this.report();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    for (const [id, device] of this.devices) this.retire(id, device);
    await within(WAIT_LIMIT_MS, Promise.all(this.closings));
  }

  private retire(id: string, device: Device): void {
    this.devices.delete(id);
    const closing = device.close().finally(() => this.closings.delete(closing));
    this.closings.add(closing);
  }

  private schedule(): void {
    const interval = this.devices.size > 0 ? CHECK_INTERVAL_MS : IDLE_INTERVAL_MS;
    if (interval === this.interval) return;
    this.interval = interval;
    clearInterval(this.timer);
    this.timer = setInterval(() => this.tick(), interval);
  }

  private tick(): void {
    void this.check('when-due');
    if (this.list.due) void this.relist();
  }

  private async check(when: 'now' | 'when-due'): Promise<void> {
    await Promise.all([...this.devices.values()].map((device) => device.check(when)));
  }

  private async relist(): Promise<void> {
    await this.list.refresh();
    for (const device of this.devices.values()) device.relisted();
    const checked = this.check('now');
    this.report();
    await checked;
  }

  private report(): void {
    const report = this.unavailable
      ? { devices: this.wanted.map(unavailableDevice), problems: [this.unavailable] }
      : { devices: this.deviceReports(), problems: this.listingProblems() };
    const text = JSON.stringify(report);
    if (text === this.lastReport) return;
    this.lastReport = text;
    this.host.report(report);
  }

  /** The wanted devices, then the listed ports that none of them stands for. */
  private deviceReports(): DeviceReport[] {
    const reports = [...this.devices.values()].map((device) => device.report());
    const covered = new Set(reports.flatMap(({ id, also = [] }) => [id, ...also]));
    for (const { name, targets } of this.list.ports) {
      const [best, ...others] = targets;
      if (covered.has(SERIAL + best)) continue;
      const also = others.map((target) => SERIAL + target).filter((id) => !covered.has(id));
      reports.push({
        id: SERIAL + best,
        name,
        ...(also.length > 0 && { also }),
        input: 'closed',
        output: 'closed',
      });
    }
    return reports;
  }

  /** A machine with no udev is only worth a word when there is an adapter to recognise. */
  private listingProblems(): GatewayProblem[] {
    const { warning, ports } = this.list;
    const matters =
      ports.length > 0 || [...this.devices.values()].some(({ locator }) => locator.bySerialNumber);
    return warning !== undefined && matters ? [listingProblem(warning, this.system.platform)] : [];
  }
}

function unavailableDevice({ id }: WantedDevice): DeviceReport {
  const problem = 'The serialport module did not load. "rigwire doctor" names the fix.';
  return { id, name: id.slice(id.indexOf(':') + 1), input: 'failed', output: 'failed', problem };
}
