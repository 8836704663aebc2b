import { useEffect, useRef, type ComponentType } from 'react';
import { SongsJob } from '../songs/songs-job';
import { Note } from '../ui/notice';
import { JOBS, JOB_NAMES, endJob, startJob, useJob, type JobName } from './jobs';
import { KnobsJob } from './knobs-job';
import { EncoderJob, LayerJob, VoicesJob } from './layer-jobs';
import { PressesJob, SequenceJob, ToggleJob } from './press-jobs';
import { SplitJob } from './split-job';
import { BeatJob, GlideJob, LfoJob } from './time-jobs';

const FORMS: Record<JobName, ComponentType> = {
  split: SplitJob,
  songs: SongsJob,
  toggle: ToggleJob,
  presses: PressesJob,
  sequence: SequenceJob,
  knobs: KnobsJob,
  encoder: EncoderJob,
  layer: LayerJob,
  voices: VoicesJob,
  glide: GlideJob,
  lfo: LfoJob,
  beat: BeatJob,
};

export function JobPane({ job }: { job: JobName }) {
  const Form = FORMS[job];
  const { title, icon: Icon } = JOBS[job];
  // On a phone the form is below the lists.
  const head = useRef<HTMLDivElement>(null);
  useEffect(() => void head.current?.scrollIntoView({ block: 'start' }), [job]);
  return (
    <>
      <div ref={head} className="pane-head">
        <Icon className="muted" />
        <h2 className="grow">{title}</h2>
      </div>
      <Form />
    </>
  );
}

/** Leads back to the jobs that were put aside. */
export function UnfinishedJobs() {
  const unfinished = useJob((store) => store.unfinished);
  return JOB_NAMES.filter((job) => unfinished[job]).map((job) => (
    <div key={job} className="unfinished-job">
      <Note tone="warning">
        <strong>{JOBS[job].title}</strong> is not finished.
        <div className="row links">
          <button type="button" className="link" onClick={() => startJob(job)}>
            Continue
          </button>
          <button type="button" className="link" onClick={() => endJob(job)}>
            Discard
          </button>
        </div>
      </Note>
    </div>
  ));
}
