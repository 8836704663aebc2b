import { Inject, Injectable } from '@nestjs/common';
import { healthOf, type ShowLayout, type ShowRequest, type ShowStatus, type ShowValues } from '@rigwire/api';
import type { RigEvent } from '@rigwire/runtime';
import { RigControl } from '../../playback';
import { ProjectStore } from '../../project';
import { Refusal } from '../../refusal';
import { controllerKey, prepareControls, type Control } from './controls';

export type TimedRequest = Extract<ShowRequest, { at: number }>;
type Access = ShowLayout['access'];

/** The show's pages as they stand: what each control shows, and what using it does to the rig. */
@Injectable()
export class ShowBoard {
  /** Changes whenever a place on a screen may have come to mean something else. */
  layoutId = Date.now();
  private signature = '';
  private pages: Control[][] = [];
  private controllers = new Map<string, number | null>();
  private stopFollowing: (() => void) | undefined;

  constructor(
    @Inject(RigControl) private readonly rig: RigControl,
    @Inject(ProjectStore) private readonly store: ProjectStore,
  ) {}

  /** Call it when the project may have changed. */
  refresh(): void {
    const { project, name } = this.source();
    const presets = project.presets.map((preset) => [preset.name, preset.alwaysActive]);
    const signature = JSON.stringify([name, presets, project.show, project.variables]);
    if (signature === this.signature) return;
    this.signature = signature;
    this.layoutId++;
    this.pages = prepareControls(project, this.rig.runtime);
    const followed = this.pages.flat().flatMap(({ follows }) => follows ?? []);
    this.controllers = new Map(followed.map((key) => [key, this.controllers.get(key) ?? null]));
    this.stopFollowing?.();
    this.stopFollowing =
      followed.length > 0 ? this.rig.observe({ event: (event) => this.hear(event) }) : undefined;
  }

  layout(access: Access): ShowLayout {
    const { project, name } = this.source();
    return {
      id: this.layoutId,
      access,
      name,
      presets:
        access === 'pages-only'
          ? []
          : project.presets.map(({ name, alwaysActive }) => ({ name, alwaysActive })),
      pages: this.pages.map((controls, page) => ({
        name: project.show?.pages[page]?.name ?? '',
        // A problem may quote the project.
        controls: controls.map(({ view }) =>
          view.problem && access !== 'owner' ? { ...view, problem: 'Not set up' } : view,
        ),
      })),
    };
  }

  values(): ShowValues {
    const runtime = this.rig.runtime;
    const activePresets = runtime.state().presets;
    const readings = { runtime, activePresets, controllers: this.controllers };
    return {
      activePresets,
      controls: this.pages.map((page) => page.map((control) => control.read(readings))),
    };
  }

  status(): ShowStatus {
    const status = this.rig.status();
    return {
      processing: status.processing,
      locked: this.store.state.locked === true,
      health: healthOf(status),
      standbys: status.engines.flatMap(({ role, studio }) => (role === 'standby' && studio) || []),
    };
  }

  /** Plays a request or throws a refusal. For a button, it gives the script lines that release it. */
  play(request: TimedRequest, access: Access): string[] {
    if (access === 'pages-only' && (request.type === 'command' || request.type === 'preset'))
      throw new Refusal('forbidden', "This link is for the show's pages only.");
    if (this.rig.now() - request.at > this.rig.settings.cutWindowMs)
      throw new Refusal('invalid', 'It reached the rig too late.');
    if ('layout' in request && request.layout !== this.layoutId)
      throw new Refusal('conflict', 'The page has just changed. Try again.');
    const { press, release = [] } = this.effectOf(request);
    for (const event of press) this.rig.handle(event);
    return release;
  }

  private effectOf(request: TimedRequest): { press: RigEvent[]; release?: string[] } {
    if (request.type === 'command') {
      const { name } = request;
      return {
        press: [name === 'panic' ? { type: 'panic' } : { type: 'processing', enabled: name === 'resume' }],
      };
    }
    if (request.type === 'preset') return { press: this.presetEvents(request) };
    const control = this.pages[request.page]?.[request.control];
    if (request.type === 'set' && control?.set) return { press: [control.set(request.value)] };
    if (request.type === 'set' || !control?.button)
      throw new Refusal('forbidden', 'The show has no such control to use.');
    return control.button;
  }

  private presetEvents({ preset, active, only }: Extract<ShowRequest, { type: 'preset' }>): RigEvent[] {
    const runtime = this.rig.runtime;
    const { presets } = runtime.project;
    if (!presets[preset]) throw new Refusal('not-found', `There is no preset ${preset}.`);
    if (!active && presets[preset].alwaysActive)
      throw new Refusal('forbidden', 'It is always active. Switch it off in the studio.');
    const others = only
      ? runtime.state().presets.filter((other) => other !== preset && !presets[other]?.alwaysActive)
      : [];
    return [
      ...others.map((other): RigEvent => ({ type: 'preset', preset: other, active: false })),
      { type: 'preset', preset, active },
    ];
  }

  /** The project that is running, which lags behind the store's while another is being opened. */
  private source() {
    return { project: this.rig.runtime.project, name: this.store.state.name };
  }

  /** On a note's path, and only in a project that has a controller fader. */
  private hear(event: RigEvent): void {
    if (event.type !== 'midi') return;
    const [status = 0, controller = 0, value = 0] = event.bytes;
    if (status >> 4 !== 0xb) return;
    for (const port of [event.port, ...(event.also ?? [])]) {
      const key = controllerKey(port, status, controller);
      if (this.controllers.has(key)) this.controllers.set(key, value);
    }
  }
}
