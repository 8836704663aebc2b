import { MAX_STORED_TEXT, MAX_TEXT_LENGTH } from './limits';

const INT_LIMIT = 2 ** 31;
const NO_ELEMENTS: readonly string[] = [];

/** The number that a text begins with, such as -6.5 for `-6.5 dB`. NaN if there is none. */
export function numberIn(text: string): number {
  return /^\s*0x[\da-f]/i.test(text) ? parseInt(text, 16) : parseFloat(text.replace('−', '-'));
}

/** Rounded and held to 32 bits. NaN gives 0. */
export function wholeNumber(value: number): number {
  return Math.max(-INT_LIMIT, Math.min(INT_LIMIT - 1, Math.round(value))) | 0;
}

/** The globals that are declared as text. Only `has` takes a name that is not in lower case. */
export class TextVariables {
  /** `elements` reaches as far as the last one that was ever set. */
  private values = new Map<string, { text: string; elements: string[] }>();
  private characters = 0;

  constructor(private readonly sizeOf: (name: string) => number) {}

  /** Keeps the values that still fit. True if the names differ from before. */
  declare(names: readonly string[]): boolean {
    const before = this.values;
    this.values = new Map(names.map((name) => [name, { text: '', elements: [] }]));
    this.characters = 0;
    for (const [name, { text, elements }] of before) {
      this.set(name, undefined, text);
      elements.forEach((element, index) => this.set(name, index, element));
    }
    return before.size !== this.values.size || names.some((name) => !before.has(name));
  }

  has(name: string): boolean {
    return this.values.size > 0 && this.values.has(name.toLowerCase());
  }

  names(): Iterable<string> {
    return this.values.keys();
  }

  get(name: string, index: number | undefined): string {
    const value = this.values.get(name);
    return (index === undefined ? value?.text : value?.elements[index]) ?? '';
  }

  /** Undefined for a name that is not text. */
  elementsOf(name: string): readonly string[] | undefined {
    return this.values.get(name)?.elements;
  }

  /** False, with nothing changed, for an index out of range. */
  set(name: string, index: number | undefined, text: string): boolean {
    const value = this.values.get(name);
    if (!value || (index !== undefined && (index < 0 || index >= this.sizeOf(name)))) return false;
    this.characters -= this.get(name, index).length;
    const kept = text.slice(0, Math.min(MAX_TEXT_LENGTH, MAX_STORED_TEXT - this.characters));
    this.characters += kept.length;
    if (index === undefined) value.text = kept;
    else {
      while (value.elements.length < index) value.elements.push('');
      value.elements[index] = kept;
    }
    return true;
  }

  /** The values of one name that are not empty, as `title` or `names[3]`, in order. */
  entries(name: string): [string, string][] {
    const elements = (this.elementsOf(name) ?? NO_ELEMENTS).map((text, index): [string, string] => [
      `${name}[${index}]`,
      text,
    ]);
    return [[name, this.get(name, undefined)] as [string, string], ...elements].filter(
      ([, text]) => text !== '',
    );
  }

  clear(): void {
    for (const value of this.values.values()) {
      value.text = '';
      value.elements.fill('');
    }
    this.characters = 0;
  }
}
