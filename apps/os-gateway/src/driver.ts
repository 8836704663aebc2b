import type { GatewayAction, GatewayConfig } from '@rigwire/bus/contract';
import type { Driver, DriverHost } from '@rigwire/gateway';
import { DesktopLink } from './link/desktop-link';
import type { Environment } from './environment';
import { Programs } from './programs/programs';
import { stayAwake } from './stay-awake';

/** Keys, mouse and windows go to the desktop process; programs and scripts start from this one. */
export class OsDriver implements Driver {
  /** It has no devices. */
  readonly schemes = [];
  private readonly desktop: DesktopLink;
  private readonly programs: Programs;
  private allowSleep: (() => void) | undefined;

  constructor(
    private readonly host: DriverHost,
    private readonly environment: Environment,
  ) {
    this.desktop = new DesktopLink(host, environment, () => this.report());
    this.programs = new Programs(host, environment, () => this.report());
  }

  async start(): Promise<void> {
    this.report();
  }

  async configure(config: GatewayConfig): Promise<void> {
    this.programs.folder = config.projectFolder;
    this.keepAwake(config.awake ?? false);
    await this.desktop.configure(config);
  }

  engineHeard(heard: boolean): void {
    this.desktop.engineHeard(heard);
  }

  perform(action: GatewayAction): void {
    switch (action.type) {
      case 'key':
      case 'mouse':
      case 'focus':
        return this.desktop.perform(action);
      case 'execute':
      case 'applescript':
        return this.programs.perform(action);
      case 'midi':
      case 'serial':
      case 'osc':
      case 'dmx':
      case 'http':
        return this.host.dropped('undeliverable');
    }
  }

  release(): void {
    this.desktop.release();
    this.programs.release();
  }

  async rescan(): Promise<void> {
    await Promise.all([this.desktop.probe(), this.programs.recheck()]);
    this.report();
  }

  async stop(): Promise<void> {
    this.keepAwake(false);
    await Promise.all([this.desktop.stop(), this.programs.stop()]);
  }

  private keepAwake(wanted: boolean): void {
    if (wanted) {
      this.allowSleep ??= stayAwake(this.environment, (reason) =>
        this.host.log('warning', `This computer may still go to sleep while the show is locked: ${reason}`),
      );
    } else {
      this.allowSleep?.();
      this.allowSleep = undefined;
    }
  }

  private report(): void {
    this.host.report({ devices: [], problems: [...this.desktop.problems, ...this.programs.problems] });
  }
}
