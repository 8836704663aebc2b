import { Controller, Inject } from '@nestjs/common';
import type { CommandArguments, CommandResults } from '@rigwire/bus/contract';
import { Monitors, Recordings } from '../watch';
import { Command } from './command.decorator';

/** The commands behind `rigwire monitor` and `rigwire record`. */
@Controller()
export class WatchController {
  constructor(
    @Inject(Monitors) private readonly monitors: Monitors,
    @Inject(Recordings) private readonly recordings: Recordings,
  ) {}

  @Command('watch')
  watch({ id }: CommandArguments<'watch'>): void {
    this.monitors.watch(id);
  }

  @Command('record-start')
  startRecording({ id }: CommandArguments<'record-start'>): void {
    this.recordings.start(id);
  }

  @Command('record-read')
  readRecording({ id, stop = false }: CommandArguments<'record-read'>): CommandResults['record-read'] {
    return this.recordings.read(id, stop);
  }
}
