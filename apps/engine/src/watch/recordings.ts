import { Inject, Injectable } from '@nestjs/common';
import { Recorder } from '@rigwire/script';
import { RigControl } from '../playback';
import { Refusal } from '../refusal';
import { Leases } from './leases';

const WHY_ENDED = {
  open: 'Another project was opened.',
  update: 'The project was edited.',
  close: 'The project was closed.',
};

/** Scripts being recorded from the live rig. */
@Injectable()
export class Recordings {
  private readonly leases = new Leases<{ recorder: Recorder; end(): void }>('recordings');

  constructor(@Inject(RigControl) private readonly rig: RigControl) {}

  start(id: string): void {
    this.leases.start(id, () => {
      const recorder = new Recorder(this.rig.runtime, this.rig.now());
      const end = this.rig.observe({
        event: (event, time) => recorder.event(event, time),
        output: (output, time) => recorder.output(output, time),
        project: (change, time) => recorder.stop(time, WHY_ENDED[change]),
      });
      return { recorder, end };
    });
  }

  read(id: string, stop: boolean): { text: string; more: boolean } {
    const recorder = this.leases.renew(id)?.recorder;
    if (!recorder)
      throw new Refusal(
        'not-found',
        'The recording has ended: it was not read in time, or the engine restarted.',
      );
    if (stop) recorder.stop(this.rig.now());
    const stretch = recorder.read();
    if (stop && recorder.finished) this.leases.end(id);
    return stretch;
  }
}
