import type { ActionOf } from '@rigwire/kinds';
import type { Preset, Project } from '@rigwire/project';
import { SetLists } from './set-lists';

/** Which presets are on. */
export class Presets {
  readonly active: boolean[];
  readonly setLists: SetLists;
  private readonly presets: readonly Preset[];
  private latest = -1;

  constructor(
    project: Project,
    private readonly changed: (preset: number, active: boolean) => void,
  ) {
    const presets = (this.presets = project.presets);
    this.setLists = new SetLists(project, (preset, active) => this.put(preset, active));
    this.active = presets.map(({ active, group, when }, number) => {
      if (this.setLists.isSong(number)) return this.setLists.stop?.on.includes(number) === true;
      const members = this.membersOf(group);
      return when
        ? false
        : group
          ? number === [...members.filter((one) => presets[one]?.active), ...members][0]
          : active;
    });
  }

  /** `named` is the number of the preset that the action names. */
  change(change: ActionOf<'preset'>['do'], named: number, group?: string): void {
    if (group) {
      const ring = change === 'next' ? this.membersOf(group) : this.membersOf(group).toReversed();
      return this.set(ring[(ring.findIndex((one) => this.active[one]) + 1) % ring.length] ?? -1, true);
    }
    const ordinary = this.presets.flatMap((_, number) => (this.isOrdinary(number) ? number : []));
    let target = named;
    if (change === 'next' || change === 'previous') {
      const ring = change === 'next' ? ordinary : ordinary.toReversed();
      const current = [this.latest, ...ordinary].find((preset) => this.active[preset]) ?? this.latest;
      target = ring[(ring.indexOf(current) + 1) % ring.length] ?? -1;
    }
    if (!this.presets[target]) return;
    if (
      ['switch', 'next', 'previous'].includes(change) &&
      !this.presets[target]?.group &&
      !this.presets[target]?.when &&
      !this.setLists.isSong(target)
    ) {
      for (const preset of ordinary) if (preset !== target) this.set(preset, false);
    }
    this.set(target, change === 'toggle' ? !this.active[target] : change !== 'deactivate');
  }

  set(preset: number, active: boolean): void {
    const definition = this.presets[preset];
    if (this.setLists.isSong(preset)) return active ? this.setLists.choose(preset) : undefined;
    if (!definition || definition.when || (definition.group && !active)) return;
    for (const other of this.membersOf(definition.group)) if (other !== preset) this.put(other, false);
    if (active && this.isOrdinary(preset)) this.latest = preset;
    this.put(preset, active);
  }

  private isOrdinary(preset: number): boolean {
    const { alwaysActive, group, when } = this.presets[preset] ?? {};
    return !alwaysActive && !group && !when && !this.setLists.isSong(preset);
  }

  private membersOf(group: string | undefined): number[] {
    return group ? this.presets.flatMap((preset, number) => (preset.group === group ? number : [])) : [];
  }

  put(preset: number, active: boolean): void {
    if (this.active[preset] !== active) this.changed(preset, active);
    this.active[preset] = active;
  }
}
