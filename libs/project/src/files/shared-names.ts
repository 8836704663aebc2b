import { actionFieldsOf, callIn, triggerFieldsOf } from '@rigwire/kinds';
import { isLocal } from '@rigwire/rules';
import { variablesSetBy } from '../mentions';
import { actionsOf, type Project } from '../schema/project';

const MAX_LISTED_NAMES = 12;

function namesIn(project: Project) {
  const names = { variables: new Set<string>(), timers: new Set<string>(), performs: new Set<string>() };
  for (const translator of project.presets.flatMap((preset) => preset.translators)) {
    for (const name of variablesSetBy(translator)) if (!isLocal(name)) names.variables.add(name);
    for (const call of [
      triggerFieldsOf(translator.incoming),
      ...actionsOf(translator).map(actionFieldsOf),
    ].map(callIn))
      if (call) names[`${call.kind}s`].add(call.name.toLowerCase());
  }
  return names;
}

/** Sentences about the names that two projects would share if they were joined. */
export function sharedNames(first: Project, second: Project): string[] {
  const ours = namesIn(first);
  const theirs = namesIn(second);
  const phrases = {
    variables: 'set the variables',
    timers: 'use the timers',
    performs: 'use the Perform names',
  };
  return (['variables', 'timers', 'performs'] as const).flatMap((kind) => {
    const shared = [...theirs[kind]].filter((name) => ours[kind].has(name));
    if (shared.length === 0) return [];
    const more = shared.length > MAX_LISTED_NAMES ? ` and ${shared.length - MAX_LISTED_NAMES} more` : '';
    return `Both projects ${phrases[kind]} ${shared.slice(0, MAX_LISTED_NAMES).join(', ')}${more}, and now share them.`;
  });
}
