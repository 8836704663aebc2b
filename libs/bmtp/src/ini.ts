import { checkCount } from '@rigwire/project';
import { excerpt, type Problems } from './problems';

/** Four lines a translator and a few a preset, at the limits for both, with room to spare. */
const MAX_LINES = 5_000_000;

export interface Entry {
  key: string;
  value: string;
  line: number;
}

/** Readers take out the entries that they know, so what is left is what they do not. */
export class Section {
  /** By key in lower case. */
  readonly entries = new Map<string, Entry>();

  constructor(readonly name: string) {}

  take(key: string): Entry | undefined {
    const entry = this.entries.get(key.toLowerCase());
    this.entries.delete(key.toLowerCase());
    return entry;
  }

  /** Takes every `Name0`, `Name1`… for these lower-case prefixes, and groups them by number, in its order. */
  takeNumbered<Prefix extends string>(...prefixes: Prefix[]): [number, Partial<Record<Prefix, Entry>>][] {
    const groups = new Map<number, Partial<Record<Prefix, Entry>>>();
    for (const [key, entry] of this.entries) {
      const [, start, digits] = /^([a-z]*)(0|[1-9]\d*)$/.exec(key) ?? [];
      const prefix = prefixes.find((candidate) => candidate === start);
      if (prefix === undefined) continue;
      const group: Partial<Record<Prefix, Entry>> = groups.get(Number(digits)) ?? {};
      group[prefix] = entry;
      groups.set(Number(digits), group);
      this.entries.delete(key);
    }
    return [...groups].sort(([a], [b]) => a - b);
  }
}

export interface Ini {
  /** By name in lower case. */
  sections: Map<string, Section>;
  /** The last entry, when no line end follows it. */
  unended?: Entry;
}

/** The name in a `[Section]` line, even one that has lost its closing bracket. */
export function sectionName(line: string): string | undefined {
  const text = line.trim();
  if (!text.startsWith('[')) return undefined;
  const end = text.indexOf(']');
  return text.slice(1, end < 0 ? undefined : end).trim();
}

/** Values keep their spaces, which may be part of a name, but for the one in `Key = Value`. */
export function splitEntry(text: string): { key: string; value: string } | undefined {
  const at = text.indexOf('=');
  const key = text.slice(0, Math.max(at, 0)).trim();
  if (!key) return undefined;
  return { key, value: text.slice(at + (text.startsWith(' = ', at - 1) ? 2 : 1)) };
}

/** A space may belong to a port's name or come from an editor, and then the name matches nothing. */
export function warnOfEndSpace(entries: (Entry | undefined)[], problems: Problems): void {
  for (const entry of entries) {
    if (!entry?.value.trim() || entry.value === entry.value.trimEnd()) continue;
    problems.warn(
      `line ${entry.line}`,
      `${excerpt(entry.value)} ends in a space, which counts as part of the name.`,
    );
  }
}

export function parseIni(text: string, problems: Problems): Ini {
  const lines = text.split(/\r\n?|\n/, MAX_LINES + 1);
  checkCount(lines.length, MAX_LINES, 'lines');
  const ini: Ini = { sections: new Map() };
  let section: Section | undefined;
  for (const [index, source] of lines.entries()) {
    if (/^\s*(?:;|$)/.test(source)) continue;
    const line = index + 1;
    const name = sectionName(source);
    if (name !== undefined) {
      if (!source.includes(']'))
        problems.warn(`line ${line}`, `${excerpt(source)} lacks its closing bracket.`);
      section = ini.sections.get(name.toLowerCase()) ?? new Section(name);
      ini.sections.set(name.toLowerCase(), section);
      continue;
    }
    const pair = splitEntry(source);
    const earlier = pair && section?.entries.get(pair.key.toLowerCase());
    if (!pair || !section) {
      const cause = pair ? 'comes before any [section]' : 'is not of the form Key=Value';
      problems.error(`line ${line}`, `${excerpt(source)} ${cause}, and was left out.`);
    } else if (earlier) {
      problems.error(
        `line ${line}`,
        `${excerpt(pair.key)} was already given on line ${earlier.line}, so this line was left out.`,
      );
    } else {
      const entry = { key: pair.key, value: pair.value, line };
      section.entries.set(pair.key.toLowerCase(), entry);
      if (line === lines.length) ini.unended = entry;
    }
  }
  return ini;
}

/** The names that reading and writing a project share. */
export const SECTIONS = { project: 'Project', routes: 'MIDI.routes', serial: 'Serial Port Config' } as const;
export const INFO_KEYS = {
  author: 'Author',
  contact: 'AuthorContact',
  copyright: 'AuthorCopyright',
  website: 'AuthorWWW',
} as const;
export const PORT_KEYS = { inputs: 'DefaultInPorts', outputs: 'DefaultOutPorts' } as const;

export const FORMAT_VERSION = 2;

/** In a project's `mtpro`, an entry of a section other than [Project] is kept as `[Section]Key`. */
export function keptKey(section: string, key: string): string {
  return section.toLowerCase() === SECTIONS.project.toLowerCase() ? key : `[${section}]${key}`;
}

export function splitKeptKey(kept: string): [section: string, key: string] {
  const [, section = SECTIONS.project, key = kept] = /^\[([^\]]*)\]([^]*)$/.exec(kept) ?? [];
  return [section, key];
}
