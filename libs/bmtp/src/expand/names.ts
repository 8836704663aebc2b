import { parseMidiPattern } from '@rigwire/kinds';
import type { Project, Translator } from '@rigwire/project';
import { MT_PRO_LOCALS } from '@rigwire/rules';
import { lacks } from '../records/writer';

const WORD = /[\p{L}_][\p{L}\p{M}\p{N}_]*/gu;
const LABELS = new Set(['kind', 'type', 'ports', 'description']);
const MT_PRO_GLOBALS = [...'ghijklmnyz'].flatMap((first) =>
  Array.from('0123456789abcdefghijklmnopqrstuvwxyz', (second) => first + second),
);

/** Every word, in lower case, in the texts of a trigger, rules or actions. All their variables are among them. */
export function wordsIn(part: unknown): string[] {
  if (typeof part === 'string') return part.toLowerCase().match(WORD) ?? [];
  if (typeof part !== 'object' || part === null) return [];
  return Object.entries(part).flatMap(([field, value]: [string, unknown]) => {
    if (LABELS.has(field)) return [];
    // Raw MIDI needs no spaces round a variable.
    const pattern = field === 'bytes' && typeof value === 'string' ? parseMidiPattern(value) : { tokens: [] };
    const names = 'tokens' in pattern ? pattern.tokens.map((token) => 'name' in token && token.name) : [];
    return [...wordsIn(value), ...wordsIn(names)];
  });
}

export function wordsOf({ incoming, rules, outgoing, delay }: Translator): string[] {
  return wordsIn([incoming, rules, outgoing, delay]);
}

/** Names that a project does not use, for what an export adds to it. */
export class SpareNames {
  private readonly globals: string[];
  private readonly locals: string[];
  private readonly scratches: string[] = [];
  /** Starts the name of each added timer and Perform. */
  readonly prefix: string;

  constructor(project: Project) {
    const translators = project.presets.flatMap((preset) => preset.translators);
    const used = new Set([
      ...translators.flatMap(wordsOf),
      ...wordsIn([project.variables, project.appleScript]),
    ]);
    this.globals = MT_PRO_GLOBALS.filter((name) => !used.has(name));
    this.locals = MT_PRO_LOCALS.filter((name) => !used.has(name));
    let count = 1;
    const prefixOf = () => (count === 1 ? 'Rigwire' : `Rigwire${count}`);
    while (used.has(prefixOf().toLowerCase())) count++;
    this.prefix = prefixOf();
  }

  /** Undefined when none is left. */
  global(): string | undefined {
    return this.globals.shift();
  }

  /** A variable for a passing value; the same one for the same number. Locals come first, as MT Pro runs events side by side. */
  scratch(number: number): string {
    return (this.scratches[number] ??= this.locals.pop() ?? this.global() ?? lacks('variable left to spare'));
  }
}
