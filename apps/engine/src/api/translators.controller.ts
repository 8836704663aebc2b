import { Body, Controller, Get, HttpCode, Inject, Post } from '@nestjs/common';
import type { RouteArguments, RouteResults } from '@rigwire/api';
import { RigControl } from '../playback';
import { Explainer } from '../watch';
import { PlacementFeed } from './placement-feed';
import { routePipe } from './route-pipe';

/** Says why a translator did or did not fire, and where it plays. */
@Controller('api')
export class TranslatorsController {
  constructor(
    @Inject(RigControl) private readonly rig: RigControl,
    @Inject(Explainer) private readonly explainer: Explainer,
    @Inject(PlacementFeed) private readonly feed: PlacementFeed,
  ) {}

  @Post('explain')
  @HttpCode(200)
  explain(
    @Body(routePipe('POST explain')) { id }: RouteArguments<'POST explain'>,
  ): Promise<RouteResults['POST explain']> {
    return this.rig.holdOffTakeover(async () => this.explainer.explain(id));
  }

  @Get('placements')
  placements(): Promise<RouteResults['GET placements']> {
    return this.feed.read();
  }
}
