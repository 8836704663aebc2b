import { NO_BYTES, watchedBy, type ActionContext } from '@rigwire/kinds';
import type { VariableStore } from '@rigwire/rules';
import type { CompiledProject } from './compiled-project';
import type { LoadedTranslator } from './translator';

const controlOf = ({ translator }: LoadedTranslator) =>
  JSON.stringify([translator.incoming, translator.outgoing]);

/** After an edit: darkens the controls that a toggle which is on has left, and lights those that it has come to. */
export function moveLights(
  before: CompiledProject,
  {
    compiled,
    store,
    actionContext,
  }: { compiled: CompiledProject; store: VariableStore; actionContext: ActionContext },
): void {
  function paint(project: CompiledProject, other: CompiledProject, value: 0 | 1): void {
    const unchanged = new Set(other.lights.map(controlOf));
    for (const light of project.lights) {
      const watched = watchedBy(light.translator.incoming);
      if (!watched || !store.get(watched.name) || unchanged.has(controlOf(light))) continue;
      const data = { locals: store.newLocals(), message: NO_BYTES, rest: NO_BYTES };
      store.writer('pp')(data.locals, value);
      for (const step of light.steps) step.act(data, step, actionContext);
    }
  }
  paint(before, compiled, 0);
  paint(compiled, before, 1);
}
