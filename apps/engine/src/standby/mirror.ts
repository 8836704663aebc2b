import { Inject, Injectable } from '@nestjs/common';
import { difference, replayEdits } from '@rigwire/api';
import { errorMessage } from '@rigwire/home';
import type { Project } from '@rigwire/project';
import type { Output } from '@rigwire/runtime';
import type { ServiceContext } from '@rigwire/service';
import { CONTEXT } from '../context.module';
import { GatewayRegistry } from '../gateways';
import { Playback } from '../playback';
import { Ports } from '../ports';
import { ProjectStore, type DocumentOrigin } from '../project';
import { Clock, Outbound, RigLog, Runner, type Step } from '../run';
import { SettingsStore, sameJson } from '../settings';
import { StateSaver, type SavedSetup } from '../state';
import type { JournalCause, JournalEntry } from './journal';

/** Outputs kept for gateways that may have missed them. Far more than can be on their way at once. */
const MAX_RECENT_OUTPUTS = 8192;

/** A step of the active engine as a journal entry. `project` is the one that runs before the step. */
export function entryFor(step: Step, project: Project): JournalEntry {
  const { time } = step;
  switch (step.do) {
    case 'advance':
      return { is: 'advance', time };
    case 'update':
      return {
        is: 'update',
        time,
        origins: step.origins,
        edits: difference(project, step.project),
      };
    case 'handle': {
      const { event } = step;
      const cause = step.cause && {
        host: step.cause.gateway.host,
        gateway: step.cause.gateway.name,
        mark: step.cause.mark,
        direct: step.cause.direct,
      };
      if (!('bytes' in event)) return { is: 'event', time, event, cause };
      const hex = Buffer.from(event.bytes).toString('hex');
      return { is: 'event', time, event: { ...event, bytes: new Uint8Array() }, hex, cause };
    }
  }
}

/** A standby's copy of the active engine: the same runtime, taking the same steps, with its outputs held back. */
@Injectable()
export class Mirror {
  origin: DocumentOrigin | undefined;
  private setup: SavedSetup | undefined;
  private recent: { output: Output; time: number; mark: number; cause: JournalCause | undefined }[] = [];

  constructor(
    @Inject(CONTEXT) private readonly context: ServiceContext,
    @Inject(SettingsStore) private readonly settings: SettingsStore,
    @Inject(GatewayRegistry) private readonly gateways: GatewayRegistry,
    @Inject(Ports) private readonly ports: Ports,
    @Inject(Runner) private readonly runner: Runner,
    @Inject(Outbound) private readonly outbound: Outbound,
    @Inject(Clock) private readonly clock: Clock,
    @Inject(RigLog) private readonly log: RigLog,
    @Inject(StateSaver) private readonly saver: StateSaver,
    @Inject(Playback) private readonly playback: Playback,
    @Inject(ProjectStore) private readonly store: ProjectStore,
  ) {}

  /** It has all that a takeover needs. */
  get whole(): boolean {
    return this.runner.running && this.setup !== undefined && this.origin !== undefined;
  }

  apply(entry: Exclude<JournalEntry, { is: 'handover' }>): void {
    const { runner } = this;
    switch (entry.is) {
      case 'checkpoint':
        if (entry.mark !== runner.mark) this.recent = [];
        runner.divert = () => undefined;
        runner.prepare(entry.project);
        runner.restore(entry.runtime, entry.time, false);
        runner.mark = entry.mark;
        return;
      case 'setup':
        return this.copySetup(entry.setup);
      case 'document':
        this.origin = entry.origin;
        return this.store.mirror(entry.origin);
      case 'advance':
        return this.take({ do: 'advance', time: entry.time });
      case 'update': {
        const { time, edits, origins } = entry;
        const project = replayEdits(runner.runtime.project, edits);
        return this.take({ do: 'update', time, origins, project });
      }
      case 'event': {
        const { time, hex = '', cause } = entry;
        const source = this.setup?.gateways.find(
          ({ host, kind }) => host === cause?.host && kind === cause.gateway,
        );
        if (source && cause?.mark) source.handled = cause.mark;
        const event =
          'bytes' in entry.event ? { ...entry.event, bytes: Buffer.from(hex, 'hex') } : entry.event;
        return this.take({ do: 'handle', time, event }, cause);
      }
    }
  }

  /** Makes this engine the one that plays. `heardAt` is when the engine before was last heard. */
  takeOver(term: number, heardAt: number): void {
    if (!this.setup) return;
    this.runner.divert = undefined;
    this.playback.carryOn(this.setup, { term, mark: this.runner.mark, heardAt }, () => {
      for (const { output, time, mark, cause } of this.recent.splice(0)) {
        const gateway = cause && this.gateways.find(cause.host, cause.gateway);
        this.outbound.repeat(output, time - this.clock.offset, mark, gateway && { ...cause, gateway });
      }
    });
  }

  private take(step: Step, cause?: JournalCause): void {
    this.runner.divert = (output, mark) => this.recent.push({ output, mark, time: step.time, cause });
    this.runner.take(step);
    if (this.recent.length > 2 * MAX_RECENT_OUTPUTS) this.recent = this.recent.slice(-MAX_RECENT_OUTPUTS);
    this.saver.saveSoon();
  }

  /** The machine that opened the project keeps its settings and persistent variables current while it stands by. */
  private copySetup(setup: SavedSetup): void {
    this.setup = this.saver.mirroredSetup = setup;
    this.ports.projectPath = setup.path;
    if (setup.mainHost !== this.context.connection.host || sameJson(setup.settings, this.settings.current))
      return;
    this.settings
      .replace(setup.settings)
      .catch((error: unknown) => this.log.write('warning', errorMessage(error)));
  }
}
