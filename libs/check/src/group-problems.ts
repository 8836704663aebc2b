import type { Problem } from '@rigwire/kinds';
import type { Project } from '@rigwire/project';

export interface ProblemPlace extends Pick<Problem, 'where' | 'line' | 'column'> {
  /** The name of the translator or preset there, or `''`. */
  name: string;
}

/** The problems that say the same thing in different places. */
export interface ProblemGroup extends Pick<Problem, 'severity' | 'message'> {
  problems: Problem[];
  /** One for each problem. */
  places: ProblemPlace[];
}

function ownerOf(where: string, project: Project): { name: string; isPreset: boolean } {
  const [, presetNumber, number] = /^(\d+)(?:\.(\d+))?$/.exec(where) ?? [];
  const preset = project.presets[Number(presetNumber)];
  const owner = number === undefined ? preset : preset?.translators[Number(number)];
  return { name: owner?.name ?? '', isPreset: preset !== undefined && number === undefined };
}

/** A problem's place for people: `6.43 "Beep"`, `preset 6 "Debug"`, `project` or `line 12`. */
export function placeName(where: string, project: Project): string {
  const { name, isPreset } = ownerOf(where, project);
  return `${isPreset ? 'preset ' : ''}${where}${name ? ` "${name}"` : ''}`;
}

/** Errors first, and then in the order of each group's first problem. */
export function groupProblems(problems: readonly Problem[], project: Project): ProblemGroup[] {
  const groups = new Map<string, ProblemGroup>();
  for (const problem of problems) {
    const { severity, message, ...place } = problem;
    const wording = `${severity} ${message}`;
    const group = groups.get(wording) ?? { severity, message, problems: [], places: [] };
    group.problems.push(problem);
    group.places.push({ ...place, name: ownerOf(place.where, project).name });
    groups.set(wording, group);
  }
  return [...groups.values()].sort((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
}
