import { actionsOf } from '../schema/action-list';
import type { Problem } from '../schema/common';
import type { Project } from '../schema/project';

const KIND_LABELS: Record<string, string> = { serial: 'serial', osc: 'OSC', dmx: 'DMX', http: 'HTTP' };

/** Warns wherever a port's name is used for a second kind of message. A name leads to one device, of one kind. */
export function portKindProblems(project: Project): Problem[] {
  const kinds = new Map<string, string>();
  const problems: Problem[] = [];
  const use = (names: readonly string[] | undefined, kind: string, where: string) => {
    for (const name of names ?? []) {
      const first = kinds.get(name) ?? kind;
      kinds.set(name, first);
      if (first === kind || name === '') continue;
      const message = `The port "${name}" carries ${first} elsewhere, and so cannot carry ${kind}. Give one of them another name.`;
      problems.push({ severity: 'warning', where, message });
    }
  };
  for (const { inputs, outputs } of [project, ...project.presets])
    use([...(inputs ?? []), ...(outputs ?? [])], 'MIDI', 'project');
  use(
    project.routes.flatMap(({ from, to }) => [from, to]),
    'MIDI',
    'project',
  );
  project.presets.forEach(({ translators }, preset) =>
    translators.forEach((translator, index) => {
      for (const part of [translator.incoming, ...actionsOf(translator)]) {
        const kind = KIND_LABELS[part.kind];
        if ('ports' in part) use(part.ports, 'MIDI', `${preset}.${index}`);
        else if (kind && 'port' in part) use([part.port], kind, `${preset}.${index}`);
      }
    }),
  );
  return problems;
}
