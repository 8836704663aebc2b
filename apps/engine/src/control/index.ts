import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { PlaybackModule } from '../playback';
import { ProjectModule } from '../project';
import { StandbyModule } from '../standby';
import { WatchModule } from '../watch';
import { BusTransport } from './bus-transport';
import { EmptyAnswerInterceptor } from './command.decorator';
import { PeersController } from './peers.controller';
import { PlaybackController, WatchController } from './playback.controller';
import { SettingsController } from './settings.controller';

export { BusTransport } from './bus-transport';
export { Route } from './command.decorator';

/** The engine's commands, served on the bus and over HTTP. No note passes through here. */
@Module({
  imports: [PlaybackModule, ProjectModule, StandbyModule, WatchModule],
  controllers: [PlaybackController, SettingsController, WatchController, PeersController],
  providers: [BusTransport, { provide: APP_INTERCEPTOR, useClass: EmptyAnswerInterceptor }],
})
export class ControlModule {}
