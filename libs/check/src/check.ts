import { linkProblems, type Problem } from '@rigwire/kinds';
import { isInUse, portKindProblems, type Project } from '@rigwire/project';
import { translatorErrors } from '@rigwire/runtime';
import { unmatchedCalls } from './check-calls';
import { hostLimits, type HostOptions } from './check-hosts';
import { layerProblems } from './check-layers';
import { PresetSwitching, doubleSteps, unknownPresets } from './check-presets';
import { stoppedByEarlier, unknownRoutes, unreachableActions } from './check-reach';
import { hangingNotes, stuckKeys } from './check-releases';
import { setListProblems } from './check-set-lists';
import { badIndexes, declaredLocals, unsetLocals, unwrittenGlobals, variableLimits } from './check-variables';
import { checkedTranslators, warning, type CheckedTranslator } from './facts';
import { showUses } from './show';

/**
 * A project's errors and warnings, in project order. It takes linear time, and what depends on one translator
 * alone is cached by its identity, so it is cheap to call after each edit.
 */
export function checkProject(project: Project, options: HostOptions = {}): Problem[] {
  const translators = checkedTranslators(project);
  const inUse = translators.filter(isInUse);
  const valid = inUse.filter(({ translator }) => translatorErrors(translator).length === 0);
  const switching = new PresetSwitching(project, inUse);
  // A preset that is off, and that no translator switches on, is off on purpose. Only its errors are reported.
  const playing = (list: CheckedTranslator[]) =>
    list.filter(({ presetNumber }) => !switching.staysOff(presetNumber));
  const unused = new Set(
    inUse.filter(({ presetNumber }) => switching.staysOff(presetNumber)).map(({ where }) => where),
  );
  const show = showUses(project);
  const problems = [
    ...show.problems,
    ...linkProblems(project),
    ...translators.flatMap(errorsOf),
    ...variableLimits(project, translators),
    ...declaredLocals(project),
    ...inUse.flatMap(ruleWarnings),
    ...valid.flatMap(ownProblems),
    ...unsetLocals(inUse),
    ...unwrittenGlobals(project, inUse, playing(inUse), show),
    ...badIndexes(project, valid),
    ...unmatchedCalls(inUse, show),
    ...unknownPresets(valid, switching),
    ...layerProblems(project, valid, switching, show.variables),
    ...setListProblems(project, valid, switching),
    ...unknownRoutes(project, valid),
    ...portKindProblems(project),
    ...doubleSteps(project, playing(valid), switching),
    ...unreachableActions(valid),
    ...stoppedByEarlier(project, valid, switching),
    ...hangingNotes(project, valid),
    ...stuckKeys(valid),
    ...hostLimits(playing(valid), options),
  ];
  return inProjectOrder(problems.filter(({ severity, where }) => severity === 'error' || !unused.has(where)));
}

/** Only the warnings about what the hosts cannot do. */
export function checkHosts(project: Project, options: HostOptions): Problem[] {
  return hostLimits(checkedTranslators(project).filter(isInUse), options);
}

function ownProblems(placed: CheckedTranslator): Problem[] {
  return placed.facts.problems.map(({ severity, message, line }) => ({
    ...warning(placed, message, line),
    severity,
  }));
}

function errorsOf({ translator, where }: CheckedTranslator): Problem[] {
  return translatorErrors(translator).map((error) => ({ severity: 'error', where, ...error }));
}

function ruleWarnings(placed: CheckedTranslator): Problem[] {
  return placed.facts.flow?.warnings.map(({ message, line }) => warning(placed, message, line)) ?? [];
}

function inProjectOrder(problems: Problem[]): Problem[] {
  return problems
    .map((problem) => {
      const [preset = -1, translator = -1] = problem.where.match(/\d+/g)?.map(Number) ?? [];
      return { problem, preset, translator, line: problem.line ?? 0 };
    })
    .sort((a, b) => a.preset - b.preset || a.translator - b.translator || a.line - b.line)
    .map(({ problem }) => problem);
}
