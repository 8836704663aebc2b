import type { PresetRef, Problem, Project } from '@rigwire/project';
import { warning, type CheckedTranslator } from './facts';
import { showUses } from './show';

/** What the project's own translators and show controls can do to its presets. */
export class PresetSwitching {
  private readonly numbers = new Map<string, number>();
  /** A number, or `any`, or `ordinary` for those that are not always active. */
  private readonly switchedOn = new Set<number | 'any' | 'ordinary'>();
  private readonly switchedOff = new Set<number | 'any' | 'ordinary'>();

  constructor(
    private readonly project: Project,
    translators: readonly CheckedTranslator[],
  ) {
    project.presets.forEach(({ name }, number) => {
      if (!this.numbers.has(name)) this.numbers.set(name, number);
    });
    for (const number of showUses(project).presets) {
      this.switchedOn.add(number);
      this.switchedOff.add(number);
    }
    for (const action of translators.flatMap(({ actions }) => actions)) {
      if (action.kind !== 'preset') continue;
      const steps = action.do === 'next' || action.do === 'previous';
      const target = steps ? 'ordinary' : action.preset && this.find(action.preset);
      if (target === undefined) continue;
      if (action.do !== 'deactivate') this.switchedOn.add(target);
      if (action.do !== 'activate') this.switchedOff.add(action.do === 'switch' ? 'ordinary' : target);
    }
  }

  /** `any` where a variable decides. */
  find(reference: PresetRef): number | 'any' | undefined {
    if ('name' in reference) return this.numbers.get(reference.name);
    if (typeof reference.number === 'string') return 'any';
    return this.project.presets[reference.number] && reference.number;
  }

  staysOn(number: number): boolean {
    return Boolean(this.project.presets[number]?.active) && !this.includes(this.switchedOff, number);
  }

  staysOff(number: number): boolean {
    return !this.project.presets[number]?.active && !this.includes(this.switchedOn, number);
  }

  private includes(targets: ReadonlySet<number | string>, number: number): boolean {
    const ordinary = !this.project.presets[number]?.alwaysActive;
    return targets.has(number) || targets.has('any') || (ordinary && targets.has('ordinary'));
  }
}

export function unknownPresets(
  translators: readonly CheckedTranslator[],
  switching: PresetSwitching,
): Problem[] {
  return translators.flatMap((placed) => {
    const { incoming } = placed.translator;
    const targets = placed.actions.flatMap((action) =>
      action.kind === 'preset' && action.do !== 'next' && action.do !== 'previous' ? [action.preset] : [],
    );
    const references = [
      [incoming.kind === 'preset' ? incoming.preset : undefined, 'this translator never fires'],
      ...targets.map((target) => [target, 'this action does nothing'] as const),
    ] as const;
    return references.flatMap(([reference, result]) => {
      if (typeof reference !== 'object' || switching.find(reference) !== undefined) return [];
      const preset = 'name' in reference ? `called "${reference.name}"` : `number ${reference.number}`;
      return warning(placed, `There is no preset ${preset}, so ${result}.`);
    });
  });
}
