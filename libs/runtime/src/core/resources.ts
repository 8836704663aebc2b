import {
  ACTION_KINDS,
  MESSAGE_TYPES,
  TRIGGER_KINDS,
  actionFieldsOf,
  cached,
  conditionsIn,
  directionSchema,
  hearsMidi,
  heldTrigger,
  linkedPorts,
  sendsMidi,
  triggerFieldsOf,
  type Action,
  type Field,
  type MessageType,
  type Trigger,
} from '@rigwire/kinds';
import { actionsOf, createPreset, lightOf, type Preset, type Project } from '@rigwire/project';
import type { ProjectResources } from '../contract';
import { inputsOf, outputsOf } from './ports';

const keysHeardBy = cached((trigger: Trigger) => TRIGGER_KINDS[trigger.kind].keysHeard?.(trigger));

function addAll(set: Set<string>, names: Iterable<string> = []): void {
  for (const name of names) if (name !== '') set.add(name);
}

class Resources {
  readonly input = new Set<string>();
  readonly output = new Set<string>();
  /** By protocol. */
  readonly named = Object.fromEntries(['serial', ...MESSAGE_TYPES].map((type) => [type, new Set<string>()]));
  readonly heard = new Set<string>();
  readonly focus = new Set<string>();
  readonly keys = new Map<string, { keys: Set<string>; text: Set<string> }>();
  /** Named by port triggers and actions, which can mean a port of any kind. */
  readonly mentioned = { input: new Set<string>(), output: new Set<string>() };
  readonly blocked: ProjectResources['blocked'] = [];
  desktop = false;

  constructor(private readonly project: Project) {}

  addTrigger(trigger: Trigger, preset: Preset): void {
    const wanted = keysHeardBy(trigger);
    if (wanted) {
      const { host, keys, text, blocked } = wanted;
      const heard = this.keys.get(host) ?? { keys: new Set<string>(), text: new Set<string>() };
      this.keys.set(host, heard);
      addAll(heard.keys, keys);
      addAll(heard.text, text);
      if (blocked) this.blocked.push({ host, preset: this.project.presets.indexOf(preset), keys: blocked });
    } else if (trigger.kind === 'focus') this.focus.add(trigger.host ?? '');
    else if (hearsMidi(trigger)) addAll(this.heard, inputsOf(trigger, preset, this.project));
    else this.addPorts(trigger, triggerFieldsOf(trigger));
  }

  addAction(action: Action, preset: Preset): void {
    if (sendsMidi(action)) addAll(this.output, outputsOf(action, preset, this.project));
    else if (ACTION_KINDS[action.kind].desktop) this.desktop = true;
    else this.addPorts(action, actionFieldsOf(action));
  }

  private addPorts(part: Trigger | Action, fields: readonly Field[]): void {
    const sides = 'direction' in part ? [part.direction] : directionSchema.options;
    for (const { role, value } of fields) {
      const names = [String(value)];
      if (role === 'input' || role === 'output') addAll(this[role], names);
      if (role === 'port') addAll(this.named[part.kind] ?? new Set(), names);
      if (role === 'any-port') for (const side of sides) addAll(this.mentioned[side], names);
    }
  }
}

/** The ports, keys and desktops that a project can use. Translators that are switched off count for nothing. */
export function projectResources(project: Project): ProjectResources {
  const resources = new Resources(project);
  for (const level of [project, ...project.presets]) {
    addAll(resources.input, level.inputs);
    addAll(resources.output, level.outputs);
  }
  for (const { from, to } of project.routes) {
    addAll(resources.input, [from]);
    addAll(resources.output, [to]);
  }
  for (const { name } of project.serialPorts) if (name) resources.named['serial']?.add(name);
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
  for (const { when, preset } of conditionsIn(project)) {
    const trigger = heldTrigger(when);
    if (trigger) resources.addTrigger(trigger, project.presets[preset] ?? createPreset());
    if (when.program !== undefined) resources.focus.add(when.host ?? '');
  }
  for (const { port, type, input, output, heard } of linkedPorts(project)) {
    if (type !== 'midi') resources.named[type]?.add(port);
    else if (input) (heard ? resources.heard : resources.input).add(port);
    if (type === 'midi' && output) resources.output.add(port);
  }
  const named = Object.entries(resources.named).map(([type, names]) => [type, [...names]] as const);
  const notMidi = new Set(named.flatMap(([, names]) => names.map((name) => name.toLowerCase())));
  for (const direction of ['input', 'output'] as const) {
    for (const name of resources.mentioned[direction])
      if (!notMidi.has(name.toLowerCase())) resources[direction].add(name);
  }
  const guarded = (project.options.echoGuards ?? []).flatMap(({ input, ms }) => (ms > 0 ? input : []));
  return {
    inputs: [...new Set([...resources.input, ...resources.heard])],
    outputs: [...resources.output],
    ...(Object.fromEntries(named) as Record<MessageType | 'serial', string[]>),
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
