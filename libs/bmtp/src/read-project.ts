import type { Problem } from '@rigwire/kinds';
import {
  FileError,
  MAX_PRESETS,
  NewerFormatError,
  checkCount,
  checkFileSize,
  createPreset,
  createProject,
  decodeFile,
  projectSchema,
  readNativeProject,
  routeSchema,
  type Preset,
  type Project,
  type Route,
} from '@rigwire/project';
import { Decoder, READ, checked, decodeRecord, type Read } from './decoder';
import { restoreExtras } from './extras';
import {
  FORMAT_VERSION,
  INFO_KEYS,
  SECTIONS,
  Section,
  keptKey,
  parseIni,
  warnOfEndSpace,
  type Ini,
} from './ini';
import { Problems, excerpt } from './problems';
import { leftovers, readComments, readDefaultPorts, readPreset, type Reading } from './read-preset';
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
