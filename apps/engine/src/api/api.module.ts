import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { All, Controller, Get, Header, Module, Param, Post, Req } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import { studioToken } from '@rigwire/home';
import type { ServiceContext } from '@rigwire/service';
import type { Request } from 'express';
import { CONTEXT } from '../context.module';
import { PlaybackModule } from '../playback';
import { ProjectModule } from '../project';
import { Refusal } from '../refusal';
import { StandbyModule } from '../standby';
import { WatchModule } from '../watch';
import { Access, ActiveEngineGuard, TokenGuard } from './access';
import { DocumentController } from './document.controller';
import { FailureFilter } from './failure.filter';
import { FilesController } from './files.controller';
import { LiveServer } from './live/live-server';
import { MachinesController, StartupController } from './machines.controller';
import { ModulesController } from './modules.controller';
import { NetworkAccess } from './network-access';
import { PlacementFeed } from './placement-feed';
import { OperatorLinks } from './show/operator-links';
import { ShowBoard } from './show/show-board';
import { ShowServer } from './show/show-server';
import { ShowController } from './show/show.controller';

/** Built from `openapi.entry.ts`, beside the engine's bundle. */
const GENERATOR = new URL('engine.openapi.js', import.meta.url);

/** A short-lived worker makes the document, so the generator takes none of the engine's memory and delays no note. */
@Controller('api')
class OpenApiController {
  private text: Promise<string> | undefined;

  @Get('openapi.json')
  @Header('Content-Type', 'application/json; charset=utf-8')
  document(): Promise<string> {
    return (this.text ??= once(new Worker(GENERATOR), 'message').then(
      ([text]) => String(text),
      (error: unknown) => {
        this.text = undefined;
        throw error;
      },
    ));
  }
}

/** Takes what no other route under `/api` does, so that the guards run for it too. It must be registered last. */
@Controller('api')
class NotFoundController {
  @Post('commands/:name')
  command(@Param('name') name: string): never {
    throw new Refusal('not-found', `There is no command "${name}".`);
  }

  @All(['', '*rest'])
  route(@Req() { method, path }: Request): never {
    const name = `${method} ${path.slice('/api/'.length)}`;
    throw new Refusal('not-found', `There is no route "${name}". /api/openapi.json lists them.`);
  }
}

/** The HTTP and WebSocket API that the studio uses. */
@Module({
  imports: [PlaybackModule, ProjectModule, StandbyModule, WatchModule],
  controllers: [
    DocumentController,
    FilesController,
    MachinesController,
    ModulesController,
    ShowController,
    StartupController,
    OpenApiController,
    NotFoundController,
  ],
  providers: [
    {
      provide: Access,
      inject: [CONTEXT],
      useFactory: async ({ launch }: ServiceContext) => new Access(await studioToken(launch.home), launch),
    },
    LiveServer,
    NetworkAccess,
    OperatorLinks,
    PlacementFeed,
    ShowBoard,
    ShowServer,
    { provide: APP_GUARD, useClass: TokenGuard },
    { provide: APP_GUARD, useClass: ActiveEngineGuard },
    { provide: APP_FILTER, useClass: FailureFilter },
  ],
})
export class ApiModule {}
