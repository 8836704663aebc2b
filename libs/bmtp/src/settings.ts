import type { Direction, Problem } from '@rigwire/kinds';
import {
  FileError,
  MAX_VIRTUAL_PORTS,
  aliasSchema,
  checkFileSize,
  createSettings,
  settingsSchema,
  virtualDeviceFor,
  type Alias,
  type Settings,
} from '@rigwire/project';
import { parseIni, sectionName, splitEntry, warnOfEndSpace, type Section } from './ini';
import { asciiJson, tryJson } from './original';
import { Problems, excerpt } from './problems';

const ALIASES = 'MIDI.alias';
const CURRENT = 'Current';
/** Holds the settings that MT Pro has no place for. */
const OWN = 'Rigwire';
const OWN_KEY = 'Settings1';
const KNOWN_SECTIONS = ['current', 'midi.alias', 'midi.in', 'midi.out', 'mrulist', 'rigwire'];
const CODES = { input: '1', output: '2' } as const;

function readAliases(section: Section | undefined, problems: Problems): Alias[] {
  return (section?.takeNumbered('name', 'device') ?? []).flatMap(([number, { name, device }]) => {
    const [, code, port] = /^([12]):(.*)$/.exec(device?.value ?? '') ?? [];
    // An alias that has not been assigned yet.
    if (name && !port?.trim() && (code !== undefined || device?.value.trim() === '')) return [];
    warnOfEndSpace([name, device], problems);
    const alias = aliasSchema.safeParse({
      name: name?.value,
      device: port && (virtualDeviceFor(port.trim()) ?? `midi:${port}`),
      direction: code === CODES.input ? 'input' : 'output',
    });
    if (alias.success) return [alias.data];
    const message = `Alias ${name ? excerpt(name.value) : number} was left out. It needs a name, and a device that starts with 1: or 2:.`;
    problems.error(`line ${(device ?? name)?.line}`, message);
    return [];
  });
}

function readVirtualPorts(section: Section | undefined, problems: Problems): number {
  const count = section?.take('VirtualMidiPortsCount');
  const switched = section?.take('VirtualMidiPorts')?.value.trim();
  if (/^[N0]$/i.test(switched ?? '')) return 0;
  if (!count) return switched ? 1 : 0;
  if (/^\s*\d+\s*$/.test(count.value) && Number(count.value) <= MAX_VIRTUAL_PORTS) return Number(count.value);
  problems.error(
    `line ${count.line}`,
    `The number of virtual ports is ${excerpt(count.value)}, but must be 0 to ${MAX_VIRTUAL_PORTS}.`,
  );
  return 0;
}

function readOwn(section: Section | undefined, problems: Problems): Settings {
  const entry = section?.take(OWN_KEY);
  if (!entry) return createSettings();
  const parsed = settingsSchema.safeParse(tryJson(entry.value));
  if (parsed.success) return parsed.data;
  problems.error(`line ${entry.line}`, "Rigwire's own settings in this file are damaged, and were left out.");
  return createSettings();
}

/** The aliases and the number of virtual ports from MT Pro's settings. Throws a FileError for any other file. */
export function readBmts(text: string): { settings: Settings; problems: Problem[] } {
  checkFileSize(text.length);
  const problems = new Problems();
  const { sections } = parseIni(text, problems);
  if (!KNOWN_SECTIONS.some((name) => sections.has(name))) {
    throw new FileError("This is not MT Pro's settings file: it has no [Current] or [MIDI.alias] section.");
  }
  const section = (name: string) => sections.get(name.toLowerCase());
  const own = readOwn(section(OWN), problems);
  const aliases = [...readAliases(section(ALIASES), problems), ...own.aliases];
  return {
    settings: { ...own, aliases, virtualPorts: readVirtualPorts(section(CURRENT), problems) },
    problems: problems.list(),
  };
}

/** MT Pro's name for an alias's device, if it can have that device. */
function deviceName({ name, device, host, line }: Alias, direction: Direction): string | undefined {
  if (host || line || /[\r\n]/.test(name + device)) return undefined;
  if (device.startsWith('midi:')) return device.slice('midi:'.length);
  const number = /^virtual:Rigwire ([1-9])$/.exec(device)?.[1];
  return number && `Bome MIDI Translator ${number} Virtual ${direction === 'input' ? 'In' : 'Out'}`;
}

/** Replaces those entries of a section whose keys match, and leaves every other line as it is. */
function replaceEntries(lines: string[], name: string, keys: RegExp, entries: string[]): string[] {
  let inside = false;
  let placed = false;
  const result = lines.flatMap((line) => {
    const header = sectionName(line);
    if (header === undefined) return inside && keys.test(splitEntry(line)?.key ?? '') ? [] : [line];
    inside = header.toLowerCase() === name.toLowerCase();
    if (!inside || placed) return [line];
    placed = true;
    return [line, ...entries];
  });
  return placed || entries.length === 0
    ? result
    : [...result, ...(result.length > 0 ? [''] : []), `[${name}]`, ...entries];
}

function aliasEntries(aliases: Alias[], unassigned: [name: string, device: string][]): string[] {
  const assigned = aliases.flatMap((alias) =>
    (alias.direction ? [alias.direction] : (['input', 'output'] as const)).map((direction) => [
      alias.name,
      `${CODES[direction]}:${deviceName(alias, direction)}`,
    ]),
  );
  const names = new Set(aliases.map((alias) => alias.name));
  return [...assigned, ...unassigned.filter(([name]) => !names.has(name))].flatMap(
    ([name, device], index) => [`Name${index}=${name}`, `Device${index}=${device}`],
  );
}

/** The aliases that reading passes over, which must outlast writing. */
function unreadAliases(text: string): [name: string, device: string][] {
  const section = parseIni(text, new Problems()).sections.get(ALIASES.toLowerCase());
  return (section?.takeNumbered('name', 'device') ?? []).flatMap(([, { name, device }]) =>
    name && !/^[12]:.*\S/.test(device?.value ?? '') ? [[name.value, device?.value ?? '']] : [],
  );
}

/** Puts settings into the text of a `.bmts` file. All else in it stays, and so do its line ends. */
export function writeBmts(settings: Settings, existing = ''): string {
  const before = existing.trim() ? readBmts(existing).settings : undefined;
  const fits = (alias: Alias) => deviceName(alias, 'input') !== undefined;
  const shared = settings.aliases.filter(fits);
  const own = createSettings({
    ...settings,
    aliases: settings.aliases.filter((alias) => !fits(alias)),
    virtualPorts: 0,
  });
  let lines = existing.split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  if (asciiJson(shared) !== asciiJson(before?.aliases.filter(fits) ?? [])) {
    lines = replaceEntries(
      lines,
      ALIASES,
      /^(?:Name|Device)\d+$/i,
      aliasEntries(shared, unreadAliases(existing)),
    );
  }
  if (settings.virtualPorts !== before?.virtualPorts) {
    const [no, yes] = /^VirtualMidiPorts=[YN]/m.test(existing) ? 'NY' : '01';
    const entries = [
      `VirtualMidiPorts=${settings.virtualPorts > 0 ? yes : no}`,
      `VirtualMidiPortsCount=${settings.virtualPorts}`,
    ];
    lines = replaceEntries(lines, CURRENT, /^VirtualMidiPorts(?:Count)?$/i, entries);
  }
  const isUsual = asciiJson(own) === asciiJson(createSettings());
  lines = replaceEntries(
    lines,
    OWN,
    new RegExp(`^${OWN_KEY}$`, 'i'),
    isUsual ? [] : [`${OWN_KEY}=${asciiJson(own)}`],
  );
  const lineEnd = /\r\n?|\n/.exec(existing)?.[0] ?? '\n';
  return lines.map((line) => line + lineEnd).join('');
}
