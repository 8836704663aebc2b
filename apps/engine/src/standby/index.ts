import { Module } from '@nestjs/common';
import { GatewaysModule } from '../gateways';
import { PlaybackModule } from '../playback';
import { PortsModule } from '../ports';
import { ProjectModule } from '../project';
import { RunModule } from '../run';
import { SettingsModule } from '../settings';
import { StateModule } from '../state';
import { Follower } from './follower';
import { Leader } from './leader';
import { Mirror } from './mirror';
import { Role } from './role';

export { Role } from './role';

@Module({
  imports: [
    SettingsModule,
    GatewaysModule,
    PortsModule,
    RunModule,
    StateModule,
    PlaybackModule,
    ProjectModule,
  ],
  providers: [Mirror, Follower, Leader, Role],
  exports: [Role],
})
export class StandbyModule {}
