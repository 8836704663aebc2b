import { ALL_PORTS, hearsMidi, switchesProcessing, type Problem } from '@rigwire/kinds';
import { nameOf, type Project } from '@rigwire/project';
import type { PresetSwitching } from './check-presets';
import { warning, type CheckedTranslator } from './facts';

/** Route actions for a pair of ports that the router never has. */
export function unknownRoutes(project: Project, translators: readonly CheckedTranslator[]): Problem[] {
  const routeId = ({ from, to }: { from: string; to: string }) => JSON.stringify([from, to]);
  const actions = translators.flatMap((placed) =>
    placed.actions.flatMap((action) => (action.kind === 'route' ? { placed, action } : [])),
  );
  const created = actions.flatMap(({ action }) => (action.do === 'create' ? action : []));
  const routes = new Set([...project.routes, ...created].map(routeId));
  return actions
    .filter(({ action }) => !routes.has(routeId(action)))
    .map(({ placed, action }) =>
      warning(
        placed,
        `There is no route from "${action.from}" to "${action.to}", so this action does nothing.`,
      ),
    );
}

export function unreachableActions(translators: readonly CheckedTranslator[]): Problem[] {
  return translators
    .filter(
      ({ facts, actions }) => facts.flow?.canExecute === false && actions.some(({ kind }) => kind !== 'none'),
    )
    .map((placed) =>
      warning(placed, 'The outgoing action is unreachable: every way through the rules skips it.'),
    );
}

/** Translators whose every event is stopped by an earlier one that is sure to be listening. */
export function stoppedByEarlier(
  project: Project,
  translators: readonly CheckedTranslator[],
  switching: PresetSwitching,
): Problem[] {
  const problems: Problem[] = [];
  const everywhere = new Stoppers();
  let inPreset = new Stoppers();
  let current = -1;
  for (const placed of translators) {
    const { presetNumber, translator, facts, actions } = placed;
    if (presetNumber !== current) inPreset = new Stoppers();
    current = presetNumber;
    const ports = inputsOf(project, placed);
    const stoppers = ports.map((port) => everywhere.find(placed, port) ?? inPreset.find(placed, port));
    const isLayer = translator.when ?? placed.preset.when;
    // With processing disabled, only translators that switch it are tried, so nothing else stops them.
    if (!isLayer && stoppers.every(Boolean) && !actions.some(switchesProcessing)) {
      const cause = `${stoppers[0]} hears the same events first and has Stop Processing on`;
      problems.push(warning(placed, `This translator is unreachable: ${cause}.`));
    }
    if (
      translator.stop &&
      !translator.when &&
      facts.flow?.canExecute &&
      !facts.flow.canSkip &&
      facts.shape.coversAs &&
      translator.whileRunning !== 'ignore'
    ) {
      (switching.staysOn(presetNumber) ? everywhere : inPreset).add(
        facts.shape.coversAs,
        ports,
        nameOf(placed),
      );
    }
  }
  return problems;
}

export function inputsOf(
  project: Project,
  { translator: { incoming }, preset }: CheckedTranslator,
): readonly string[] {
  const lists = hearsMidi(incoming) ? [incoming.ports, preset.inputs, project.inputs] : [];
  return lists.find((ports) => ports?.length) ?? [ALL_PORTS];
}

export function outputsOf(
  project: Project,
  { preset }: CheckedTranslator,
  own: readonly string[] | undefined,
): readonly string[] {
  return [own, preset.outputs, project.outputs].find((ports) => ports?.length) ?? [ALL_PORTS];
}

/** The first translator that stops each shape of event, by port. */
class Stoppers {
  private readonly byShape = new Map<string, Map<string, string>>();

  add(shape: string, ports: readonly string[], where: string): void {
    const byPort = this.byShape.get(shape) ?? new Map<string, string>();
    for (const port of ports) if (!byPort.has(port)) byPort.set(port, where);
    this.byShape.set(shape, byPort);
  }

  find({ facts }: CheckedTranslator, port: string): string | undefined {
    if (this.byShape.size === 0) return undefined;
    for (const shape of facts.shape.coveredBy) {
      const byPort = this.byShape.get(shape);
      const where = byPort?.get(port) ?? byPort?.get(ALL_PORTS);
      if (where) return where;
    }
    return undefined;
  }
}
