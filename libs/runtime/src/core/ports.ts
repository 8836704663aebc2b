import { ALL_PORTS, type Action, type Trigger } from '@rigwire/kinds';
import type { Preset, Project } from '@rigwire/project';

type Ports = readonly string[] | undefined;

export const EVERY_PORT: readonly string[] = [ALL_PORTS];
const distinct = new WeakMap<readonly string[], readonly string[]>();

/** The first list that names a port, with each name once. The same list gives the same array. */
function mostSpecific(own: Ports, preset: Ports, project: Ports): readonly string[] {
  const list = own?.length ? own : preset?.length ? preset : project?.length ? project : undefined;
  if (!list) return EVERY_PORT;
  const ports = distinct.get(list) ?? (list.includes(ALL_PORTS) ? EVERY_PORT : [...new Set(list)]);
  distinct.set(list, ports);
  return ports;
}

export function inputsOf(trigger: Trigger, preset: Preset, project: Project): readonly string[] {
  return mostSpecific('ports' in trigger ? trigger.ports : undefined, preset.inputs, project.inputs);
}

export function outputsOf(action: Action, preset: Preset, project: Project): readonly string[] {
  return mostSpecific('ports' in action ? action.ports : undefined, preset.outputs, project.outputs);
}
