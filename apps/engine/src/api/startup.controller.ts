import { readFile } from 'node:fs/promises';
import { Controller, Inject } from '@nestjs/common';
import type { RouteArguments, RouteResults } from '@rigwire/api';
import { callSupervisor, errorMessage, homePaths, unlessMissing } from '@rigwire/home';
import type { ServiceContext } from '@rigwire/service';
import { CONTEXT } from '../context.module';
import { Route } from '../control';
import { Refusal } from '../refusal';

/** The supervisor may have to wait for Task Scheduler. */
const ANSWER_LIMIT_MS = 20_000;

/** How Rigwire starts on this machine, and its log. The supervisor keeps both. */
@Controller('api')
export class StartupController {
  constructor(@Inject(CONTEXT) private readonly context: ServiceContext) {}

  @Route('GET startup')
  startup(): Promise<RouteResults['GET startup']> {
    return this.change({});
  }

  @Route('POST startup')
  async change(changes: RouteArguments<'POST startup'>): Promise<RouteResults['POST startup']> {
    const startup = await callSupervisor<RouteResults['POST startup']>(
      this.context.launch.home,
      { do: 'startup', ...changes },
      ANSWER_LIMIT_MS,
    ).catch((error: unknown) => {
      throw new Refusal('invalid', errorMessage(error));
    });
    if (!startup) throw new Refusal('invalid', 'This rig was not started by "rigwire start".');
    return startup;
  }

  @Route('GET log')
  async log(): Promise<RouteResults['GET log']> {
    const path = homePaths(this.context.launch.home).log;
    return { path, text: (await readFile(path, 'utf8').catch(unlessMissing)) ?? '' };
  }
}
