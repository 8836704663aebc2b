import type { PresetView } from '../kind';
import type { Action, Trigger } from '../table';

/** Which presets are on. Every real change is passed to `changed`. */
export class Presets {
  active: boolean[] = [];
  /** The ordinary preset that was activated last; -1 for none. Next and previous count from it, unless it is off and another is on. */
  latest = -1;
  /** Rises with each switch and each edit. */
  version = 0;
  /** By song or member of a group: the `version` at which it last came on. */
  private readonly onSince: number[] = [];
  private presets: readonly PresetView[] = [];
  /** No edit has come since `start`, so what a kind does now is still part of the opening. */
  isStarting = false;
  private numbers = new Map<string, number>();
  /** By preset: the members of its group, of which one is on. */
  private groups: (readonly number[] | undefined)[] = [];
  /** The presets that a kind switches, and what it is told when something asks for one. */
  private led: { members: ReadonlySet<number>; choose(preset: number): void } | undefined;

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
    this.groups = [];
    this.led = undefined;
    this.isStarting = false;
    const names = presets.map(({ group, when }) => (when ? undefined : group));
    for (const name of new Set(names)) {
      const group = names.flatMap((one, number) => (name && one === name ? number : []));
      for (const preset of group) this.groups[preset] = group;
    }
    this.numbers = new Map(presets.map(({ name }, number) => [name, number] as const).reverse());
    return switched;
  }

  /** Until the next edit, these presets are in no group, and a kind switches them with `force`. */
  lead(members: ReadonlySet<number>, choose: (preset: number) => void): void {
    this.led = { members, choose };
    for (const group of new Set(this.groups)) {
      const rest = group?.filter((preset) => !members.has(preset));
      for (const preset of group ?? []) this.groups[preset] = members.has(preset) ? undefined : rest;
    }
    if (this.isStarting) this.start();
  }

  isLed(preset: number): boolean {
    return this.led?.members.has(preset) ?? false;
  }

  /** Before the project opens: leaves only `on` of these presets on, and tells nobody. */
  startWith(members: ReadonlySet<number>, on: readonly number[]): void {
    for (const preset of members) this.active[preset] = on.includes(preset);
    this.version++;
  }

  /** Before the project opens: switches on what the file asks for, and tells nobody. */
  start(): void {
    this.isStarting = true;
    this.active = this.presets.map(({ active, when }, preset) => {
      const group = this.groups[preset];
      return group
        ? preset === (group.find((one) => this.presets[one]?.active) ?? group[0])
        : active && !when;
    });
  }

  /** After an edit: leaves one preset on in each group. */
  mendGroups(): void {
    for (const group of new Set(this.groups)) {
      const chosen = group?.find((preset) => this.active[preset]) ?? group?.[0];
      if (chosen !== undefined) this.set(chosen, true);
    }
  }

  /** Whether it is switched by more than itself: by its group, its condition or a set list. */
  isLayer(preset: number): boolean {
    return (
      this.groups[preset] !== undefined || this.presets[preset]?.when !== undefined || this.isLed(preset)
    );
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

  /** A preset that has a condition follows only that, and one in a group goes off only when another comes on. */
  set(preset: number, active: boolean): void {
    if (this.isLed(preset)) return active ? this.led?.choose(preset) : undefined;
    const group = this.groups[preset];
    if (this.presets[preset]?.when || (group && !active)) return;
    if (group) for (const other of group) if (other !== preset) this.force(other, false);
    if (active && this.isOrdinary(preset)) this.latest = preset;
    this.force(preset, active);
  }

  force(preset: number, active: boolean): void {
    if (this.active[preset] === active) return;
    this.active[preset] = active;
    this.version++;
    if (active && (this.groups[preset] ?? this.isLed(preset))) this.onSince[preset] = this.version;
    this.changed(preset, active);
  }

  /** A song or a member of a group does not hear the event that chose it, or one press would run through them all. */
  cameOnAfter(preset: number, version: number): boolean {
    return version !== this.version && (this.onSince[preset] ?? 0) > version;
  }

  switchTo(target: number): void {
    if (this.isLayer(target)) return this.set(target, true);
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

  /** Goes round the group that this preset is in. */
  stepGroup(member: number, direction: 1 | -1): void {
    const group = this.groups[member] ?? [];
    const next = group.at((group.findIndex((preset) => this.active[preset]) + direction) % group.length);
    if (next !== undefined) this.set(next, true);
  }

  /** The first preset of the group with this name; -1 for none. */
  inGroup(name: string): number {
    return this.presets.findIndex(({ group, when }) => group === name && !when);
  }

  private isOrdinary(preset: number): boolean {
    return this.presets[preset]?.alwaysActive === false && !this.isLayer(preset);
  }
}

/** For a preset trigger: whether it hears presets come on or go off. */
export const presetChangeOf = (trigger: Trigger) => (trigger.kind === 'preset' ? trigger.change : undefined);

export const stepsThroughGroup = (action: Action) =>
  action.kind === 'preset' &&
  action.group !== undefined &&
  (action.do === 'next' || action.do === 'previous');
