import { Inject, Injectable } from '@nestjs/common';
import { actionsOf, createProject, type Project } from '@rigwire/project';
import {
  createRuntime,
  projectResources,
  type Runtime,
  type Output,
  type ProjectResources,
  type Remembered,
  type RigEvent,
  type Switches,
} from '@rigwire/runtime';
import { PreciseTimer } from '@rigwire/service';
import { Ports } from '../ports';
import type { Cause } from './cause';
import { Clock } from './clock';
import { Observers } from './observers';
import { Outbound } from './outbound';
import { Pulses } from './pulses';

/** One thing done to a running runtime. The same steps from the same snapshot give the same outputs. */
export type Step = { time: number } & (
  | { do: 'advance' }
  /** `happenedAt` is on the runtime's clock, and may be before `time`. */
  | { do: 'handle'; event: RigEvent; happenedAt?: number; cause?: Cause | undefined }
  | { do: 'update'; project: Project; origins: readonly number[] }
);

/** The runtime on the real clock. Everything that changes the runtime passes through here. */
@Injectable()
export class Runner {
  runtime: Runtime;
  needs: ProjectResources;
  /** Between `open` or `restore`, and `close`. */
  running = false;
  /** The number of outputs so far. */
  mark = 0;
  /** Told of each step before it is taken. */
  journal: ((step: Step) => void) | undefined;
  /** On a standby, takes the outputs in place of the gateways. */
  divert: ((output: Output, mark: number) => void) | undefined;

  private closing = false;
  /** The runtime calls back with its outputs alone, so this is how they meet the event that caused them. */
  private handling: Extract<Step, { do: 'handle' }> | undefined;
  private switchesRoutes = false;
  private routesVersion = 0;
  private switches: Switches | undefined;
  private blocking: readonly number[] | undefined;
  private readonly timer = new PreciseTimer(() => this.advance());

  constructor(
    @Inject(Clock) private readonly clock: Clock,
    @Inject(Observers) private readonly observers: Observers,
    @Inject(Ports) private readonly ports: Ports,
    @Inject(Outbound) private readonly outbound: Outbound,
    @Inject(Pulses) private readonly pulses: Pulses,
  ) {
    const empty = createProject();
    this.runtime = createRuntime(empty, this.sink);
    this.needs = projectResources(empty);
    observers.onChange(() => this.attachWatchers());
    ports.onChange(() => {
      if (this.running) pulses.send(this.runtime);
    });
  }

  /** Compiles a project, without starting it. */
  prepare(project: Project): void {
    this.running = false;
    this.runtime = createRuntime(project, this.sink, { live: true });
    this.useProject(project);
    this.attachWatchers();
  }

  open(remembered: Remembered | undefined): void {
    const time = this.clock.now();
    this.begin(time);
    this.runtime.open(time, remembered);
    this.afterStep();
  }

  /**
   * Carries on from a snapshot taken at `time`; `advance` then runs what has fallen due since, as late as it is.
   * `released` says that the gateways have let go of everything meanwhile.
   */
  restore(snapshot: unknown, time: number, released: boolean): void {
    this.runtime.restore(snapshot, time);
    if (released) this.runtime.releaseAll(time);
    this.begin(time);
  }

  advance(): void {
    this.runWhatIsDue();
    this.afterStep();
  }

  /** `happenedAt` is on `performance.now()`. */
  handle(heard: RigEvent, happenedAt: number, cause: Cause | undefined): void {
    const time = this.runWhatIsDue();
    const event = cause?.direct === 'translated' ? this.asTranslated(heard, cause) : heard;
    this.take({ do: 'handle', event, time, happenedAt: happenedAt + this.clock.offset, cause });
    this.afterStep();
  }

  update(project: Project, origins: readonly number[]): void {
    this.take({ do: 'update', project, origins, time: this.runWhatIsDue() });
    this.afterStep();
  }

  close(): void {
    if (!this.running) return;
    const time = this.runWhatIsDue();
    for (const observe of this.observers.of.project) observe('close', time);
    this.closing = true;
    this.runtime.close(time);
    this.closing = false;
    this.pulses.send(this.runtime);
    this.halt();
  }

  /** Stops at once: no project-closing translator runs, and nothing is released. */
  halt(): void {
    this.running = false;
    this.timer.set(Infinity);
  }

  /** Takes a step at its own time and sets no timer, as a standby does. */
  take(step: Step): void {
    const { time } = step;
    this.clock.stepTime = time;
    this.journal?.(step);
    switch (step.do) {
      case 'advance':
        return this.runtime.advance(time);
      case 'handle':
        for (const observe of this.observers.of.event) observe(step.event, time);
        this.handling = step;
        this.runtime.handle(step.event, time);
        this.handling = undefined;
        return;
      case 'update':
        for (const observe of this.observers.of.project) observe('update', time);
        this.useProject(step.project);
        return this.runtime.update(step.project, step.origins, time);
    }
  }

  private useProject(project: Project): void {
    this.needs = projectResources(project);
    this.switchesRoutes = project.presets.some(({ translators }) =>
      translators.some((translator) => actionsOf(translator).some(({ kind }) => kind === 'route')),
    );
    this.ports.useProject({
      project,
      needs: this.needs,
      routes: () => this.runtime.routes().list,
      switches: () => (this.running ? this.runtime.switches() : undefined),
      blocking: () => this.blockingPresets(),
    });
  }

  private blockingPresets(): readonly number[] | undefined {
    const blocks = this.running && this.needs.blocked.length > 0 && this.runtime.processing() === 'on';
    return blocks ? this.runtime.switches().presets : undefined;
  }

  /** A change may have crossed the message on its way here. It must not then fire what the gateway does not run. */
  private asTranslated(event: RigEvent, { gateway }: Cause): RigEvent {
    if (event.type !== 'midi') return event;
    const stillLocal = this.ports.slices.plays(gateway, event.port, event.bytes, this.runtime.switches());
    return stillLocal ? event : { ...event, played: true };
  }

  private begin(time: number): void {
    this.clock.stepTime = time;
    this.running = true;
    for (const observe of this.observers.of.project) observe('open', time);
  }

  /** Gives the time now. */
  private runWhatIsDue(): number {
    const time = this.clock.now();
    if (this.runtime.nextDue() <= time) this.take({ do: 'advance', time });
    return (this.clock.stepTime = time);
  }

  private afterStep(): void {
    this.timer.set(this.runtime.nextDue() - this.clock.offset);
    this.pulses.sendIfChanged(this.runtime);
    if (this.switches !== this.runtime.switches())
      this.ports.slices.follow(this.runtime.project, (this.switches = this.runtime.switches()));
    if (this.blocking !== this.blockingPresets()) {
      this.blocking = this.blockingPresets();
      this.ports.refreshSoon();
    }
    for (const observe of this.observers.of.stepped) observe();
    if (!this.switchesRoutes || this.runtime.routes().version === this.routesVersion) return;
    this.routesVersion = this.runtime.routes().version;
    this.ports.routesChanged();
  }

  private readonly sink = (output: Output, time: number): void => {
    // A restored runtime releases what it held before it runs, and the gateways have done that already.
    if (!this.running) return;
    for (const observe of this.observers.of.output) observe(output, time);
    // Only what a standby would do alike is counted: it does not close, and may repeat a warning.
    const mark = output.type === 'log' || this.closing ? 0 : ++this.mark;
    if (this.divert) return this.divert(output, mark);
    // Time spent in the rules is not lateness: a project that takes long to open must still send its set-up.
    const lateMs = Math.max(0, this.clock.stepTime - Math.min(time, this.handling?.happenedAt ?? time));
    this.outbound.perform(output, performance.now() - lateMs, mark, this.handling?.cause);
  };

  private attachWatchers(): void {
    const { fired, skipped } = this.observers.of;
    this.runtime.watchers = {
      ...(fired.length > 0 && { fired: (from, time) => fired.forEach((observe) => observe(from, time)) }),
      ...(skipped.length > 0 && {
        skipped: (from, line, time, unswallowed) =>
          skipped.forEach((observe) => observe(from, line, time, unswallowed)),
      }),
    };
  }
}
