import { DEFAULT_ARRAY_SIZE, MAX_ARRAY_ELEMENTS, MAX_GLOBALS, MAX_LOCALS } from './limits';
import { MT_PRO_LOCALS, isLocal, parseGlobal } from './syntax';
import { TextVariables, numberIn, wholeNumber } from './text-variables';

/** One event's locals. MT Pro's ten come first, in the order `oo` to `xx`. */
export type Locals = Int32Array;
export type Reader = (locals: Locals) => number;
export type Writer = (locals: Locals, value: number) => void;

/** What running rules can ask of the runtime. */
export interface RuleHost {
  /** A Log rule's text, filled in. */
  log(text: string): void;
  /** A fault that the rules survive, such as a division by 0. The message names its rule. */
  warn(message: string, line: number): void;
  /** Runs the named translators at once. The name is as written. */
  perform(name: string, values: number[]): void;
  /** Milliseconds since the project opened, carried on through restarts and takeovers. It may have a fraction. */
  now(): number;
  /** The bytes that `<rest>` captured for this event. */
  rest(): ArrayLike<number>;
}

export type Evaluate = (locals: Locals, host: RuleHost) => number;

/** What a global holds. Only one that is declared as text holds a string. */
export type VariableValue = number | string;

/** A variable, or with `index` an array element. The index is a number or the variable that holds it. */
export interface VariableRef {
  name: string;
  index?: number | string | undefined;
}

export interface StoreSnapshot {
  variables: Record<string, VariableValue>;
  /** Where the sequence of `random` has got to. */
  random: number;
}

/** Past the end of every store, where a typed array reads as undefined and ignores writes. */
const NO_SLOT = MAX_GLOBALS;
const FIRST_CAPACITY = 512;
const NO_ELEMENTS = new Int32Array(0);

/**
 * A project's variables. A name keeps its slot for the life of the store, so compiled code and values both
 * survive a live edit. Names ignore case. `held` and `held[0]` are different variables.
 */
export class VariableStore {
  /** The globals by slot. It is replaced as it grows, so never keep it. */
  values = new Int32Array(FIRST_CAPACITY);
  /** Shared by a run of rules and the runs nested in it by Perform. */
  readonly budget = { stepsLeft: 0, depth: 0 };
  readonly texts = new TextVariables((name) => this.sizeOf(name));
  private readonly globals = new Map<string, number>();
  private readonly locals = new Map(MT_PRO_LOCALS.map((name, slot) => [name, slot]));
  private readonly arrays = new Map<string, { values: Int32Array }>();
  private readonly readers = new Map<number | string, Reader>();
  private sizes = new Map<string, number>();
  private elements = 0;
  private randomState = 0;

  /**
   * Sets the sizes and types from `project.variables`, keeping the values that still fit. True when a type has
   * changed, so that all code must be compiled again.
   */
  declare(
    declarations: readonly { name: string; size?: number | undefined; type?: string | undefined }[],
  ): boolean {
    this.sizes = new Map(
      declarations.map(({ name, size }) => [name.toLowerCase(), size ?? DEFAULT_ARRAY_SIZE]),
    );
    for (const [name, array] of this.arrays) this.resize(name, array);
    const names = declarations.flatMap(({ name, type }) =>
      type === 'text' && !isLocal(name) ? name.toLowerCase() : [],
    );
    if (!this.texts.declare(names)) return false;
    this.readers.clear();
    for (const name of names) {
      this.values[this.globals.get(name) ?? NO_SLOT] = 0;
      this.arrays.get(name)?.values.fill(0);
    }
    return true;
  }

  /** Reads a variable or an element as text, whatever its type. */
  textReader(ref: VariableRef): (locals: Locals) => string {
    if (!this.texts.has(ref.name)) {
      const read = this.readerOf(ref);
      return (locals) => String(read(locals));
    }
    const [name, at] = [ref.name.toLowerCase(), this.indexReader(ref)];
    return (locals) => this.texts.get(name, at?.(locals));
  }

  /** Writes text to a variable or an element. One that holds numbers gets the number that the text begins with. */
  textWriter(ref: VariableRef): (locals: Locals, text: string) => void {
    if (!this.texts.has(ref.name)) {
      const write = this.writerOf(ref);
      return (locals, text) => write(locals, wholeNumber(numberIn(text)));
    }
    const [name, at] = [ref.name.toLowerCase(), this.indexReader(ref)];
    return (locals, text) => void this.texts.set(name, at?.(locals), text);
  }

  /** The place of a local in `Locals`, or of a global in `values`. */
  slot(name: string): number {
    const lower = name.toLowerCase();
    const local = isLocal(lower);
    const slots = local ? this.locals : this.globals;
    const slot = slots.get(lower) ?? slots.size;
    if (slot >= (local ? MAX_LOCALS : MAX_GLOBALS)) return NO_SLOT;
    slots.set(lower, slot);
    if (!local && slot === this.values.length) this.values = resized(this.values, slot * 2);
    return slot;
  }

  /** Reads a constant or a variable. */
  reader(source: number | string): Reader {
    if (typeof source === 'number') return () => source;
    const known = this.readers.get(source);
    if (known) return known;
    if (this.texts.has(source)) return this.readerOf({ name: source });
    const slot = this.slot(source);
    const read: Reader = isLocal(source) ? (locals) => locals[slot] ?? 0 : () => this.values[slot] ?? 0;
    if (slot !== NO_SLOT) this.readers.set(source, read);
    return read;
  }

  writer(name: string): Writer {
    if (this.texts.has(name)) return this.writerOf({ name });
    const slot = this.slot(name);
    return isLocal(name)
      ? (locals, value) => void (locals[slot] = value)
      : (_locals, value) => void (this.values[slot] = value);
  }

  /** Reads a variable or an array element. Out of range, an element reads 0, and so does text that is no number. */
  readerOf({ name, index }: VariableRef): Reader {
    if (this.texts.has(name)) {
      const read = this.textReader({ name, index });
      return (locals) => wholeNumber(numberIn(read(locals)));
    }
    if (index === undefined) return this.reader(name);
    const [array, at] = [this.array(name), this.reader(index)];
    return (locals) => array.values[at(locals)] ?? 0;
  }

  /** Writes a variable or an array element. Out of range, an element ignores the write. */
  writerOf({ name, index }: VariableRef): Writer {
    if (this.texts.has(name)) {
      const write = this.textWriter({ name, index });
      return (locals, value) => write(locals, String(value));
    }
    if (index === undefined) return this.writer(name);
    const [array, at] = [this.array(name), this.reader(index)];
    return (locals, value) => void (array.values[at(locals)] = value);
  }

  /** The holder stays the same for a name; its `values` are replaced when the size changes. */
  array(name: string): { readonly values: Int32Array } {
    const lower = name.toLowerCase();
    const known = this.arrays.get(lower);
    if (known) return known;
    const array = { values: new Int32Array(0) };
    if (this.arrays.size < MAX_GLOBALS) {
      this.resize(lower, array);
      this.arrays.set(lower, array);
    }
    return array;
  }

  /** The elements of the array of this lower-case name; none if nothing has used it as one. */
  elementsOf(name: string): ArrayLike<VariableValue> {
    return this.texts.elementsOf(name) ?? this.arrays.get(name)?.values ?? NO_ELEMENTS;
  }

  /** How many locals an event needs. It rises when a named local is first compiled. */
  get localCount(): number {
    return this.locals.size;
  }

  /** Fresh locals, all 0. Compile first: a named local compiled later has no room in them. */
  newLocals(): Locals {
    return new Int32Array(this.locals.size);
  }

  /** The locals that are not 0 by name, for a snapshot. */
  saveLocals(locals: Locals): Record<string, number> {
    const entries = Array.from(this.locals, ([name, slot]) => [name, locals[slot] ?? 0] as const);
    return Object.fromEntries(
      entries.filter(([, value]) => value !== 0).sort(([a], [b]) => (a < b ? -1 : 1)),
    );
  }

  loadLocals(saved: Record<string, number>): Locals {
    const entries = Object.entries(saved).filter(([name]) => isLocal(name));
    const writes = entries.map(([name, value]) => [this.writer(name), value] as const);
    const locals = this.newLocals();
    for (const [write, value] of writes) write(locals, value);
    return locals;
  }

  /** A global such as `ga` or `held[60]`. Undefined for a local, a malformed name or an index out of range. */
  get(text: string): VariableValue | undefined {
    const global = parseGlobal(text);
    if (!global) return undefined;
    const { name, index } = global;
    if (this.texts.has(name))
      return (index ?? 0) < this.sizeOf(name) ? this.texts.get(name, index) : undefined;
    if (index === undefined) return this.values[this.globals.get(name) ?? NO_SLOT] ?? 0;
    return index < this.sizeOf(name) ? (this.arrays.get(name)?.values[index] ?? 0) : undefined;
  }

  /** False, with nothing changed, where `get` gives undefined, the store is full, or text is given for a number. */
  set(text: string, value: VariableValue): boolean {
    const global = parseGlobal(text);
    if (!global) return false;
    if (this.texts.has(global.name)) return this.texts.set(global.name, global.index, String(value));
    if (typeof value === 'string') return false;
    const index = global.index ?? this.slot(global.name);
    const values = global.index === undefined ? this.values : this.array(global.name).values;
    values[index] = value;
    return index < values.length;
  }

  /** The globals that are not 0 or empty, sorted by name, with elements as `held[60]`. `only` picks some by name. */
  entries(only?: Iterable<string>): Record<string, VariableValue> {
    const names = only
      ? Array.from(only, (name) => name.toLowerCase())
      : [...this.globals.keys(), ...this.arrays.keys(), ...this.texts.names()];
    const entries: [string, VariableValue][] = [];
    for (const name of [...new Set(names)].sort()) {
      const value = this.values[this.globals.get(name) ?? NO_SLOT];
      if (value) entries.push([name, value]);
      for (const entry of this.texts.entries(name)) entries.push(entry);
      this.arrays.get(name)?.values.forEach((element, index) => {
        if (element !== 0) entries.push([`${name}[${index}]`, element]);
      });
    }
    return Object.fromEntries(entries);
  }

  /** Sets every global to 0. */
  clear(): void {
    this.values.fill(0);
    this.texts.clear();
    for (const array of this.arrays.values()) array.values.fill(0);
  }

  seed(seed: number): void {
    this.randomState = seed | 0;
  }

  /** The next fraction from 0 up to 1: a counter, scrambled by MurmurHash3's finaliser. */
  random(): number {
    let bits = (this.randomState = (this.randomState + 0x9e37_79b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85eb_ca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2_ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  snapshot(): StoreSnapshot {
    return { variables: this.entries(), random: this.randomState };
  }

  restore({ variables, random }: StoreSnapshot): void {
    this.clear();
    for (const [name, value] of Object.entries(variables)) this.set(name, value);
    this.seed(random);
  }

  private indexReader({ index }: VariableRef): Reader | undefined {
    return index === undefined ? undefined : this.reader(index);
  }

  private sizeOf(name: string): number {
    return this.sizes.get(name) ?? DEFAULT_ARRAY_SIZE;
  }

  private resize(name: string, array: { values: Int32Array }): void {
    const growth = this.sizeOf(name) - array.values.length;
    if (growth === 0 || this.elements + growth > MAX_ARRAY_ELEMENTS) return;
    this.elements += growth;
    array.values = resized(array.values, this.sizeOf(name));
  }
}

function resized(values: Int32Array, size: number): Int32Array<ArrayBuffer> {
  const copy = new Int32Array(size);
  copy.set(values.subarray(0, size));
  return copy;
}
