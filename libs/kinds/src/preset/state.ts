import type { PresetView } from '../kind';

/** Which presets are on. Every real change is passed to `changed`. */
export class Presets {
  active: boolean[] = [];
  /** The ordinary preset that was activated last; -1 for none. Next and previous count from it, unless it is off and another is on. */
  latest = -1;
  /** Rises with each switch and each edit. */
  version = 0;
  private presets: readonly PresetView[] = [];
  private numbers = new Map<string, number>();

  constructor(private readonly changed: (preset: number, active: boolean) => void) {}

  /** Takes a new list, and gives the presets that an edit has asked to switch; see `Runtime.update`. */
  adopt(presets: readonly PresetView[], origins: readonly number[]): number[] {
    const switched: number[] = [];
    this.active = presets.map((preset, number) => {
      const origin = origins[number] ?? -1;
      if (preset.active !== (this.presets[origin]?.active ?? false)) switched.push(number);
      return this.active[origin] ?? false;
    });
    this.latest = this.latest < 0 ? -1 : origins.slice(0, presets.length).indexOf(this.latest);
    this.presets = presets;
    this.version++;
    this.numbers = new Map(presets.map(({ name }, number) => [name, number] as const).reverse());
    return switched;
  }

  /** The first preset with this name; -1 for none. */
  named(name: string): number {
    return this.numbers.get(name) ?? -1;
  }

  exists(preset: number): boolean {
    return this.active[preset] !== undefined;
  }

  list(): number[] {
    return this.active.flatMap((active, preset) => (active ? preset : []));
  }

  set(preset: number, active: boolean): void {
    if (active && this.isOrdinary(preset)) this.latest = preset;
    if (this.active[preset] === active) return;
    this.active[preset] = active;
    this.version++;
    this.changed(preset, active);
  }

  switchTo(target: number): void {
    for (let preset = 0; preset < this.active.length; preset++) {
      if (preset !== target && this.isOrdinary(preset)) this.set(preset, false);
    }
    this.set(target, true);
  }

  step(direction: 1 | -1): void {
    const count = this.active.length;
    const firstOn = this.active.findIndex((active, preset) => active && this.isOrdinary(preset));
    let start = this.active[this.latest] || firstOn < 0 ? this.latest : firstOn;
    if (start < 0 && direction < 0) start = 0;
    for (let distance = 1; distance <= count; distance++) {
      const preset = (start + direction * distance + count) % count;
      if (this.isOrdinary(preset)) return this.switchTo(preset);
    }
  }

  private isOrdinary(preset: number): boolean {
    return this.presets[preset]?.alwaysActive === false;
  }
}
