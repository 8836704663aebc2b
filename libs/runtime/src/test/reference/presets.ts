import type { ActionOf, Preset } from '@rigwire/project';

/** Which presets are on. */
export class Presets {
  readonly active: boolean[];
  private latest = -1;

  constructor(
    private readonly presets: readonly Preset[],
    private readonly changed: (preset: number, active: boolean) => void,
  ) {
    this.active = presets.map((preset) => preset.active);
  }

  /** `named` is the number of the preset that the action names. */
  change(change: ActionOf<'preset'>['do'], named: number): void {
    const ordinary = this.presets.flatMap((preset, number) => (preset.alwaysActive ? [] : number));
    let target = named;
    if (change === 'next' || change === 'previous') {
      const ring = change === 'next' ? ordinary : ordinary.toReversed();
      const current = [this.latest, ...ordinary].find((preset) => this.active[preset]) ?? this.latest;
      target = ring[(ring.indexOf(current) + 1) % ring.length] ?? -1;
    }
    if (!this.presets[target]) return;
    if (['switch', 'next', 'previous'].includes(change)) {
      for (const preset of ordinary) if (preset !== target) this.set(preset, false);
    }
    this.set(target, change === 'toggle' ? !this.active[target] : change !== 'deactivate');
  }

  set(preset: number, active: boolean): void {
    const definition = this.presets[preset];
    if (!definition) return;
    if (active && !definition.alwaysActive) this.latest = preset;
    if (this.active[preset] !== active) this.changed(preset, active);
    this.active[preset] = active;
  }
}
