import type { Problem } from '@rigwire/kinds';
import {
  FileError,
  MAX_PRESETS,
  MAX_TRANSLATORS,
  NewerFormatError,
  checkCount,
  checkFileSize,
  createPreset,
  createProject,
  decodeFile,
  projectSchema,
  readNativeProject,
  routeSchema,
  upgradeTranslator,
  type Preset,
  type Project,
  type Route,
  type Translator,
} from '@rigwire/project';
import { Decoder, READ, checked, decodeRecord, type Read } from './decoder';
import { restoreExtras } from './extras';
import {
  FORMAT_VERSION,
  INFO_KEYS,
  PORT_KEYS,
  SECTIONS,
  Section,
  keptKey,
  parseIni,
  warnOfEndSpace,
  type Entry,
  type Ini,
} from './ini';
import { findOriginal } from './original';
import { Problems, excerpt } from './problems';
import { AMBIGUOUS_LENGTH, readTranslator } from './read-translator';
import { NotUnderstood, type RecordReader } from './records/reader';
import { readSerialPort } from './records/serial';
import { readXml } from './records/xml';

const PRESET_SECTION = /^preset\.(0|[1-9]\d*)$/;
const READ_BY_KEY: [string, Read<unknown>][] = [...Object.entries(READ), ['default', READ.ports]];
const readCheckedSerialPort = checked(readSerialPort, projectSchema.shape.serialPorts.unwrap().element);

function sectionOf(ini: Ini, name: string): Section {
  return ini.sections.get(name.toLowerCase()) ?? new Section(name);
}

function checkIsProject(ini: Ini): void {
  const names = [...ini.sections.keys()];
  if (names.some((name) => name === 'project' || name === 'midi.routes' || PRESET_SECTION.test(name))) return;
  if (names.includes('current') || names.includes('midi.alias')) {
    throw new FileError("This holds MT Pro's settings (.bmts), not a project.");
  }
  throw new FileError(
    'This is not an MT Pro project: it has no [Project] or [Preset.0] section. It may be empty, damaged or encrypted.',
  );
}

function checkVersion(section: Section, problems: Problems): void {
  const version = section.take('Version')?.value.trim();
  if (Number(version) > FORMAT_VERSION) {
    throw new NewerFormatError(
      `The file is from a newer MT Pro (format version ${Number(version)}; Rigwire reads up to ${FORMAT_VERSION}). The file was not changed.`,
    );
  }
  if (!version)
    problems.warn('project', 'The file has no Version in a [Project] section, so its end may be missing.');
}

function surveyed(ini: Ini): Decoder {
  const decoder = new Decoder();
  for (const section of ini.sections.values()) {
    for (const [key, { value }] of section.entries) {
      const [, read] = READ_BY_KEY.find(([start]) => key.startsWith(start)) ?? [];
      if (read) decoder.survey(value, read);
    }
  }
  return decoder;
}

/** What the readers of one file share. */
interface Reading {
  decoder: Decoder;
  problems: Problems;
  /** The entry in which the file breaks off, if it does. */
  cut?: Entry;
  translators: number;
}

type Row = Partial<Record<'name' | 'incoming' | 'outgoing' | 'options', Entry>>;

function readComments(section: Section): { comments?: string } {
  const text = section.take('Comments')?.value;
  return text ? { comments: text.replaceAll('\\n', '\n') } : {};
}

/** A list that cannot be read stays in the section, and so is kept. */
function readDefaultPorts(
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
function leftovers(section: Section, problems: Problems): [key: string, value: string][] {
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

function readPreset(section: Section, number: number, reading: Reading): Preset {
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

/** A missing preset leaves an empty one in its place, because translators switch presets by number. */
function readPresets(ini: Ini, reading: Reading): Preset[] {
  const numbered = [...ini.sections]
    .flatMap(([name, section]) =>
      PRESET_SECTION.test(name) ? [{ number: Number(name.slice('preset.'.length)), section }] : [],
    )
    .sort((a, b) => a.number - b.number);
  checkCount((numbered.at(-1)?.number ?? 0) + 1, MAX_PRESETS, 'presets, to judge by their numbers');
  const presets: Preset[] = [];
  for (const { number, section } of numbered) {
    if (number > presets.length) {
      const which =
        number - presets.length > 1 ? `presets ${presets.length} to ${number - 1}` : 'this preset';
      reading.problems.warn(
        `${presets.length}`,
        `The file lacks ${which}. The gap was filled, so the later presets keep their numbers.`,
      );
    }
    while (presets.length < number) presets.push(createPreset({ name: '(missing)', active: false }));
    presets.push(readPreset(section, number, reading));
    ini.sections.delete(section.name.toLowerCase());
  }
  return presets;
}

function readRoutes(section: Section, problems: Problems): Route[] {
  return section.takeNumbered('in', 'out').flatMap(([number, ends]) => {
    warnOfEndSpace([ends.in, ends.out], problems);
    const route = routeSchema.safeParse({ from: ends.in?.value, to: ends.out?.value });
    if (route.success) return [route.data];
    const cause =
      ends.in && ends.out ? "has a port name over Rigwire's limit" : `has no ${ends.in ? 'output' : 'input'}`;
    problems.error(`line ${(ends.in ?? ends.out)?.line}`, `Route ${number} ${cause}, and was left out.`);
    return [];
  });
}

/** Takes an entry if it can be read. Otherwise it stays in its section, and so is kept. */
function takeRecord<T>(section: Section, key: string, read: Read<T>, problems: Problems): T | undefined {
  const entry = section.entries.get(key);
  if (!entry) return undefined;
  const result = decodeRecord(entry.value, read);
  if ('reason' in result) {
    problems.error(`line ${entry.line}`, `${excerpt(entry.value)} was not understood: ${result.reason}.`);
    return undefined;
  }
  section.take(key);
  return result.value;
}

function readProperties(reader: RecordReader): [string, string][] {
  if (reader.done) return [];
  return readXml(reader, 'Properties', (root) =>
    root.children('P').map((property) => {
      const key = property.attribute('Key');
      if (key === undefined || key === '__proto__') throw new NotUnderstood('a property has no usable key');
      return [key, property.text];
    }),
  );
}

function readInfo(section: Section, problems: Problems): Project['info'] {
  const texts = Object.entries(INFO_KEYS).map(([field, key]) => [field, section.take(key)?.value] as const);
  const properties = takeRecord(section, 'properties', readProperties, problems);
  return {
    ...Object.fromEntries(texts.filter(([, text]) => text)),
    ...readComments(section),
    ...(properties?.length ? { properties: Object.fromEntries(properties) } : {}),
  };
}

function readSerialPorts(section: Section, problems: Problems): Project['serialPorts'] {
  return [...section.entries.keys()]
    .filter((key) => /^\d+$/.test(key))
    .sort((a, b) => Number(a) - Number(b))
    .flatMap((key) => takeRecord(section, key, readCheckedSerialPort, problems) ?? []);
}

/**
 * Reads an MT Pro project. What is damaged or not understood is named in `problems` and the rest is loaded;
 * a FileError means that the text is no project, is from a newer format, or is over a limit.
 */
export function readBmtp(text: string): { project: Project; problems: Problem[] } {
  checkFileSize(text.length);
  const problems = new Problems();
  const ini = parseIni(text, problems);
  checkIsProject(ini);
  // A signature names its licence holder, and no longer holds once anything has changed.
  ini.sections.delete('signatures');
  const head = sectionOf(ini, SECTIONS.project);
  checkVersion(head, problems);
  // A last line without its end is normal in a whole file, which has a [Project] section.
  const cut = ini.sections.has('project') ? undefined : ini.unended;
  const reading = { decoder: surveyed(ini), problems, cut, translators: 0 };
  const project: Project = {
    ...createProject(),
    info: readInfo(head, problems),
    ...readDefaultPorts(head, 'project', reading),
    routes: readRoutes(sectionOf(ini, SECTIONS.routes), problems),
    serialPorts: readSerialPorts(sectionOf(ini, SECTIONS.serial), problems),
    presets: readPresets(ini, reading),
  };
  const kept = [...ini.sections.values()].flatMap((section) =>
    leftovers(section, problems).map(([key, value]) => [keptKey(section.name, key), value] as const),
  );
  if (kept.length > 0) project.mtpro = Object.fromEntries(kept);
  return {
    project: restoreExtras(project, (message) => problems.warn('project', message)),
    problems: problems.list(),
  };
}

type ProjectFormat = 'native' | 'bmtp';

export interface ProjectFile {
  project: Project;
  /** What was damaged, not understood or guessed. The project holds the rest. */
  problems: Problem[];
  format: ProjectFormat;
}

/** The content decides where it can, so a renamed file or a `.bak` copy still opens. */
function formatOf(text: string, fileName: string): ProjectFormat {
  if (/^\s*\{/.test(text)) return 'native';
  return /\.json$/i.test(fileName) && !/^\[(?:Project|Preset\.0)\]/m.test(text) ? 'native' : 'bmtp';
}

/** Reads a project in either format, however its text was saved. Throws a FileError when nothing can be loaded. */
export function readProjectBytes(bytes: Uint8Array, fileName: string): ProjectFile {
  const { text, problems } = decodeFile(bytes);
  const format = formatOf(text, fileName);
  if (format === 'native') return { project: readNativeProject(text), problems, format };
  const read = readBmtp(text);
  return { project: read.project, problems: [...problems, ...read.problems], format };
}
