import {
  MAX_TRANSLATORS,
  checkCount,
  upgradeTranslator,
  type Preset,
  type Translator,
} from '@rigwire/project';
import { READ, type Decoder } from './decoder';
import { PORT_KEYS, type Entry, type Section } from './ini';
import { findOriginal } from './original';
import { excerpt, type Problems } from './problems';
import { AMBIGUOUS_LENGTH, readTranslator } from './read-translator';

/** What the readers of one file share. */
export interface Reading {
  decoder: Decoder;
  problems: Problems;
  /** The entry in which the file breaks off, if it does. */
  cut?: Entry;
  translators: number;
}

type Row = Partial<Record<'name' | 'incoming' | 'outgoing' | 'options', Entry>>;

export function readComments(section: Section): { comments?: string } {
  const text = section.take('Comments')?.value;
  return text ? { comments: text.replaceAll('\\n', '\n') } : {};
}

/** A list that cannot be read stays in the section, and so is kept. */
export function readDefaultPorts(
  section: Section,
  where: string,
  reading: Reading,
): Pick<Preset, 'inputs' | 'outputs'> {
  const lists: Pick<Preset, 'inputs' | 'outputs'> = {};
  for (const side of ['inputs', 'outputs'] as const) {
    const entry = section.entries.get(PORT_KEYS[side].toLowerCase());
    if (!entry) continue;
    const result = reading.decoder.decode(entry.value.trim() ? entry.value : 'MIDA0000', READ.ports);
    if ('reason' in result) {
      reading.problems.error(
        where,
        `The default ${side} on line ${entry.line} were not understood: ${result.reason}. Choose them again.`,
      );
      continue;
    }
    section.take(entry.key);
    if (result.ambiguous) reading.problems.warn(where, `The list of ${side} ${AMBIGUOUS_LENGTH}`);
    if (result.value?.length) lists[side] = result.value;
  }
  return lists;
}

/** The entries that no reader took, to be written back as they came. */
export function leftovers(section: Section, problems: Problems): [key: string, value: string][] {
  return [...section.entries.values()].flatMap(({ key, value, line }) => {
    // No stored object can have this name.
    const keepable = key !== '__proto__';
    const fate = keepable ? 'It is kept for export' : 'It was left out';
    problems.warn(
      `line ${line}`,
      `${excerpt(key)} in ${excerpt(`[${section.name}]`)} has no effect in Rigwire. ${fate}.`,
    );
    return keepable ? [[key, value]] : [];
  });
}

function readFlag(section: Section, key: string, usual: boolean, problems: Problems): boolean {
  const entry = section.take(key);
  if (!entry) return usual;
  const text = entry.value.trim();
  if (/^(?:[01yn]|true|false)$/i.test(text)) return /^[1yt]/i.test(text);
  problems.error(`line ${entry.line}`, `${key} is ${excerpt(text)}, but must be 0 or 1. It was read as 0.`);
  return false;
}

function readRow(row: Row, where: string, { decoder, problems, cut }: Reading): Translator {
  const records = {
    name: row.name?.value ?? '',
    incoming: row.incoming?.value ?? '',
    outgoing: row.outgoing?.value ?? '',
    options: row.options?.value ?? '',
  };
  const translator = readTranslator(records, decoder, {
    error: (message) => problems.error(where, message),
    warn: (message) => problems.warn(where, message),
  });
  if (cut && cut !== row.name && Object.values(row).includes(cut)) {
    problems.error(
      where,
      `The file breaks off in this translator, on line ${cut.line}, so it was switched off.`,
    );
    return { ...upgradeTranslator(translator, true), active: false };
  }
  const original = findOriginal(translator);
  if (original !== 'edited') return original ?? upgradeTranslator(translator, true);
  problems.warn(
    where,
    'This translator was changed after Rigwire exported it, so the original in its comments was not restored.',
  );
  return upgradeTranslator(translator, true);
}

function readTranslators(section: Section, number: number, reading: Reading): Translator[] {
  const rows = section.takeNumbered('name', 'incoming', 'outgoing', 'options');
  const [highest = 0] = rows.at(-1) ?? [];
  reading.translators += rows.length;
  checkCount(highest + 1, MAX_TRANSLATORS, `translators, to judge by the numbers in preset ${number}`);
  checkCount(reading.translators, MAX_TRANSLATORS, 'translators');
  if (rows.length > 0 && highest >= rows.length) {
    const first = rows.findIndex(([index], place) => index !== place);
    const count = highest + 1 - rows.length;
    reading.problems.warn(
      `${number}`,
      `The file lacks ${count} of this preset's translators, starting with number ${first}. The later ones moved up.`,
    );
  }
  return rows.map(([, row], place) => readRow(row, `${number}.${place}`, reading));
}

export function readPreset(section: Section, number: number, reading: Reading): Preset {
  const { problems } = reading;
  const preset = {
    name: section.take('Name')?.value ?? '',
    active: readFlag(section, 'Active', true, problems),
    alwaysActive: readFlag(section, 'PresetSwitchIgnore', false, problems),
    ...readComments(section),
    ...readDefaultPorts(section, `${number}`, reading),
    translators: readTranslators(section, number, reading),
  };
  const kept = leftovers(section, problems);
  return kept.length > 0 ? { ...preset, mtpro: Object.fromEntries(kept) } : preset;
}
