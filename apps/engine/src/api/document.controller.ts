import { Body, Controller, Get, HttpCode, Inject, Post, Query } from '@nestjs/common';
import type { DocumentState, RouteArguments, RouteResults } from '@rigwire/api';
import type { Project } from '@rigwire/project';
import { RigControl } from '../playback';
import { ProjectStore } from '../project';
import { routePipe } from './route-pipe';

/** Reading and editing the open project. */
@Controller('api')
export class DocumentController {
  constructor(
    @Inject(ProjectStore) private readonly store: ProjectStore,
    @Inject(RigControl) private readonly rig: RigControl,
  ) {}

  @Get('project')
  project(): Project {
    return this.store.project;
  }

  @Get('document')
  document(): RouteResults['GET document'] {
    return { ...this.store.state, project: this.store.project };
  }

  @Post('edits')
  @HttpCode(200)
  async edit(@Body(routePipe('POST edits')) change: RouteArguments<'POST edits'>): Promise<DocumentState> {
    const state = await this.store.edit(() => change);
    await this.rig.gatewaysStarted();
    return state;
  }

  @Post('undo')
  @HttpCode(200)
  undo(@Body(routePipe('POST undo')) { client }: RouteArguments<'POST undo'>): Promise<DocumentState> {
    return this.store.step('undo', client);
  }

  @Post('redo')
  @HttpCode(200)
  redo(@Body(routePipe('POST redo')) { client }: RouteArguments<'POST redo'>): Promise<DocumentState> {
    return this.store.step('redo', client);
  }

  @Get('versions')
  async versions(): Promise<RouteResults['GET versions']> {
    return { versions: await this.store.versions.list() };
  }

  @Get('version')
  async version(
    @Query(routePipe('GET version')) { id }: RouteArguments<'GET version'>,
  ): Promise<RouteResults['GET version']> {
    return { base64: Buffer.from((await this.store.versions.read(id)).bytes).toString('base64') };
  }

  @Post('restore')
  @HttpCode(200)
  restore(@Body(routePipe('POST restore')) { id }: RouteArguments<'POST restore'>): Promise<DocumentState> {
    return this.store.restore(id);
  }
}
