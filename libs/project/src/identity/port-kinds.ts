import { linkedPorts, portKindOf, type Problem } from '@rigwire/kinds';
import { actionsOf, type Project } from '../schema/project';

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
  for (const { port, type } of linkedPorts(project))
    use([port], type === 'control' ? "a module's controls" : type.toUpperCase(), 'project');
  project.presets.forEach(({ translators }, preset) =>
    translators.forEach((translator, index) => {
      for (const part of [translator.incoming, ...actionsOf(translator)]) {
        const kind = portKindOf(part);
        if ('ports' in part) use(part.ports, 'MIDI', `${preset}.${index}`);
        else if (kind && kind !== 'control' && 'port' in part)
          use([part.port], kind === 'serial' ? kind : kind.toUpperCase(), `${preset}.${index}`);
      }
    }),
  );
  return problems;
}
