import { Controller, Inject } from '@nestjs/common';
import type { CommandArguments } from '@rigwire/bus/contract';
import { withPortsPassword, withStoredPassword, withoutPasswords } from '@rigwire/home';
import type { Alias, Settings } from '@rigwire/project';
import { RigControl } from '../playback';
import { Command } from './command.decorator';

/** The commands for devices, port assignments and settings. */
@Controller()
export class SettingsController {
  constructor(@Inject(RigControl) private readonly rig: RigControl) {}

  @Command('rescan')
  rescan(): Promise<void> {
    return this.rig.rescan();
  }

  @Command('forget-host')
  forgetHost({ host }: CommandArguments<'forget-host'>): void {
    this.rig.forgetHost(host);
  }

  @Command('assign')
  assign(alias: Alias): Promise<void> {
    return this.rig.assign(withPortsPassword(alias, this.rig.settings));
  }

  @Command('unassign')
  unassign({ name, direction }: CommandArguments<'unassign'>): Promise<void> {
    return this.rig.unassign(name, direction);
  }

  @Command('get-settings')
  getSettings(): Settings {
    return withoutPasswords(this.rig.settings);
  }

  @Command('set-settings')
  async setSettings(settings: Settings): Promise<Settings> {
    const aliases = settings.aliases.map((alias) => withStoredPassword(alias, this.rig.settings));
    await this.rig.setSettings({ ...settings, aliases });
    return this.getSettings();
  }
}
