import { Module } from '@nestjs/common';
import { GatewaysModule } from '../gateways';
import { PortsModule } from '../ports';
import { RunModule } from '../run';
import { SettingsModule } from '../settings';
import { StateModule } from '../state';
import { ChangeLog } from './change-log';
import { Playback } from './playback';
import { RigControl } from './rig-control';

export { Playback } from './playback';
export { RigControl, type Standbys } from './rig-control';

@Module({
  imports: [SettingsModule, GatewaysModule, PortsModule, RunModule, StateModule],
  providers: [ChangeLog, Playback, RigControl],
  exports: [Playback, RigControl],
})
export class PlaybackModule {}
