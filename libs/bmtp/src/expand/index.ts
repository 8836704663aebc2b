import { isWait, watchedBy } from '@rigwire/kinds';
import {
  actionsOf,
  createPreset,
  lightOf,
  resolveNoteNames,
  variablesSetBy,
  type Preset,
  type Project,
  type Translator,
} from '@rigwire/project';
import { isLocal, isMtProVariable } from '@rigwire/rules';
import { CannotHold } from '../records/writer';
import { canWrite } from '../write-translator';
import { expandActions, hasExpression, type Context, type Expansion } from './actions';
import { SpareNames, wordsIn, wordsOf } from './names';
import { withMtProNumbers } from './numbers';
import { endsWithKey, expandReleases } from './releases';
import { announcer, expandToggles, toggleOf, type Toggle } from './toggles';

const ADDED_PRESET = 'Added by Rigwire';

/** A project in which what MT Pro lacks is said, wherever it can be, with what MT Pro has. */
export interface ExpandedProject {
  /** For each preset and each of its translators, those that take its place, and what to tell the user. */
  presets: { translators: Translator[]; warning?: string }[][];
  /** An always-active preset to put last, if one is needed. */
  added?: Preset;
  warnings: string[];
}

function needsExpanding(translator: Translator): boolean {
  const { incoming, outgoing } = translator;
  if (Array.isArray(outgoing) || watchedBy(incoming) || toggleOf(translator)) return true;
  return isWait(outgoing) || endsWithKey(outgoing) || hasExpression(outgoing);
}

/** Undefined where MT Pro could not hold the result either. */
function expand(
  translator: Translator,
  toggles: ReadonlyMap<string, Toggle>,
  context: Context,
): Expansion | undefined {
  try {
    const pair = expandToggles(translator, toggles, context.names).flatMap((one) =>
      expandReleases(one, context.names),
    );
    const parts = pair.map((one, index) =>
      expandActions(one, index ? { ...context, label: `${context.label} release` } : context),
    );
    const [inPlace, added] = [parts.flatMap((part) => part.inPlace), parts.flatMap((part) => part.added)];
    return [...inPlace, ...added].every(canWrite) ? { inPlace, added } : undefined;
  } catch (error) {
    if (error instanceof CannotHold) return undefined;
    throw error;
  }
}

function togglesOf(
  project: Project,
  translators: readonly Translator[],
  names: SpareNames,
): Map<string, Toggle> {
  const watched = new Set(
    translators.map(({ incoming }) => watchedBy(incoming)?.name.toLowerCase() ?? false),
  );
  const persistent = new Set(
    project.variables.map(({ name, persistent }) => persistent && name.toLowerCase()),
  );
  // The show's pages come back to Rigwire unchanged, so a variable on them keeps its name.
  const shown = new Set(wordsIn(project.show));
  const setOtherwise = new Set(
    translators.flatMap((one) =>
      variablesSetBy(
        'toggle' in one.incoming ? { ...one, incoming: { ...one.incoming, toggle: undefined } } : one,
      ),
    ),
  );
  const toggles = new Map<string, Toggle>();
  for (const name of new Set(translators.flatMap((one) => toggleOf(one) ?? []))) {
    // Only a toggle is sure to change its variable, so only then can a change be announced.
    if (
      isLocal(name) ||
      persistent.has(name) ||
      shown.has(name) ||
      (watched.has(name) && setOtherwise.has(name))
    )
      continue;
    const variable = isMtProVariable(name) ? name : names.global();
    if (variable)
      toggles.set(name, {
        variable,
        changed: watched.has(name) ? `${names.prefix} ${variable} changed` : undefined,
      });
  }
  return toggles;
}

function warningFor(translator: Translator, { added }: Expansion): string | undefined {
  const warnings = [
    added.length > 0 && `Its actions are translators in the preset "${ADDED_PRESET}", called with Perform.`,
    actionsOf(translator).some(endsWithKey) &&
      'Its release is a translator of its own, which works only while the preset is on.',
    watchedBy(translator.incoming) && 'MT Pro will not send this again when its device comes back.',
    actionsOf(translator).some(hasExpression) && 'Its expressions were written as rules.',
  ];
  return warnings.filter(Boolean).join(' ') || undefined;
}

/** Each toggle's light becomes a translator at the end of its preset. */
function withLights(project: Project): Project {
  const presets = project.presets.map((preset) => {
    const lights = preset.translators.flatMap((one) => lightOf(one, preset, project) ?? []);
    return { ...preset, translators: [...preset.translators, ...lights] };
  });
  return { ...project, presets };
}

/** A translator that cannot be rewritten is left as it is. */
export function expandProject(source: Project): ExpandedProject {
  const project = withMtProNumbers(withLights(resolveNoteNames(source)));
  const all = project.presets.flatMap((preset) => preset.translators);
  if (!all.some(needsExpanding)) {
    return {
      presets: project.presets.map((preset) => preset.translators.map((one) => ({ translators: [one] }))),
      warnings: [],
    };
  }
  const names = new SpareNames(project);
  const toggles = togglesOf(project, all, names);
  const jobs = project.presets.map(({ translators, outputs }, preset) =>
    translators.map((translator, place) => ({
      translator,
      toggled: [...new Set(wordsOf(translator))].filter((word) => toggles.has(word)),
      context: { names, outputs, label: `${names.prefix} ${preset}.${place}` },
      result: undefined as Expansion | undefined,
    })),
  );
  // A toggle is renamed everywhere or nowhere. When a translator fails, those that share its toggles are expanded again.
  const waiting = new Set(
    jobs.flat().filter(({ translator, toggled }) => toggled.length > 0 || needsExpanding(translator)),
  );
  const candidates = [...waiting];
  for (const job of waiting) {
    waiting.delete(job);
    job.result = expand(job.translator, toggles, job.context);
    for (const name of job.result ? [] : job.toggled.filter((one) => toggles.delete(one))) {
      for (const other of candidates) if (other.result && other.toggled.includes(name)) waiting.add(other);
    }
  }
  const added = [
    ...jobs.flat().flatMap(({ result }) => result?.added ?? []),
    ...[...toggles.values()].flatMap(({ changed }) => (changed ? announcer(changed) : [])),
  ];
  return {
    presets: jobs.map((list) =>
      list.map(({ translator, result }) =>
        result
          ? { translators: result.inPlace, warning: warningFor(translator, result) }
          : { translators: [translator] },
      ),
    ),
    added:
      added.length > 0
        ? createPreset({ name: ADDED_PRESET, alwaysActive: true, translators: added })
        : undefined,
    warnings: Array.from(
      toggles,
      ([name, { variable }]) => `The toggle ${name} was written as rules on the variable ${variable}.`,
    ),
  };
}
