import { ALL_PORTS, conditionWords, listedSongs, songPresets, type Problem } from '@rigwire/kinds';
import { FileError, type Preset, type Project } from '@rigwire/project';
import { expandProject, type ExpandedProject } from './expand';
import { EXTRAS_PROPERTY, writeExtras } from './extras';
import { FORMAT_VERSION, INFO_KEYS, PORT_KEYS, SECTIONS, splitKeptKey } from './ini';
import { excerpt } from './problems';
import { writeSerialPort } from './records/serial';
import { CannotHold, ports, type Warn } from './records/writer';
import { element, escape } from './records/xml';
import { writeTranslator } from './write-translator';

/** The lines of one section. The first value given for a key stands. */
class SectionText {
  private readonly lines = new Map<string, string>();

  constructor(private readonly name: string) {}

  has(key: string): boolean {
    return this.lines.has(key.toLowerCase());
  }

  set(key: string, value: string | undefined, warn: Warn): void {
    if (value === undefined || this.has(key)) return;
    if (/^\s*(?:[[;]|$)|[=\r\n]/.test(key) || /[\r\n]/.test(this.name)) {
      warn(`${excerpt(key)} cannot be a key in an MT Pro file, and was left out.`);
      return;
    }
    const line = value.replace(/\r\n?|\n/g, ' ');
    if (line !== value) warn(`MT Pro has no line breaks in ${excerpt(value)}, so they became spaces.`);
    this.lines.set(key.toLowerCase(), `${key}=${line}\n`);
  }

  toString(): string {
    return this.lines.size > 0 ? `[${this.name}]\n${[...this.lines.values()].join('')}` : '';
  }
}

/** Outside a translator there is nothing to switch off, so what cannot be held stops the export. */
function orRefuse<T>(place: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    if (error instanceof CannotHold) throw new FileError(`${place} cannot be exported: ${error.message}.`);
    throw error;
  }
}

function writeCommon(
  section: SectionText,
  owner: Pick<Preset, 'inputs' | 'outputs'>,
  comments: string | undefined,
  warn: Warn,
): void {
  if (comments?.includes('\\n')) warn('MT Pro reads the \\n in the comments as a line break.');
  section.set('Comments', comments ? comments.replace(/\r\n?|\n/g, '\\n') : undefined, warn);
  for (const side of ['inputs', 'outputs'] as const) {
    const names = owner[side];
    if (names?.includes(ALL_PORTS))
      warn(`MT Pro does not know "${ALL_PORTS}" for all ports. Choose the ${side} there.`);
    section.set(PORT_KEYS[side], names?.length ? ports(names) : undefined, warn);
  }
}

function writePreset(
  preset: Preset,
  rows: ExpandedProject['presets'][number],
  number: number,
  warnAt: (where: string) => Warn,
): SectionText {
  const section = new SectionText(`Preset.${number}`);
  const warn = warnAt(`${number}`);
  section.set('Name', preset.name, warn);
  section.set('Active', preset.active && !preset.when ? '1' : '0', warn);
  if (preset.song) warn('MT Pro has no songs, so the notes, tempo and parts of this one were left out.');
  if (preset.when)
    warn(
      `MT Pro has no layers, so this preset, which is on ${conditionWords(preset.when)}, was exported switched off.`,
    );
  else if (preset.group)
    warn(`MT Pro has no preset groups, so it will not keep to one preset of ${excerpt(preset.group)}.`);
  section.set('PresetSwitchIgnore', preset.alwaysActive ? '1' : '0', warn);
  writeCommon(section, preset, preset.comments, warn);
  let written = 0;
  for (const [place, row] of rows.entries()) {
    const warnHere = warnAt(`${number}.${place}`);
    if (row.warning) warnHere(row.warning);
    for (const translator of row.translators) {
      const { name, incoming, outgoing, options } = writeTranslator(
        translator,
        warnHere,
        preset.translators[place],
      );
      section.set(`Name${written}`, name, warnHere);
      section.set(`Incoming${written}`, incoming, warnHere);
      section.set(`Outgoing${written}`, outgoing, warnHere);
      section.set(`Options${written++}`, options, warnHere);
    }
  }
  for (const [key, value] of Object.entries(preset.mtpro ?? {})) section.set(key, value, warn);
  return section;
}

function writeHead(section: SectionText, project: Project, warn: Warn): void {
  const { info } = project;
  section.set('Version', String(FORMAT_VERSION), warn);
  for (const field of ['author', 'contact', 'copyright', 'website'] as const)
    section.set(INFO_KEYS[field], info[field], warn);
  writeCommon(section, project, info.comments, warn);
  const extras = writeExtras(project, warn);
  const properties = Object.entries({ ...info.properties, ...(extras && { [EXTRAS_PROPERTY]: extras }) });
  if (properties.length === 0) return;
  section.set(
    'Properties',
    element('Properties', {}, ...properties.map(([key, text]) => element('P', { Key: key }, escape(text)))),
    warn,
  );
}

function writeProjectSections(project: Project, warn: Warn): SectionText[] {
  const sections = new Map<string, SectionText>();
  const named = (name: string) => {
    const section = sections.get(name.toLowerCase()) ?? new SectionText(name);
    sections.set(name.toLowerCase(), section);
    return section;
  };
  for (const [index, { from, to }] of project.routes.filter((route) => route.enabled).entries()) {
    if (from === ALL_PORTS || to === ALL_PORTS)
      warn(`MT Pro does not know "${ALL_PORTS}" for all ports in a route.`);
    named(SECTIONS.routes).set(`In${index}`, from, warn);
    named(SECTIONS.routes).set(`Out${index}`, to, warn);
  }
  writeHead(named(SECTIONS.project), project, warn);
  for (const [kept, value] of Object.entries(project.mtpro ?? {})) {
    const [section, key] = splitKeptKey(kept);
    named(section).set(key, value, warn);
  }
  let index = 0;
  for (const port of project.serialPorts) {
    while (named(SECTIONS.serial).has(String(index))) index++;
    named(SECTIONS.serial).set(String(index), writeSerialPort(port, warn), warn);
  }
  return [...sections.values()];
}

/** Writes an MT Pro project, unsigned. `problems` names, with its place, everything that MT Pro will not do. */
export function writeBmtp(project: Project): { text: string; problems: Problem[] } {
  const problems: Problem[] = [];
  const warnAt =
    (where: string): Warn =>
    (message) =>
      problems.push({ severity: 'warning', where, message });
  const last = orRefuse('The project', () => writeProjectSections(project, warnAt('project')));
  const { added, warnings, presets: rows } = expandProject(project);
  warnings.forEach((message) => warnAt('project')(message));
  // MT Pro would play every song that is on, so only the one that the set begins with is.
  const songs = songPresets(project);
  const first = listedSongs(project)
    .flat()
    .find(({ preset, skip }) => preset >= 0 && !skip);
  const presets = project.presets.map((preset, number) => {
    const active = songs.has(number) ? number === first?.preset || number === first?.parts[0] : preset.active;
    return orRefuse(`Preset ${number}`, () =>
      writePreset({ ...preset, active }, rows[number] ?? [], number, warnAt),
    );
  });
  if (added) {
    const addedRows = [{ translators: added.translators }];
    presets.push(writePreset(added, addedRows, presets.length, () => warnAt('project')));
  }
  // [Project] follows the presets, as in MT Pro's own files. That is how a file that was cut short shows.
  return { text: [...presets, ...last].map(String).filter(Boolean).join('\n'), problems };
}
