import { actionsOf, lightOf, type Action, type Preset, type Project, type Trigger } from '@rigwire/project';
import type { ProjectResources } from '../contract';
import { inputsOf, outputsOf } from './ports';
import { keysBlockedBy, keysHeardBy } from './triggers/keys';

const heardKeys = new WeakMap<Trigger, string[]>();

function addAll(set: Set<string>, names: Iterable<string> = []): void {
  for (const name of names) if (name !== '') set.add(name);
}

class Resources {
  readonly input = new Set<string>();
  readonly output = new Set<string>();
  readonly serial = new Set<string>();
  readonly osc = new Set<string>();
  readonly dmx = new Set<string>();
  readonly http = new Set<string>();
  readonly heard = new Set<string>();
  readonly focus = new Set<string>();
  readonly keys = new Map<string, { keys: Set<string>; text: Set<string> }>();
  /** Named by port triggers and actions, which can mean a port of any kind. */
  readonly mentioned = { input: new Set<string>(), output: new Set<string>() };
  readonly blocked: ProjectResources['blocked'] = [];
  desktop = false;

  constructor(private readonly project: Project) {}

  addTrigger(trigger: Trigger, preset: Preset): void {
    switch (trigger.kind) {
      case 'midi':
      case 'raw-midi':
      case 'msc':
      case 'mmc':
      case 'mtc':
        return addAll(this.heard, inputsOf(trigger, preset, this.project));
      case 'serial':
      case 'osc':
      case 'dmx':
      case 'http':
        return addAll(this[trigger.kind], [trigger.port]);
      case 'port':
        return addAll(this.mentioned[trigger.direction], [trigger.port]);
      case 'focus':
        return void this.focus.add(trigger.host ?? '');
      case 'keys': {
        const host = this.keys.get(trigger.host ?? '') ?? {
          keys: new Set<string>(),
          text: new Set<string>(),
        };
        this.keys.set(trigger.host ?? '', host);
        if (trigger.block) {
          const keys = keysBlockedBy(trigger) ?? [];
          this.blocked.push({ host: trigger.host ?? '', preset: this.project.presets.indexOf(preset), keys });
        }
        if (!heardKeys.has(trigger)) heardKeys.set(trigger, keysHeardBy(trigger));
        addAll(host.keys, heardKeys.get(trigger));
        return addAll(host.text, trigger.mode === 'text' ? trigger.keys : '');
      }
      case 'none':
      case 'timer':
      case 'perform':
      case 'preset':
      case 'project':
      case 'variable':
      case 'processing':
      case 'unknown':
        return;
    }
  }

  addAction(action: Action, preset: Preset): void {
    switch (action.kind) {
      case 'midi':
      case 'raw-midi':
      case 'forward':
      case 'clock':
      case 'msc':
      case 'mmc':
      case 'mtc':
        return addAll(this.output, outputsOf(action, preset, this.project));
      case 'serial':
      case 'osc':
      case 'dmx':
      case 'http':
        return addAll(this[action.kind], [action.port]);
      case 'port':
        return addAll(this.mentioned[action.direction], [action.port]);
      case 'route':
        return this.addRoute(action);
      case 'keys':
      case 'mouse':
      case 'execute':
      case 'applescript':
      case 'focus':
        this.desktop = true;
        return;
      case 'none':
      case 'timer':
      case 'perform':
      case 'preset':
      case 'processing':
      case 'panic':
      case 'storage':
      case 'wait':
      case 'unknown':
        return;
    }
  }

  addRoute({ from, to }: { from: string; to: string }): void {
    addAll(this.input, [from]);
    addAll(this.output, [to]);
  }
}

/** The ports, keys and desktops that a project can use. Translators that are switched off count for nothing. */
export function projectResources(project: Project): ProjectResources {
  const resources = new Resources(project);
  for (const level of [project, ...project.presets]) {
    addAll(resources.input, level.inputs);
    addAll(resources.output, level.outputs);
  }
  for (const route of project.routes) resources.addRoute(route);
  addAll(
    resources.serial,
    project.serialPorts.map((port) => port.name),
  );
  for (const preset of project.presets) {
    for (const translator of preset.translators) {
      const { active, incoming } = translator;
      if (!active || incoming.kind === 'none') continue;
      resources.addTrigger(incoming, preset);
      for (const action of actionsOf(translator)) resources.addAction(action, preset);
      const light = lightOf(translator, preset, project);
      for (const action of light ? actionsOf(light) : []) resources.addAction(action, preset);
    }
  }
  const notMidi = new Set(
    [...resources.serial, ...resources.osc, ...resources.dmx, ...resources.http].map((name) =>
      name.toLowerCase(),
    ),
  );
  for (const direction of ['input', 'output'] as const) {
    for (const name of resources.mentioned[direction])
      if (!notMidi.has(name.toLowerCase())) resources[direction].add(name);
  }
  const guarded = (project.options.echoGuards ?? []).flatMap(({ input, ms }) => (ms > 0 ? input : []));
  return {
    inputs: [...new Set([...resources.input, ...resources.heard])],
    outputs: [...resources.output],
    serial: [...resources.serial],
    osc: [...resources.osc],
    dmx: [...resources.dmx],
    http: [...resources.http],
    heard: [...new Set([...resources.heard, ...guarded])],
    keys: Array.from(resources.keys, ([host, { keys, text }]) => ({
      host,
      keys: [...keys],
      text: [...text].join(''),
    })),
    blocked: resources.blocked,
    focus: [...resources.focus],
    desktop: resources.desktop,
  };
}
